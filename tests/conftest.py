import json
import signal
import warnings

import pixrs
import pytest
from helpers.lenses import double, fit_of, quad
from pixrs.cli import main

# A run in the background inherits a SIGINT that is ignored, and some tests send one.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def ensemble():
    """200 models of two coarse lenses: the symmetric `quad` and the asymmetric `double`."""
    with warnings.catch_warnings(action="ignore", category=pixrs.PixrsWarning):  # of the double
        return fit_of(quad(), double(symmetric=False), models=200)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `pixrs` in `tmp_path`, and return its exit status, output and error output."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def read(tmp_path):
    """`read_spec` of a file that holds some text, bytes or data."""

    def run(content):
        if isinstance(content, dict):
            content = json.dumps(content, indent=1)
        path = tmp_path / "lens.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return pixrs.read_spec(path)

    return run
