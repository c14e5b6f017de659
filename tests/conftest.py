import signal

import pytest
from helpers.lenses import double, fit_of, quad
from pixrs.cli import main

# A run in the background inherits a SIGINT that is ignored, and some tests send one.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def ensemble():
    """200 models of two coarse lenses: the symmetric `quad` and the asymmetric `double`."""
    return fit_of(quad(), double(symmetric=False), models=200)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `pixrs` in `tmp_path`, and return its exit status, output and error output."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
