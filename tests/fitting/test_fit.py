import numpy as np
import pixrs
import pytest
from helpers.lenses import double, fit_of, lens_file, quad, spec_of

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

NO_PRIORS = {"smoothing": None, "gradient_cone": None, "min_steepness": None}


def test_the_seed_decides_the_ensemble_and_the_threads_do_not(tmp_path):
    path = lens_file(tmp_path, quad(), models=5)
    one, two = (pixrs.fit(path, models=70, seed=3, threads=threads) for threads in (1, 2))
    assert (len(one), one.seed) == (70, 3)
    np.testing.assert_array_equal(one["quad"].kappa, two["quad"].kappa)
    assert not np.isin(pixrs.fit(path, models=70, seed=4).h0, one.h0).any()


@pytest.mark.parametrize(
    "keys",
    [
        {"models": 0},
        {"models": 2.5},
        {"seed": -1},
        {"threads": 0},
        {"sampler": "T"},
        {"preset": "best"},
        {"output": 3},
        {"resume": True},
        {"overwrite": True, "resume": True, "output": "a.npz"},
    ],
)
def test_bad_arguments_are_named(keys):
    with pytest.raises(pixrs.SpecError, match=next(iter(keys))):
        pixrs.fit(spec_of(double()), **keys)


def test_something_that_is_no_spec_is_refused():
    with pytest.raises(pixrs.SpecError, match="not list"):
        pixrs.fit([double()])


def test_a_tight_map_draws_a_python_warning():
    with pytest.warns(pixrs.PixrsWarning, match="double: .* pushes H0 up") as caught:
        ensemble = fit_of(double(maprad=0.95), models=2)
    assert ensemble.warnings == tuple(str(warning.message) for warning in caught)
    assert not any("pushes H0 up" in warning for warning in fit_of(double(), models=2).warnings)


def test_an_unbounded_quantity_is_named():
    images = [{"name": "A", "x": 0.1, "y": 0.9}, {"name": "B", "x": -0.2, "y": -0.3}]
    priors = NO_PRIORS | {"elongation": None, "max_skew": None}
    lens = double({"images": images}, symmetric=False, pixrad=8, maprad=3, priors=priors)
    with pytest.raises(pixrs.SpecError, match="nothing limits"):
        fit_of(lens)
