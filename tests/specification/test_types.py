"""Building a spec in Python: values, units, defaults and contradictions."""

import json
import math
import pickle
import re

import numpy as np
import pixrs
import pytest
from astropy import units as u
from astropy.coordinates import Angle, SkyCoord
from helpers.lenses import double, quad, spec_of
from pixrs import Delay, Image, Lens, Source, Spec
from pixrs.specification import resolve, review
from pixrs.specification.presets import PRESETS, Preset
from pixrs.specification.sky import parse_angle


def test_quantities_and_numpy_values():
    images = [Image(x=17 * u.mas, y=np.float32(0.875)), Image(x=-0.01 * u.arcmin, y=-0.3)]
    delay = Delay(from_=1, to=2, days=[1, 2] * u.week)
    lens = Lens(
        z_lens=np.float64(0.5),
        pixrad=np.int64(5),
        shear={"angle": math.pi / 4 * u.rad},
        velocity_dispersion={"radius": 1 * u.arcsec, "km_s": (2e5 * u.m / u.s, 300)},
        sources=[Source(z=2, images=images, delays=[delay])],
    )
    spec = resolve(Spec(lenses=[lens], hubble_time=[1e10, 2e10] * u.yr))
    (source,) = spec.lenses[0].sources
    np.testing.assert_allclose(source.positions, [[0.017, 0.875], [-0.6, -0.3]])
    assert source.delay_ranges[0] == pytest.approx((0, 1, 7, 14))
    assert spec.hubble_bounds == pytest.approx((10, 20))
    assert (lens.shear.angle, *lens.velocity_dispersion.km_s) == pytest.approx((45, 200, 300))
    assert Spec(lenses=[lens], h0=70 * u.km / u.s / u.Mpc).h0 == 70
    with pytest.raises(pixrs.SpecError, match="x: must be in arcsec, but has the unit kpc"):
        Image(x=1 * u.kpc, y=0)


def test_positions_on_the_sky_agree_with_astropy():
    center = SkyCoord("23:59:59.99 -45:00:00", unit=("hour", "deg"))
    places = center.spherical_offsets_by([1.5, -0.5] * u.arcsec, [0.3, -0.2] * u.arcsec)
    images = [Image(ra=place.ra, dec=place.dec) for place in places]
    lens = Lens(z_lens=0.5, center=center, sources=[Source(z=2, images=images)])
    positions = resolve(Spec(lenses=[lens])).lenses[0].sources[0].positions
    np.testing.assert_allclose(positions, [[-1.5, 0.3], [0.5, -0.2]], atol=2e-5)


@pytest.mark.parametrize(
    ("text", "hours", "same"),
    [
        ("11:18:16.95", True, "11h18m16.95s"),
        ("11h 18m 16s.95", True, "11h18m16.95s"),
        ("11 18 16,95", True, "11h18m16.95s"),
        ("11.5h", True, "172.5d"),
        ("169°34′14″", True, "169d34m14s"),
        ("−00° 45' 58.5\"", False, "-0d45m58.5s"),
        ("- 7 45", False, "-7.75d"),
        ("7.5 deg", False, "7.5d"),
    ],
)
def test_angles(text, hours, same):
    assert parse_angle(text, hours=hours) == pytest.approx(Angle(same).deg, abs=1e-12)


@pytest.mark.parametrize("text", ["25:00:00", "169:34:14", "1:60:00", "1:2:3:4", "noon", ""])
def test_what_is_no_right_ascension(text):
    with pytest.raises(ValueError, match="not an angle"):
        parse_angle(text, hours=True)


@pytest.mark.parametrize(
    ("keys", "bounds"),
    [
        ({"days": 10, "error": 2}, (8, 12)),
        ({"days": 10, "error": [1, 3]}, (9, 13)),
        ({"days": 10, "error": [3, -1]}, (9, 13)),
        ({"days": [5, None]}, (5, math.inf)),
        ({"from": "B", "to": "A", "days": -10, "error": [1, 3]}, (7, 11)),
    ],
)
def test_delays(keys, bounds):
    spec = resolve(spec_of(double({"delays": [{"from": "A", "to": "B"} | keys]})))
    assert spec.lenses[0].sources[0].delay_ranges == ((0, 1, *bounds),)


