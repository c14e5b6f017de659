"""Each setting is met when it is asked for, and is not met when it is not."""

import numpy as np
import pixrs
import pytest
from helpers.checker import Physics, assert_models_fit, violations
from helpers.lenses import double, fit_of, quad, spec_of
from helpers.properties import trials
from hypothesis import given
from hypothesis import strategies as st
from pixrs.api.ensemble import Ensemble
from pixrs.constraints.image_rows import ArrivalSurface
from pixrs.fitting.preparing import prepare
from pixrs.model.record import Run
from pixrs.solver import maximize
from pixrs.specification import resolve
from scipy.stats import ks_2samp

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

SIDE = np.arange(-5, 6)
EAST_LESS_WEST = -np.sign(SIDE) * np.ones((11, 1))
BOX = {"x": [-0.1, -0.05], "y": [0.15, 0.25]}


def with_delay(**delay):
    return double({"delays": [{"from": "A", "to": "B"} | delay]})


def with_elongation(limits):
    lens = double()
    lens["sources"][0]["images"][0]["elongation"] = limits
    return lens


def saved(ensemble, folder):
    ensemble.save(folder / "out.npz")
    return pixrs.load(folder / "out.npz")


def stricter(kind, loose=None, **priors):
    return pytest.param(kind, double(priors=priors), double(priors=loose or {}), id=str(priors))


# The kind of constraint, a lens that has it, and one with the same unknowns that does not.
SETTINGS = [
    stricter("gradient_cone", gradient_cone=15),
    stricter("gradient_cone", {"gradient_cone": None}, gradient_cone=90),
    stricter("smoothing", smoothing_factor=1.3),
    stricter("smoothing", smoothing="pixelens"),
    stricter("smoothing", smooth_center=True),
    stricter("smoothing", {"smoothing": None}, smoothing="paper"),
    stricter("min_steepness", min_steepness=1.0),
    stricter("min_steepness", {"min_steepness": None}, min_steepness=0.5),
    stricter("max_steepness", max_steepness=0.6),
    stricter("ring_slope", ring_slope=[0.7, 1.3]),
    stricter("annulus_density", annulus_density=0.5),
    stricter("annulus_density", annulus_density=[0.3, 0.5]),
    stricter("min_kappa", min_kappa=0.2),
    stricter("max_kappa", max_kappa=3),
    stricter("max_central_kappa", max_central_kappa=3),
    stricter("elongation", elongation=0.6),
    stricter("parity", max_skew=0.1),
    ("elongation", with_elongation([1.5, 2.0]), double()),
    ("position", double({"position": BOX}), double()),
    ("images", double(), double({"tolerance": 0.05})),
    ("images", double({"tolerance": 0.01}), double({"tolerance": 0.05})),
    ("shear", double(shear={"max": 0.02}), double(shear={"max": 0.1})),
    (
        "velocity_dispersion",
        double(velocity_dispersion={"radius": 1, "km_s": [150, 155]}),
        double(),
    ),
    (
        "constraints",
        double(symmetric=False, constraints=[{"weights": EAST_LESS_WEST, "bounds": [3, None]}]),
        double(symmetric=False),
    ),
    ("constraints", double(constraints=[{"weights": np.ones((11, 11)), "bounds": 40}]), double()),
]


@pytest.mark.parametrize(("kind", "strict", "loose"), SETTINGS)
def test_a_setting_holds_and_changes_the_models(kind, strict, loose, tmp_path):
    held, free = saved(fit_of(strict), tmp_path), fit_of(loose)
    assert_models_fit(held)
    assert_models_fit(free)
    assert kind in violations(Ensemble(held.spec, free.points, free.run))


@pytest.mark.parametrize(
    ("delay", "low", "high"),
    [
        ({"days": [40, 60]}, 40, 60),
        ({"days": 50, "error": 5}, 45, 55),
        ({"days": 50, "error": [2, 8]}, 48, 58),
        ({"days": [40, None]}, 40, np.inf),
        ({"days": [None, 30]}, 0, 30),
    ],
)
def test_predicted_delays_fill_their_range(delay, low, high):
    ensemble = fit_of(with_delay(**delay), h0=70)
    days = Physics(ensemble, ensemble["double"]).delay("A", "B")
    assert low - 1e-3 <= days.min() < days.max() - 3
    assert days.max() <= high + 1e-3


