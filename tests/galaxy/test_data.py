"""Each kind of datum does what it says."""

import json
import re

import numpy as np
import pixrs
import pytest
from helpers.lenses import example, symptom
from helpers.smooth_galaxies import DAYS_TIMES_H0, Galaxies, lens_of
from pixrs.analysis.galaxy_dynamics import slope

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

MEASURED = json.loads(example("pg1115").read_text())["lenses"][0]
IMAGES, DELAYS = (MEASURED["sources"][0][key] for key in ("images", "delays"))


def pg1115(source=None, **changes):
    """Without its kinematics."""
    lens = {key: value for key, value in MEASURED.items() if key not in ("light", "kinematics")}
    return lens | {"sources": [MEASURED["sources"][0] | (source or {})]} | changes


def fitted(*lenses, models=400, **keys):
    return pixrs.fit(pixrs.Spec(preset="galaxy", lenses=lenses, **keys), models=models)


def with_keys(*keys):
    return {"images": [image | own for image, own in zip(IMAGES, keys, strict=True)]}


def width(values):
    return np.diff(np.percentile(values, [16, 84]))[0] / 2


@pytest.fixture(scope="module")
def plain():
    return fitted(pg1115(), models=1000)


def test_pg1115_gives_its_published_h0():
    ensemble = pixrs.fit(example("pg1115"), models=1000)
    low, high = np.percentile(ensemble.h0, [16, 84])
    assert low < 81 < high < 1.4 * low
    assert ensemble.warnings == ()


def test_every_map_is_positive_and_makes_the_images(plain):
    (lens,) = plain.lenses
    assert lens.kappa.min() >= 0
    assert lens.parities() == ("min", "min", "saddle", "saddle")
    for model in (lens[n] for n in range(0, 1000, 50)):
        x, y = model.image_positions()[0].T
        beta = np.stack(model.ray_shooting(x, y), axis=-1)
        assert abs(beta - model.source_positions).max() < 5e-4
        assert model.magnification(x, y) == pytest.approx(model.image_magnifications(), rel=0.15)
        assert model.arrival_time(x, y) == pytest.approx(model.image_delays(), abs=0.02)
    assert 0.003 < (lens.image_positions() - lens.spec.sources[0].positions).std() < 0.006


def test_an_error_is_a_standard_deviation_and_no_wall():
    def delay(**keys):
        stated = {"from": "C", "to": "B"} | keys
        return fitted(pg1115({"delays": [stated]}), models=2000).lenses[0].delay("C", "B")

    even = delay(days=18.8, error=1.6)
    assert (even.mean(), even.std()) == pytest.approx((18.8, 1.6), abs=0.2)
    lopsided = np.percentile(delay(days=18.8, error=[0.5, 2]), [16, 50, 84])
    assert lopsided == pytest.approx([18.3, 18.8, 20.8], abs=0.3)
    uniform = np.percentile(delay(days=[18, 20]), [0, 50, 100])
    assert uniform == pytest.approx([18, 19, 20], abs=0.12)


def test_a_redundant_delay_is_not_counted_twice(plain):
    implied = {"from": "A1", "to": "B", "days": 8.9, "error": 1.9}
    ensemble = fitted(pg1115({"delays": [*DELAYS, implied]}), models=1000)
    assert np.array_equal(ensemble.h0, plain.h0)
    assert "not counted twice" in " ".join(ensemble.notes)


def test_a_covariance_ties_the_delays():
    delays = [{k: v for k, v in delay.items() if k != "error"} for delay in DELAYS]
    lens = fitted(pg1115({"delays": delays, "delay_covariance": [[1, 0.99], [0.99, 1]]})).lenses[0]
    assert lens.delay("A1", "B").std() == pytest.approx(0.02**0.5, rel=0.2)


def test_external_convergence_scales_h0_and_widens_it():
    def log_h0(sheet):
        keys = {"population": {"mean_slope": 2.08, "scatter": 0}, "models": 2000}
        return np.log(fitted(pg1115(external_convergence=sheet), **keys).h0)

    none, fixed = log_h0(0), log_h0(0.2)
    assert fixed.mean() - none.mean() == pytest.approx(np.log(0.8), abs=0.02)
    either = log_h0({"samples": [0.0] * 50 + [0.4] * 50})
    assert either.var() - none.var() == pytest.approx(np.log(0.6) ** 2 / 4, rel=0.2)


def test_fluxes_narrow_the_ratios(plain):
    fluxes = ({"flux": flux, "flux_error": 0.03 * flux} for flux in (1, 3.6, 3.3, 0.75))
    before, after = (
        mu[:, 1] / mu[:, 0]
        for ensemble in (plain, fitted(pg1115(with_keys(*fluxes))))
        for mu in [ensemble.lenses[0].image_magnifications()]
    )
    assert np.median(after) == pytest.approx(3.6, rel=0.04)
    assert width(after) < width(before) / 2


def test_a_standard_candle_measures_the_slope(plain):
    def candle(mu):
        return fitted(
            pg1115(with_keys({"magnification": {"mean": mu, "sigma": mu / 20}}, {}, {}, {}))
        )

    faint, bright = candle(2.5), candle(5)
    assert np.median(faint.lenses[0].image_magnifications()[:, 0]) == pytest.approx(2.5, rel=0.03)
    assert np.median(faint.h0) / np.median(bright.h0) == pytest.approx(2**0.5, rel=0.1)
    assert width(slope(faint.lenses[0])) < width(slope(plain.lenses[0])) / 2