def test_h0_is_assumed_only_without_a_measured_delay():
    assert resolve(spec_of(double())).hubble_bounds == (0, math.inf)
    assert resolve(spec_of(double(), h0=[0, 100])).hubble_bounds == pytest.approx(
        (9.7779, math.inf)
    )
    spec = resolve(spec_of(double(days=[-3, 60])))
    assert spec.h0 == 70
    assert "an assumption" in review(spec).notes[0]


def test_a_key_overrides_its_preset(monkeypatch):
    preset = Preset(lambda *_: 3.0, {"shear": {"max": 0.2}}, {"ring_slope": [0.6, 1.4]})
    monkeypatch.setitem(PRESETS, "calibrated", preset)
    plain = {key: value for key, value in double().items() if key not in ("shear", "maprad")}
    own = quad(name="own", shear=None, priors={"ring_slope": None})
    first, second, third = resolve(spec_of(plain, own, quad(), preset="calibrated")).lenses
    assert (first.maprad, first.shear.max, first.priors.ring_slope) == (3, 0.2, (0.6, 1.4))
    assert (second.maprad, second.shear, second.priors.ring_slope) == (2.2, None, None)
    assert (third.shear.angle, third.shear.max) == (-45, 0.2)


@pytest.mark.parametrize(
    ("lens", "keys", "message"),
    [
        ({}, {"h0": 70, "hubble_time": 14}, '"hubble_time" and "h0"'),
        ({}, {"h0": [80, 60]}, r"h0: runs from 80 down to 60; write \[60, 80\]"),
        ({}, {"cosmology": {"name": "Planck18", "omega_m": 0.3}}, '"name" and densities'),
        ({}, {"sampler": "unifrom"}, 'did you mean "uniform"'),
        ({"priors": {"min_steepness": 1, "max_steepness": 0.8}}, {}, "max_steep.*min_steep"),
        ({"priors": {"max_steepness": 0.3}}, {}, "(?s)defaults.*max_steepness.*min_steepness"),
        ({"priors": {"min_steepness": 2, "ring_slope": [1, 1.5]}}, {}, "ring_slope.*min_steep"),
        ({"priors": {"min_kappa": 2, "max_kappa": 1}}, {}, "max_kappa.*min_kappa"),
        ({"priors": {"annulus_density": 2, "max_kappa": 1}}, {}, "max_kappa.*annulus_density"),
        ({"priors": {"smoothing": None, "smooth_center": True}}, {}, "smooth_center.*smoothing"),
        ({"constraints": [{"weights": np.eye(3), "bounds": 1}]}, {}, "needs 11 by 11"),
        ({"point_masses": [{"x": 0.017, "y": 0.872, "einstein_radius": 1}]}, {}, 'on image "A"'),
        ({"point_masses": [{"ra": 1, "dec": 2, "einstein_radius": 1}]}, {}, 'needs "center"'),
        ({"days": None}, {"h0": [50, None]}, "nothing limits H0"),
    ],
)
def test_contradictions_are_refused_by_name(lens, keys, message):
    with pytest.raises(pixrs.SpecError, match=message):
        resolve(spec_of(double(**lens), **keys))


@pytest.mark.parametrize(
    ("lens", "keys", "warning"),
    [
        (quad(maprad=1.4), {}, 'less than a pixel .*"preset": "galaxy"'),
        (quad(maprad=1.2), {}, "image C lies past the edge"),
        (double(maprad=4), {}, "image B lies in the central pixel"),
        (quad(center={"x": 3, "y": 0}, maprad=9), {}, "to one side of the centre"),
        (quad(), {"h0": 13.7}, "far from any measurement"),
    ],
)
def test_warnings_say_what_to_do(lens, keys, warning):
    assert any(re.search(warning, w) for w in review(resolve(spec_of(lens, **keys))).warnings)


def test_every_way_to_make_or_change_a_spec_is_checked():
    spec, wrong = spec_of(quad()), {"lenses": [quad(z_lens=3)]}
    for change in (
        lambda: spec.replace(**wrong),
        lambda: spec.model_copy(update=wrong),
        lambda: Spec.model_validate(wrong),
        lambda: Spec.model_validate_json(json.dumps(wrong)),
    ):
        with pytest.raises(pixrs.SpecError, match="behind the lens"):
            change()
    assert Spec(**spec.model_dump()) == spec
    assert pickle.loads(pickle.dumps(resolve(spec))) == resolve(spec)
