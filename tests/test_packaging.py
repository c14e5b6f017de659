"""Each kind of package installs, and fits a lens outside the checkout. Each builds the Rust."""

import json
import os
import subprocess
import sys

import pytest
from helpers.lenses import ROOT, example

pytestmark = pytest.mark.slow


def run(*command, cwd):
    # One folder of build products for all, so that the dependencies are compiled once.
    environment = {"CARGO_TARGET_DIR": str(ROOT / "target" / "packaging")} | os.environ
    environment.pop("PYTHONPATH", None)
    return subprocess.run(
        command, cwd=cwd, env=environment, check=True, stdout=subprocess.PIPE
    ).stdout


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder, cwd=folder)
    run(folder / "bin" / "pip", "install", "-q", "maturin", cwd=folder)
    return folder / "bin" / "python"


@pytest.mark.parametrize("kind", ["folder", "wheel", "sdist", "git"])
def test_a_package_fits_a_lens(kind, python, tmp_path):
    source = f"git+file://{ROOT}" if kind == "git" else ROOT
    if kind in ("wheel", "sdist"):
        command = ["build", "--release"] if kind == "wheel" else ["sdist"]
        run(python, "-m", "maturin", *command, "--out", tmp_path / "dist", cwd=ROOT)
        (source,) = (tmp_path / "dist").iterdir()
        assert kind == "sdist" or "cp311-abi3" in source.name
    run(python, "-m", "pip", "uninstall", "-qy", "pixrs", cwd=tmp_path)
    run(python, "-m", "pip", "install", "-q", source, cwd=tmp_path)

    pixrs = python.with_name("pixrs")
    result = json.loads(run(pixrs, "fit", example("j1650"), "--json", cwd=tmp_path))
    assert result["models"] == 200
    run(pixrs, "report", "j1650.npz", "-o", "report.html", cwd=tmp_path)
    assert "J1650" in (tmp_path / "report.html").read_text()
