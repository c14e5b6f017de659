import numpy as np
import pytest
from helpers.sphere import pixelated, with_unknown
from pixrs.analysis.shape import axis_angle


@pytest.mark.parametrize(("q", "slope"), [(0.9, 0.5), (0.6, 1.0), (0.4, 1.5)])
def test_an_elliptical_power_law_gives_back_its_shape(q, slope):
    def kappa(x, y):
        # The major axis is 30° east of north, and east is −x.
        along, across = y * np.cos(np.pi / 6) - x / 2, x * np.cos(np.pi / 6) + y / 2
        return np.hypot(along, across / q) ** -slope

    lens = pixelated(kappa, pixrad=12).lenses[0]
    assert lens.ellipticity == pytest.approx([1 - q], abs=0.015)
    assert lens.position_angle == pytest.approx([30], abs=1)
    assert lens.steepness == pytest.approx([slope], abs=0.02)
    size, phi = (1 - q) / (1 + q), np.radians(120)
    assert lens.e1_e2[0] == pytest.approx(
        size * np.array([np.cos(2 * phi), np.sin(2 * phi)]), abs=0.015
    )


def test_a_map_with_mass_only_at_its_centre_is_round():
    lens = pixelated(lambda x, y: 50.0 * (np.hypot(x, y) < 0.1), pixrad=2).lenses[0]
    assert lens.ellipticity == [0]
    assert np.isfinite([lens.position_angle, lens.steepness]).all()


def test_the_shear_s_angle_is_that_of_the_mass_that_would_cause_it():
    def empty(x, y):
        return 0 * x * y

    mass = {"x": 50 * np.cos(1.0), "y": 50 * np.sin(1.0), "einstein_radius": [0, 20]}
    distant = with_unknown(pixelated(empty, point_masses=[mass]), "point_masses", np.pi * 15**2)
    xx, xy, _, _ = distant.lenses[0].hessian(0, 0)
    lens = with_unknown(pixelated(empty, shear={"max": 1}), "shear", [*xx, *xy]).lenses[0]
    assert lens.shear_angle == pytest.approx([np.degrees(1.0)])
    assert lens.gamma_ext == pytest.approx([(15 / 50) ** 2])


def test_directions_on_both_sides_of_a_right_angle_stay_together():
    doubled = 2 * np.radians([80, 88, -86])
    assert axis_angle(np.column_stack([np.cos(doubled), np.sin(doubled)])) == pytest.approx(
        [80, 88, 94]
    )
