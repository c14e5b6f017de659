import sys

import numpy as np
import pytest
from helpers.lenses import fit_of, quad
from helpers.sphere import crowded
from lenstronomy.LensModel.Solver.lens_equation_solver import LensEquationSolver
from pixrs import PixrsError


def check_images_and_delays(lens, model):
    lens_model, kwargs = lens.to_lenstronomy(model)
    one, source = lens.mean() if model is None else lens[model], lens.spec.sources[0]
    np.random.seed(0)  # noqa: NPY002 (lenstronomy's solver takes random steps)
    solver = LensEquationSolver(lens_model)
    x, y = solver.image_position_from_source(
        *one.source_positions[0, 0], kwargs, min_distance=0.02, search_window=3.0
    )
    distances = np.hypot(x - source.positions[:, :1], y - source.positions[:, 1:])
    assert distances.min(axis=1).max() < 0.01
    days = lens_model.arrival_time(x, y, kwargs)[distances.argmin(axis=1)]
    for delay in source.delay_ranges:
        assert days[delay.later] - days[delay.earlier] == pytest.approx(delay.low, rel=1e-3)


@pytest.mark.parametrize(("name", "model"), [("quad", 7), ("double", -1)])
def test_lenstronomy_finds_the_images_and_the_delays(ensemble, name, model):
    check_images_and_delays(ensemble[name], model)


@pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")
def test_delays_hold_in_a_cosmology_that_is_not_lambda_cdm():
    from astropy.cosmology import FlatwCDM

    ensemble = fit_of(quad(), models=3, cosmology=FlatwCDM(70, 0.3, w0=-0.5))
    check_images_and_delays(ensemble["quad"], None)


@pytest.mark.parametrize("source", [0, 1])
def test_every_kind_of_mass_is_carried_over(source):
    lens = crowded().lenses[0][1]
    lens_model, kwargs = lens.to_lenstronomy(0, source)
    assert lens_model.lens_model_list == ["INTERPOL", "SHEAR", "POINT_MASS", "SIS", "CONVERGENCE"]
    x, y = np.random.default_rng(0).normal(0, 2, (2, 40)) * np.geomspace(0.3, 8, 40)
    ours = np.vstack(lens.alpha(x, y, source))
    np.testing.assert_allclose(lens_model.alpha(x, y, kwargs), ours, atol=3e-3)
    x, y = lens.spec.sources[source].positions.T
    assert lens_model.magnification(x, y, kwargs) == pytest.approx(
        lens.image_magnifications(source)[0]
    )
    beta_x, beta_y = lens.source_positions[0, source]
    days = lens_model.arrival_time(x, y, kwargs, x_source=beta_x, y_source=beta_y)
    assert days - days[0] == pytest.approx(lens.image_delays(source)[0], rel=1e-3)


def test_without_lenstronomy_the_mend_is_given(ensemble, monkeypatch):
    monkeypatch.setitem(sys.modules, "lenstronomy.LensModel.lens_model", None)
    with pytest.raises(PixrsError, match=r'pip install "pixrs\[lenstronomy\]"'):
        ensemble["quad"].to_lenstronomy()
