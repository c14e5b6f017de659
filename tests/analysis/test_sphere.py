"""A pixelated isothermal sphere, against the analytic one and astropy's distances."""

import numpy as np
import pytest
from astropy import constants
from astropy import units as u
from astropy.cosmology import FlatLambdaCDM
from helpers.sphere import BETA, DIRECTION, THETA_E, Z_LENS, Z_SOURCE, pixelated

TIMES = (11.0, 16.0)
RADII = np.array([0.6, 1.2, 2.0])


def physical(hubble_time):
    """kpc in an arcsecond, Σ_crit in solar masses per kpc², and days in a square arcsecond."""
    cosmo = FlatLambdaCDM(1 / (hubble_time * u.Gyr), 0.3)
    lens, source = cosmo.angular_diameter_distance([Z_LENS, Z_SOURCE])
    between = source - lens * (1 + Z_LENS) / (1 + Z_SOURCE)
    critical = constants.c**2 / (4 * np.pi * constants.G) * source / (lens * between)
    arcsec = u.arcsec.to(u.rad)
    days = (1 + Z_LENS) * lens * source / between / constants.c * arcsec**2
    return (lens * arcsec).to_value("kpc"), critical.to_value("Msun/kpc2"), days.to_value("d")


def errors(pixrad):
    """The worst relative error of each quantity."""
    lens = pixelated(pixrad=pixrad, hubble_times=TIMES).lenses[0]
    kpc, critical, days = np.array([physical(time) for time in TIMES]).T
    pairs = {
        "einstein radius": (lens.theta_E, THETA_E),
        "mass": (lens.enclosed_mass(RADII), np.outer(critical * kpc**2, np.pi * THETA_E * RADII)),
        "density": (lens.surface_density(RADII), np.outer(critical, THETA_E / (2 * RADII))),
        "delay": (lens.delay("A", "B"), 2 * THETA_E * BETA * days),
        "magnification": (lens.image_magnifications(), [1 + THETA_E / BETA, 1 - THETA_E / BETA]),
        "steepness": (lens.steepness, 1.0),
    }
    return {name: np.abs(ours / exact - 1).max() for name, (ours, exact) in pairs.items()}


def magnification_error(pixrad):
    """The relative error's root mean square over many places, well off the critical curve."""
    radii = THETA_E * np.concatenate([np.linspace(0.4, 0.7, 200), np.linspace(1.3, 1.6, 200)])
    angles = 2.4 * np.arange(len(radii))
    lens = pixelated(pixrad=pixrad).lenses[0]
    inverse = 1 / lens.magnification(radii * np.cos(angles), radii * np.sin(angles))
    return np.sqrt(np.mean((inverse / (1 - THETA_E / radii) - 1) ** 2))


def test_magnifications_converge_in_proportion_to_the_pixel():
    found = np.array([magnification_error(pixrad) for pixrad in (8, 16, 32)])
    assert found[:-1] / found[1:] == pytest.approx(2, rel=0.2)


def test_every_quantity_converges_with_pixrad():
    coarse, middling, fine = errors(8), errors(16), errors(32)
    # κ at a point, on which a magnification depends, is right only to first order in the pixel.
    limits = {"magnification": 0.02, "density": 0.005, "mass": 0.002}
    for name, error in fine.items():
        assert error < limits.get(name, 0.001), name
        assert error < coarse[name] / 4, name
        assert middling[name] < coarse[name], name
    assert coarse["einstein radius"] < 0.01
    assert coarse["delay"] < 0.01


def test_the_profile_frame_is_in_each_model_s_own_units():
    lens = pixelated(pixrad=16, hubble_times=TIMES).lenses[0]
    rows = lens.profile(RADII).to_dicts()
    assert [(row["model"], row["radius_arcsec"]) for row in rows] == [
        (model, radius) for model in (0, 1) for radius in RADII
    ]
    for row in rows:
        kpc, critical, _ = physical(TIMES[row["model"]])
        radius = row["radius_arcsec"]
        assert row["radius_kpc"] == pytest.approx(radius * kpc, rel=1e-4)
        assert row["mean_kappa"] == pytest.approx(THETA_E / radius, rel=0.01)
        assert row["sigma_msun_per_kpc2"] == pytest.approx(row["kappa"] * critical, rel=1e-4)
        area = np.pi * row["radius_kpc"] ** 2
        assert row["mass_msun"] == pytest.approx(row["mean_kappa"] * critical * area, rel=1e-4)
    assert lens.einstein_mass == pytest.approx(lens.enclosed_mass(lens.theta_E[0])[:, 0], rel=1e-3)


def test_the_critical_curve_is_the_einstein_ring_and_its_caustic_a_point():
    lens = pixelated(pixrad=16).lenses[0]
    curves, caustics = lens.critical_curves(), lens.caustics()
    core, ring = np.argsort([len(curve) for curve in curves])[-2:]
    assert np.hypot(*curves[ring].T) == pytest.approx(THETA_E, rel=0.003)
    assert np.abs(caustics[ring]).max() < 0.005
    # The central pixel is a core, whose own caustic is near the sphere's cut.
    assert np.hypot(*caustics[core].T) == pytest.approx(THETA_E, rel=0.25)


def test_the_images_are_the_sphere_s_two_and_a_faint_central_one():
    lens = pixelated(pixrad=16).lenses[0]
    found = lens.find_images()
    assert found["image"].to_list() == ["A", "B", None]
    assert found["parity"].to_list() == ["min", "saddle", "max"]
    expected = np.outer(
        [BETA + THETA_E, BETA - THETA_E, BETA / (1 - lens.kappa_centre[0])], DIRECTION
    )
    assert found["x_arcsec", "y_arcsec"].to_numpy() == pytest.approx(expected, abs=0.01)
    assert found["delay_days"][1] == pytest.approx(2 * THETA_E * BETA * physical(14)[2], rel=0.005)
    assert 0 < found["magnification"][2] < 0.01
    assert lens.extra_image_share() == 0


@pytest.mark.parametrize(("distance", "count"), [(0.9, 3), (1.5, 1), (7.0, 1), (300.0, 1)])
def test_a_source_outside_the_cut_has_one_image(distance, count):
    found = pixelated().lenses[0].find_images(position=(0, distance))
    assert len(found) == count
    assert distance < found["y_arcsec"][0] < distance + 1.01 * THETA_E
