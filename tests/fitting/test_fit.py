import numpy as np
import pytest
from helpers.lenses import double, fit_of, lens_file, quad, spec_of

import pixrs

NO_PRIORS = {"smoothing": None, "gradient_cone": None, "min_steepness": None}


def test_the_seed_decides_the_ensemble_and_the_threads_do_not(tmp_path):
    path = lens_file(tmp_path, quad(), models=5)
    one, two = (pixrs.fit(path, models=70, seed=3, threads=threads) for threads in (1, 2))
    assert (len(one), one.seed) == (70, 3)
    np.testing.assert_array_equal(one["quad"].kappa, two["quad"].kappa)
    assert not np.isin(pixrs.fit(path, models=70, seed=4).h0, one.h0).any()


@pytest.mark.parametrize("keys", [{"models": 0}, {"models": 2.5}, {"seed": -1}, {"threads": 0}])
def test_bad_arguments_are_named(keys):
    with pytest.raises(pixrs.SpecError, match=next(iter(keys))):
        pixrs.fit(spec_of(double()), **keys)


def test_something_that_is_no_spec_is_refused():
    with pytest.raises(pixrs.SpecError, match="not list"):
        pixrs.fit([double()])


def test_a_tight_map_draws_a_python_warning():
    with pytest.warns(pixrs.PixrsWarning, match="double: .* pushes H0 up") as caught:
        ensemble = fit_of(double(maprad=0.95), models=2)
    assert ensemble.warnings == (str(caught[0].message),)
    assert fit_of(double(), models=2).warnings == ()


def test_lenses_that_disagree_are_both_named():
    slow = double(days=495, name="slow")
    with pytest.raises(pixrs.InfeasibleError, match=r"slow needs .* over \d.* fast one under \d"):
        fit_of(slow, double(name="fast", priors={"annulus_density": 0.5}))


@pytest.mark.parametrize(
    ("lens", "keys", "names"),
    [
        (double(priors={"max_kappa": 0.3}), {}, ["max_kappa", "images"]),
        (double(), {"h0": 300}, ["h0", "delays"]),
        (
            double(velocity_dispersion={"radius": 0.7, "km_s": [50, 60]}, priors={"min_kappa": 0.3}),
            {},
            ["velocity_dispersion", "min_kappa"],
        ),
    ],
)
def test_contradictory_settings_are_named(lens, keys, names):
    with pytest.raises(pixrs.InfeasibleError) as caught:
        fit_of(lens, **keys)
    assert all(name in str(caught.value) for name in ["double", *names])
    assert "elongation" not in str(caught.value)


def test_delays_that_fit_only_when_h_is_zero_fit_no_model():
    lens = double()
    lens["sources"] += double(days=60)["sources"]
    for attempt in (pixrs.fit, pixrs.hubble_range):
        with pytest.raises(pixrs.InfeasibleError, match="delays"):
            attempt(spec_of(lens))


def test_an_unbounded_quantity_is_named():
    images = [{"name": "A", "x": 0.1, "y": 0.9}, {"name": "B", "x": -0.2, "y": -0.3}]
    priors = NO_PRIORS | {"elongation": None, "max_skew": None}
    lens = double({"images": images}, symmetric=False, pixrad=8, maprad=3, priors=priors)
    with pytest.raises(pixrs.SpecError, match="nothing limits"):
        fit_of(lens)


def test_the_output_is_checked_before_anything_is_solved(tmp_path):
    impossible = spec_of(double(), h0=300)
    with pytest.raises(pixrs.SpecError, match="no folder"):
        pixrs.fit(impossible, output=tmp_path / "missing" / "out.npz")