def test_a_range_that_straddles_zero_frees_the_order_of_a_pair():
    def earliest(days):
        lens = quad({"delays": [{"from": "C", "to": "A1", "days": days}]})
        problem = prepare(spec_of(lens, h0=70))
        time = ArrivalSurface(problem.programs[0].unknowns, 0).time[:, :-1]
        model = Ensemble(problem.spec, maximize(problem.polytope, time[0] - time[1])[None], Run())
        assert_models_fit(model)
        return Physics(model, model["quad"]).delay("C", "A1")[0]

    assert earliest([-1, 2]) == pytest.approx(-1, abs=1e-4)
    assert earliest([0, 2]) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(
    ("key", "mass"),
    [
        ("point_masses", [{"x": 1.5, "y": 0.6, "einstein_radius": [0.3, 0.4]}]),
        ("isothermal_spheres", [{"x": 2.5, "y": 0.6, "einstein_radius": [0.5, 0.7]}]),
        ("external_convergence", [0.2, 0.3]),
    ],
)
def test_an_external_mass_is_in_every_constraint_and_moves_h0(key, mass, tmp_path):
    lens = double(priors={"elongation": 0.4, "max_skew": 0.3})
    ensemble = saved(fit_of(lens | {key: mass}), tmp_path)
    assert_models_fit(ensemble)
    # The same objectives, so that the difference is not one of chance.
    is_sheet = key == "external_convergence"
    weightless = [0, 0] if is_sheet else [m | {"einstein_radius": [0, 0]} for m in mass]
    assert abs(np.median(ensemble.h0 / fit_of(lens | {key: weightless}).h0) - 1) > 0.02


def test_a_sheet_lengthens_the_hubble_time_by_the_mass_sheet_factor():
    shortest = pixrs.hubble_range(spec_of(double(shear=None)))[0]
    with_sheet = pixrs.hubble_range(spec_of(double(shear=None, external_convergence=0.2)))[0]
    assert with_sheet == pytest.approx(shortest / 0.8, rel=1e-5)


@pytest.mark.parametrize("scale", [2, [2, 3]])
def test_stars_are_a_floor_and_outlive_their_file(scale, tmp_path):
    y, x = np.mgrid[-20:21, -20:21] * 0.06
    light = np.exp(-np.hypot(x - 0.2, y) / 0.5)
    np.save(tmp_path / "stars.npy", light)
    stars = {"file": tmp_path / "stars.npy", "unit": "kappa", "pixel_size": 0.06, "scale": scale}
    fit_of(double(stellar_map=stars)).save(tmp_path / "out.npz")
    (tmp_path / "stars.npy").unlink()

    ensemble = pixrs.load(tmp_path / "out.npz")
    lens = ensemble["double"]
    floor = lens.spec.stellar_map.kappa
    assert floor.sum() * lens.pixel_size**2 == pytest.approx(light.sum() * 0.06**2)
    assert_models_fit(ensemble)
    plain = fit_of(double())["double"].kappa
    assert (plain < 2 * floor)[:, Physics(ensemble, lens).disc].any()


def test_fixing_h0_and_fixing_the_hubble_time_give_the_same_masses():
    by_h0, by_time = fit_of(quad(), h0=74.151), fit_of(quad(), hubble_time=13.1865)
    np.testing.assert_allclose(by_h0["quad"].kappa, by_time["quad"].kappa, atol=2e-3, rtol=1e-3)
    assert by_time.h0 == pytest.approx(74.151, rel=1e-5)
    assert np.abs(fit_of(quad(), h0=60)["quad"].kappa - by_h0["quad"].kappa).max() > 0.1


def test_the_order_of_lenses_does_not_change_the_distribution_of_h0():
    def h0(*lenses, seed):
        coarse = [lens | {"pixrad": 4} for lens in lenses]
        return fit_of(*coarse, models=2500, seed=seed).h0[::5]

    forward = h0(quad(), double(), seed=1)
    assert ks_2samp(forward, h0(double(), quad(), seed=2)).pvalue > 0.01
    assert ks_2samp(forward, h0(double(days=65), quad(), seed=2)).pvalue < 1e-4


def test_a_bound_on_h0_is_the_matching_bound_on_the_hubble_time():
    spec = resolve(spec_of(double(), h0=[50, 70]))
    assert pixrs.hubble_range(spec) == pytest.approx((977.79 / 70, 977.79 / 50))


@pytest.mark.parametrize("unit", [1e-25, 1e25])
def test_the_unit_of_a_users_weights_does_not_matter(unit):
    def allowed(unit):
        own = {"weights": np.full((11, 11), unit), "bounds": 60 * unit}
        return pixrs.hubble_range(spec_of(double(constraints=[own])))

    assert allowed(unit) == pytest.approx(allowed(1.0))
    assert allowed(1.0) != pytest.approx(pixrs.hubble_range(spec_of(double())))


@trials(12)
@given(
    turns=st.integers(0, 3),
    shift=st.complex_numbers(max_magnitude=50),
    angle=st.floats(-80, -10),
    symmetric=st.booleans(),
)
def test_shifting_or_turning_a_lens_leaves_its_hubble_range(turns, shift, angle, symmetric):
    def allowed(turns, shift):
        images = quad()["sources"][0]["images"]
        places = [complex(image["x"], image["y"]) * 1j**turns + shift for image in images]
        moved = [i | {"x": at.real, "y": at.imag} for i, at in zip(images, places, strict=True)]
        lens = quad(
            {"images": moved},
            center={"x": shift.real, "y": shift.imag},
            shear={"angle": angle + 90 * turns},
            symmetric=symmetric,
            priors={"ring_slope": [0.7, 1.3], "gradient_cone": 30},
        )
        return pixrs.hubble_range(spec_of(lens))

    assert allowed(turns, shift) == pytest.approx(allowed(0, 0j), rel=1e-6)
