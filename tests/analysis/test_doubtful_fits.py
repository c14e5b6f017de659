"""Fits that look fine and are not, and how often a sound one is taken for such."""

from collections import Counter

import numpy as np
import pixrs
import pytest
from helpers.lenses import DATA, fit_of, quad, symptom
from pixrs.analysis.agreement import disagreements
from pixrs.analysis.misfits import unlisted_share
from pixrs.model.galaxy_findings import Interval
from pixrs.model.lens_alone import LensAlone
from pixrs.model.model_set import ModelSet
from pixrs.model.record import Run

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

KINDS = {
    "wall": "sits at its",
    "shear": "shear is pressed",
    "radius": "Einstein radius,",
    "images": "further bright images",
    "sway": "sets the joint result",
    "tension": "disagrees with",
}


def kinds(ensemble):
    return {kind for kind, words in KINDS.items() if words in " ".join(ensemble.warnings)}


def test_a_delay_and_a_sheet_at_their_limits():
    (warning,) = pixrs.fit(symptom("he0435.txt")).warnings
    assert "the delay A → B sits at its lower limit of 8 days" in warning
    assert "Algorithm S treats an error or a range as a wall" in warning
    assert "--preset galaxy" in warning
    (warning,) = pixrs.fit(DATA / "symptoms" / "kext.json").warnings
    assert "the external convergence sits at its lower limit of -0.05" in warning


def test_a_companion_at_its_limit():
    def fit(radius):
        companion = {"name": "G2", "x": -4.0, "y": 4.0, "einstein_radius": radius}
        return fit_of(quad(shear=None, symmetric=False, isothermal_spheres=[companion]))

    assert "of G2 sits at its" in " ".join(fit([0.0, 1.0]).warnings)
    assert "wall" not in kinds(fit(1.0))


def test_a_double_whose_models_are_nothing_like_it():
    assert kinds(pixrs.fit(symptom("j1206.txt"))) == {"shear", "radius", "images"}


def test_a_quad_with_an_image_left_out():
    images = quad()["sources"][0]["images"]
    assert "images" in kinds(fit_of(quad({"images": images[1:], "delays": []}, maprad=1.8)))


def test_the_quick_count_of_unlisted_images_follows_the_exact_one(ensemble):
    for lens in (*ensemble.lenses, pixrs.fit(symptom("j1206.txt")).lenses[0]):
        assert unlisted_share(lens[:32]) == pytest.approx(lens[:32].extra_image_share(), abs=0.2)


def test_the_lens_that_disagrees_is_named(tmp_path):
    def sample(stretch):
        delays = [d | {"days": d["days"] * stretch} for d in quad()["sources"][0]["delays"]]
        others = [quad(name=f"quad {n}", maprad=1.7 + n / 20) for n in range(5)]
        return fit_of(*others, quad({"delays": delays}, name="odd", maprad=1.8), models=200)

    assert not kinds(sample(1)) & {"sway", "tension"}
    (ensemble := sample(2)).save(tmp_path / "a.npz")
    assert ensemble.warnings[0].startswith("odd disagrees with the other lenses")
    assert pixrs.load(tmp_path / "a.npz").warnings == ensemble.warnings


def test_a_lens_that_pulls_a_believable_result_out_of_the_others_is_named(ensemble):
    def said(others):
        alone = (LensAlone("quad", Interval(70, 62, 78), others),)
        points = ensemble.points.copy()
        points[:, -1] = np.random.default_rng(0).normal(78, 5, len(points)) / 977.79
        return " ".join(disagreements(ModelSet(ensemble.spec, points, Run(alone=alone))))

    assert "quad sets the joint result: it pulls H0 down to 78" in said(Interval(98, 88, 105))
    assert said(Interval(84, 76, 92)) == ""


def test_the_uniform_samplers_narrow_intervals_are_not_taken_for_a_disagreement(ensemble):
    def said(sampler, own):
        alone = LensAlone("quad", Interval(own, own * 0.93, own * 1.07), Interval(52, 50, 54))
        points = ensemble.points.copy()
        points[:, -1] = np.random.default_rng(0).normal(54, 2, len(points)) / 977.79
        spec = ensemble.spec.derived(ensemble.spec, sampler=sampler)
        return " ".join(disagreements(ModelSet(spec, points, Run(alone=(alone,)))))

    assert "quad disagrees" in said("S", 72)
    assert said("uniform", 72) == ""
    assert "quad disagrees" in said("uniform", 150)


def false_alarms(folder, lenses, together, **settings):
    """The share of sound mock fits that draw each kind of warning, and that draw any."""
    truth = pixrs.mock(folder / "m.json", lenses=lenses, delay_error=1, position_error=0.003)
    spec, counts = pixrs.read_spec(folder / "m.json"), Counter()
    groups = [spec.lenses[start :: lenses // together] for start in range(lenses // together)]
    for group in groups:
        ensemble = pixrs.fit(spec.replace(lenses=group), progress=False, **settings)
        found = kinds(ensemble) & ({"sway", "tension"} if together > 1 else set(KINDS))
        if "radius" in found:
            true = truth.filter(lens=group[0].name)["einstein_radius"][0]
            counts["radius is wrong"] += abs(np.median(ensemble.lenses[0].theta_E) / true - 1) > 0.1
        counts.update([*found, *["any"] * bool(found)])
    return {kind: count / len(groups) for kind, count in counts.items()}


def test_sound_mocks_seldom_draw_a_warning(tmp_path):
    assert false_alarms(tmp_path, 10, 1).get("any", 0) <= 0.2


@pytest.mark.slow
@pytest.mark.parametrize(("lenses", "together"), [(200, 1), (180, 6)], ids=["alone", "joint"])
@pytest.mark.parametrize("sampler", ["S", "uniform", "posterior"])
def test_false_alarms(sampler, lenses, together, tmp_path):
    shares = false_alarms(tmp_path, lenses, together, sampler=sampler)
    print(sampler, together, shares)
    assert shares.get("any", 0) <= 0.1