def test_the_order_is_found_unless_it_is_stated(plain):
    shuffled = fitted(pg1115({"images": IMAGES[::-1]}))
    best = shuffled.run.galaxies.lenses[0].arrangements[0]
    assert (best.images, best.probability) == (("C", "A1", "A2", "B"), 1)
    assert np.median(shuffled.h0) == pytest.approx(np.median(plain.h0), rel=0.05)
    with pytest.raises((pixrs.InfeasibleError, pixrs.SpecError), match="order"):
        fitted(pg1115({"images": IMAGES[::-1], "order": "listed"}))


def test_a_doubtful_order_has_its_probability():
    (fit,) = pixrs.fit(symptom("geu_dt.txt", "galaxy")).run.galaxies.lenses
    first, second, *_ = fit.arrangements
    assert first.images == ("2", "4", "1", "3")
    assert 0.02 < second.probability < first.probability < 0.97


def two_sources():
    """Quads at two redshifts behind a steep galaxy."""
    ring, sources = np.exp(2j * np.pi * np.arange(16) / 16)[None], []
    cosmology = pixrs.Spec(lenses=[pg1115()]).cosmology
    for z, place in ((2.0, 0.05 + 0.04j), (0.8, -0.03 + 0.02j)):
        s = cosmology.distance_ratio(0.5, 2.0) / cosmology.distance_ratio(0.5, z)
        galaxy = Galaxies(2.3, np.array([s]), np.array([0.2 * s + 0j]), np.array([0.04j * s]))
        images, times, _, good = (row[0] for row in galaxy.solve(np.array([place]), s * ring, 30))
        times, first = np.unique(times[good].round(8), return_index=True)
        days = (times[1:] - times[0]) * DAYS_TIMES_H0 / 70 if s == 1 else []
        sources.append(lens_of(images[good][first], days, 0.5)["sources"][0] | {"z": z})
    return {"z_lens": 0.5, "sources": sources}


def test_a_second_redshift_measures_the_slope():
    ensemble = fitted(two_sources())
    slopes = slope(ensemble.lenses[0])
    assert abs(np.median(slopes) - 2.3) < 2 * width(slopes) < 0.2
    assert abs(np.median(ensemble.h0) - 70) < 2 * width(ensemble.h0)


def test_a_companion_s_radius_is_fitted():
    lens = pg1115(isothermal_spheres=[{"x": 2.5, "y": 0, "einstein_radius": [0, 1]}])
    radii = fitted(lens).lenses[0].isothermal_sphere_radii
    assert 0 <= radii.min() < np.percentile(radii, 84) < 0.6


@pytest.mark.parametrize(("pixrad", "maprad"), [(12, 2.5), (28, 2.5), (28, 4.0)])
def test_h0_does_not_depend_on_the_map(plain, pixrad, maprad):
    assert np.array_equal(fitted(pg1115(pixrad=pixrad, maprad=maprad), models=1000).h0, plain.h0)


def test_the_error_is_split_between_the_data_and_the_slope(plain):
    budget = plain.run.galaxies.budget
    known = fitted(pg1115(), population={"mean_slope": 2.08, "scatter": 0}, models=1000)
    assert budget.total == pytest.approx(np.log(plain.h0).std(), rel=0.08)
    assert budget.data == pytest.approx(np.log(known.h0).std(), rel=0.15)


def moved(dx, dy):
    return {"images": [image | {"x": image["x"] + dx, "y": image["y"] + dy} for image in IMAGES]}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (moved(0.25, -0.2), r"the centre, which fits at \(\+0.2\d″, -0.[12]\d″\)"),
        ({"delays": [d | {"days": -d["days"]} for d in DELAYS]}, "the sign of the delays"),
        (
            {"delays": [DELAYS[0] | {"days": -9.9}, DELAYS[1]]},
            "the sign of the delay from (A1 to C|C to A1)",
        ),
    ],
)
def test_a_lens_that_is_not_explained_is_named_and_does_not_rule_the_rest(plain, source, cause):
    ensemble = fitted(pg1115(), pg1115(source, name="odd"), models=1000)
    assert re.match(f"odd is not explained by the prior.*{cause}", ensemble.warnings[0])
    assert abs(np.median(ensemble.h0) - np.median(plain.h0)) < width(plain.h0)


def test_a_lens_that_disagrees_is_named():
    sound = [pg1115(name=name) for name in "abc"]
    long = {"delays": [d | {"days": 5 * d["days"], "error": 1} for d in DELAYS]}
    agreed, spoilt = fitted(*sound), fitted(*sound, pg1115(long, name="odd"))
    assert agreed.run.galaxies.agreement > 0.5 > 0.01 > spoilt.run.galaxies.agreement
    assert [warning.split()[:2] for warning in spoilt.warnings] == [["odd", "disagrees"]]
    assert np.median(spoilt.h0) == pytest.approx(np.median(agreed.h0), rel=0.08)
