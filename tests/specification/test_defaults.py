"""A preset that is asked for takes effect, or the user is told what overrules it."""

import numpy as np
import pixrs
import pytest
from helpers.lenses import ROOT, example
from pixrs.fitting.preparing import prepare

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


def test_a_resolved_spec_takes_another_preset(tmp_path):
    pixrs.fit(example("j1650"), models=5, output=tmp_path / "paper.npz")
    again = pixrs.fit(pixrs.load(tmp_path / "paper.npz").spec, preset="calibrated")
    direct = pixrs.fit(example("j1650"), models=5, preset="calibrated")
    np.testing.assert_array_equal(again.points, direct.points)
    assert not any("overruled" in warning for warning in again.warnings)


def test_a_first_format_ensemble_takes_another_preset():
    old = pixrs.load(ROOT / "tests/data/ensembles/format-1.npz").spec
    other = "calibrated" if old.preset == "paper" else "paper"
    new = prepare(old, preset=other).spec
    assert new.lenses[0].priors.elongation != old.lenses[0].priors.elongation


def test_stated_and_edited_keys_stay_and_are_named():
    spec = pixrs.read_spec(example("j1650"))
    lens = spec.lenses[0].replace(priors={"elongation": 0.1})  # the paper's value, but chosen
    resolved = prepare(spec.replace(lenses=[lens])).spec
    edited = resolved.replace(lenses=[resolved.lenses[0].replace(maprad=1.7)])
    ensemble = pixrs.fit(edited, preset="calibrated", models=5)
    fitted = ensemble.spec.lenses[0]
    assert (fitted.maprad, fitted.priors.elongation) == (1.7, 0.1)
    assert fitted.priors.ring_slope == (0.68, 1.48)
    assert any("overruled by its own maprad" in w and "elongation" in w for w in ensemble.warnings)


def test_pixelens_input_takes_the_preset_that_its_report_advises():
    path = ROOT / "tests/data/symptoms/pixelens-then-preset.txt"
    lens = pixrs.fit(path, preset="calibrated", models=5).spec.lenses[0]
    assert (lens.shear.angle, lens.shear.max, lens.priors.smoothing) == (45, 0.15, "paper")
    assert prepare(path, preset="paper").spec.lenses[0].priors.smoothing == "pixelens"


def test_faults_are_data():
    with pytest.raises(pixrs.SpecError) as caught:
        pixrs.Spec(models=0, lenses=[{"z_lens": "far", "sources": []}])
    paths = {fault.path for fault in caught.value.faults}
    assert paths == {("models",), ("lenses", 0, "z_lens"), ("lenses", 0, "sources")}
    assert all(fault.message in str(caught.value) for fault in caught.value.faults)
