import runpy
import subprocess
import sys

import numpy as np
import pixrs
import pytest
from helpers.lenses import EXAMPLES, double, quad, spec_of
from pixrs.specification import resolve, review


def calibrated(lens):
    return resolve(spec_of(lens | {"maprad": None}, preset="calibrated"))


@pytest.mark.parametrize("pixrad", [3, 5, 8, 16])
@pytest.mark.parametrize("inner", [0.05, 0.3, 0.95])
def test_the_presets_map_is_never_tight(pixrad, inner):
    images = [{"x": 0, "y": 1}, {"x": 0, "y": -inner}]
    spec = calibrated(double({"images": images}, days=None, pixrad=pixrad))
    assert not [warning for warning in review(spec).warnings if "edge" in warning]


def test_a_central_image_does_not_shrink_the_presets_map():
    images = [*quad()["sources"][0]["images"], {"x": 0.01, "y": 0.02, "parity": "max"}]
    five, four = calibrated(quad({"images": images})), calibrated(quad())
    assert five.lenses[0].maprad == four.lenses[0].maprad


@pytest.mark.slow
def test_the_preset_recovers_h0_where_the_papers_settings_do_not(tmp_path):
    pytest.importorskip("lenstronomy")
    path = tmp_path / "mock.json"
    pixrs.mock(path, lenses=32, slope=(2.08, 0.05), seed=5000)
    assert np.median(pixrs.fit(path, models=100).h0) == pytest.approx(70, rel=0.05)
    quads = [lens.replace(shear={}) for lens in pixrs.read_spec(path).lenses[:8]]
    fitting = pixrs.bounds(pixrs.Spec(lenses=quads))["fits"][:-1]
    alone = [pixrs.Spec(lenses=[lens]) for lens, fits in zip(quads, fitting, strict=True) if fits]
    with pytest.warns(pixrs.PixrsWarning, match="pushes H0 up"):
        medians = [np.median(pixrs.fit(spec).h0) for spec in alone]
    assert np.median(medians) > 1.15 * 70


def test_the_orbit_example_keeps_the_virial_theorem():
    found = runpy.run_path(EXAMPLES / "schwarzschild.py")
    weights = found["weights"]
    assert weights @ found["occupancy"] == pytest.approx(np.tile(found["shell_masses"], (1000, 1)))
    energy = weights @ (found["radial"] + found["tangential"]) / 2
    assert energy == pytest.approx(np.full(1000, 3 * np.pi / 64), rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["paper", "--quick", "-o", "figures"],
        ["check_preset.py", "--samples", "2", "--lenses", "2", "--models", "20"],
    ],
)
def test_the_long_examples_run(tmp_path, words):
    pytest.importorskip("lenstronomy")
    command = [sys.executable, EXAMPLES / words[0], *words[1:]]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "composite" in result.stdout or len(list((tmp_path / "figures").iterdir())) == 9
