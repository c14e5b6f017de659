import math

import pixrs
import pytest
from astropy import cosmology
from astropy import units as u
from astropy.constants import G, c
from helpers.lenses import quad, spec_of
from pixrs.formats.lens_json import format_spec
from pixrs.formats.specs import parse_spec
from pixrs.specification import resolve

WAVY = cosmology.w0waCDM(H0=60, Om0=0.25, Ode0=0.65, w0=-0.8, wa=0.4, Tcmb0=2.7)


@pytest.mark.parametrize(
    ("given", "truth"),
    [
        ({}, cosmology.FlatLambdaCDM(70, 0.3)),
        ({"omega_m": 1}, cosmology.FlatLambdaCDM(70, 1)),
        ({"omega_m": 0.2, "omega_lambda": 0}, cosmology.LambdaCDM(70, 0.2, 0)),
        ({"omega_m": 0.5, "omega_lambda": 0.8}, cosmology.LambdaCDM(70, 0.5, 0.8)),
        ("planck 18", cosmology.Planck18),
        (cosmology.WMAP9, cosmology.WMAP9),
        (WAVY, WAVY),
    ],
)
@pytest.mark.parametrize(("near", "far"), [(0.04, 0.5), (0.9, 9.0)])
def test_a_saved_cosmology_agrees_with_astropy(given, truth, near, far):
    ours = parse_spec(format_spec(resolve(spec_of(quad(), cosmology=given)))).cosmology
    lens, source = truth.angular_diameter_distance([near, far])
    # The distance between two redshifts, in any curvature.
    first, second = (truth.comoving_transverse_distance([near, far]) / truth.hubble_distance).value
    across = second * (1 + truth.Ok0 * first**2) ** 0.5 - first * (1 + truth.Ok0 * second**2) ** 0.5
    between = across * truth.hubble_distance / (1 + far)

    days = (1 + near) * lens * source / between / c * (1 * u.arcsec).to_value("rad") ** 2
    per_gyr = days.to_value("day") / truth.hubble_time.to_value("Gyr")
    assert ours.time_scale(near, far) == pytest.approx(per_gyr, rel=1e-4)
    assert ours.distance_ratio(near, far) == pytest.approx(float(source / between), rel=1e-6)
    density = (
        c**2 / (4 * math.pi * G) * source / between * lens * (1 * u.arcsec).to_value("rad") ** 2
    )
    expected = density.to_value("Msun")
    assert ours.critical_density(near, far, truth.H0.value) == pytest.approx(expected, rel=1e-5)


def test_a_cosmology_keeps_its_name():
    assert resolve(spec_of(quad(), cosmology="planck18")).cosmology.name == "Planck18"
    assert "w0=-0.8" in resolve(spec_of(quad(), cosmology=WAVY)).cosmology.name


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("Planck99", "Planck18"),
        ({"omega_m": 0.01, "omega_lambda": 2}, "no big bang"),
        ({"omega_lambda": 1.5}, "negative matter"),
        ({"omega_m": 0.3, "omega_lambda": 1.71}, "antipode"),
    ],
)
def test_impossible_cosmologies(given, message):
    with pytest.raises(pixrs.SpecError, match=message):
        spec_of(quad({"z": 5}), cosmology=given)
