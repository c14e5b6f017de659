"""Published lenses against results found independently.

data/reference.json has, for each lens file, the exact range of Hubble times, and the 16, 50 and
84 % quantiles of 2,000 to 4,000 models drawn by Algorithm S with HiGHS finding the vertices.
"""

import json
import math

import numpy as np
import pixrs
import pytest
from helpers.checker import assert_models_fit, violations
from helpers.lenses import DATA, double, example, fit_of, quad
from pixrs.analysis.result import Result
from pixrs.api.ensemble import Ensemble

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

REFERENCE = json.loads((DATA / "reference.json").read_text())
QUICK = ["b1115"]
SHARE_TOLERANCE = 0.07


def worst_share_error(ensemble, name):
    """How far the share of models below a reference quantile is from that quantile's level."""
    kappa = ensemble.lenses[0].kappa
    middle = kappa.shape[1] // 2
    values = {
        "hubble_time": ensemble.hubble_time,
        "kappa_centre": kappa[:, middle, middle],
        "kappa_sum": kappa.sum(axis=(1, 2)),
    }
    return max(
        abs(np.mean(values[quantity] < quantile) - level)
        for quantity, quantiles in REFERENCE[name]["quantiles"].items()
        for quantile, level in zip(quantiles, (0.16, 0.5, 0.84), strict=True)
    )


@pytest.mark.parametrize("name", [name for name in REFERENCE if "hubble_range" in REFERENCE[name]])
def test_hubble_range(name):
    low, high = REFERENCE[name]["hubble_range"]
    assert pixrs.hubble_range(example(name)) == pytest.approx((low, high or math.inf), rel=1e-3)


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in REFERENCE]
)
def test_quantiles(name):
    ensemble = pixrs.fit(example(name), models=4000)
    assert worst_share_error(ensemble, name) < SHARE_TOLERANCE
    assert_models_fit(ensemble)


def test_a_changed_prior_misses_the_quantiles():
    spec = pixrs.read_spec(example("j1650"))
    steeper = spec.replace(lenses=[spec.lenses[0].replace(priors={"min_steepness": 1.0})])
    assert worst_share_error(pixrs.fit(steeper, models=400), "j1650") > 2 * SHARE_TOLERANCE


@pytest.mark.parametrize("name", [name for name in REFERENCE if "eleven" not in name])
def test_saved_models_meet_every_constraint(name, tmp_path):
    pixrs.fit(example(name), models=10, output=tmp_path / "out.npz")
    ensemble = pixrs.load(tmp_path / "out.npz")
    assert ensemble.lenses[0].pixel_size == pytest.approx(REFERENCE[name]["pixel_size"], abs=1e-6)
    assert_models_fit(ensemble)


def test_the_checker_sees_small_faults(ensemble):
    def nudged(column, by):
        points = ensemble.points.copy()
        points[7, column] += by
        return violations(Ensemble(ensemble.spec, points, ensemble.run))

    assert violations(ensemble) == {}
    assert "images" in nudged(3, 1e-5)
    assert set(nudged(-1, 1e-7)) == {"delays"}
    assert {"smoothing", "gradient_cone", "min_steepness"} <= set(nudged(30, 50.0))


def test_eleven_lenses_peak_at_the_papers_hubble_time():
    result = Result.of(pixrs.fit(example("eleven"), models=1000))
    assert result.hubble_time.peak == pytest.approx(13.7, abs=0.6)


@pytest.mark.slow
def test_a_long_chain_stays_on_its_constraints():
    assert_models_fit(pixrs.fit(example("b1115"), models=100_000))


@pytest.mark.slow
def test_a_long_chain_between_bounds_on_h0():
    ensemble = fit_of(double(), quad(), h0=[50, 90], models=100_000)
    assert_models_fit(ensemble)
    assert 50 - 1e-4 <= ensemble.h0.min() < ensemble.h0.max() <= 90 + 1e-4
