"""Velocity dispersions, beside lenstronomy's Galkin."""

import numpy as np
import pixrs
import pytest
from astropy.cosmology import FlatLambdaCDM
from helpers.smooth_galaxies import COSMOLOGY, Z_LENS, Z_SOURCE, lens_of
from lenstronomy.GalKin.galkin import Galkin
from lenstronomy.LightModel.light_model import LightModel
from lenstronomy.Util.multi_gauss_expansion import mge_1d

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

THETA_E, RADIUS = 1.2, 0.9
WIDTHS = ["curvature", "ellipticity", "twist", "lopsidedness", "boxiness", "shear"]


def by_galkin(slope, index, anisotropy, aperture, seeing):
    radii = np.geomspace(1e-3, 50, 200) * RADIUS
    sersic = {"amp": 1, "R_sersic": RADIUS, "n_sersic": index}
    model = LightModel(["SERSIC"])
    amp, sigma, _ = mge_1d(radii, model.surface_brightness(radii, 0 * radii, [sersic]), N=30)
    near, far = FlatLambdaCDM(70, 0.3).comoving_distance([Z_LENS, Z_SOURCE]).value
    if "radius" in aperture:
        shape = {"aperture_type": "shell", "r_in": aperture.get("inner_radius", 0)}
        shape["r_out"] = aperture["radius"]
    else:
        shape = {"aperture_type": "slit", "length": aperture["width"], "width": aperture["height"]}
    galkin = Galkin(
        {
            "mass_profile_list": ["SPP"],
            "light_profile_list": ["MULTI_GAUSSIAN"],
            "anisotropy_model": "const" if "beta" in anisotropy else "OM",
        },
        shape,
        {"psf_type": "GAUSSIAN", "fwhm": seeing},
        {
            "d_d": near / (1 + Z_LENS),
            "d_s": far / (1 + Z_SOURCE),
            "d_ds": (far - near) / (1 + Z_SOURCE),
        },
        {"interpol_grid_num": 1000, "log_integration": True, "min_integrate": 1e-3},
    )
    orbits = anisotropy if "beta" in anisotropy else {"r_ani": RADIUS * anisotropy["radius"]}
    np.random.seed(0)  # noqa: NPY002 (Galkin draws from it)
    mass, light = [{"theta_E": THETA_E, "gamma": slope}], [{"amp": amp, "sigma": sigma}]
    return float(np.squeeze(galkin.dispersion(mass, light, orbits, 3000)))


def round_galaxy(slope, kinematics, **keys):
    """An ensemble of power laws, from a double that fixes their Einstein radius."""
    inner = np.linspace(0.5, 0.9, 100_001)
    bend = THETA_E ** (slope - 1)
    inner = inner[
        abs(1.6 - bend * 1.6 ** (2 - slope) + inner - bend * inner ** (2 - slope)).argmin()
    ]
    exact = {"position_error": 1e-4, "center_error": 0, "external_convergence": 0}
    lens = lens_of([1.6 + 0j, -inner + 0j], [], 0, kinematics=kinematics, **exact | keys)
    rigid = dict.fromkeys(WIDTHS, 1e-4) | {"mean_slope": slope, "scatter": 0, "sheet": 0.005}
    spec = pixrs.Spec(preset="galaxy", cosmology=COSMOLOGY, population=rigid, lenses=[lens])
    return pixrs.fit(spec, models=100).lenses[0]


@pytest.mark.parametrize(
    ("slope", "index", "anisotropy", "aperture", "seeing"),
    [
        (2.0, 4, {"beta": 0.0}, {"width": 1, "height": 1}, 0.7),
        (2.3, 4, {"beta": 0.3}, {"width": 1.5, "height": 0.4}, 0.3),
        (1.8, 2, {"radius": 1}, {"radius": 1.5}, 1.4),
        (2.1, 3, {"beta": -0.3}, {"radius": 1.5, "inner_radius": 0.7}, 0.5),
    ],
)
def test_they_agree_with_galkin(slope, index, anisotropy, aperture, seeing):
    unmeasured = {"km_s": 250, "error": 1e4, "aperture": aperture, "seeing": seeing}
    light = {"effective_radius": RADIUS, "sersic_index": index}
    lens = round_galaxy(slope, [unmeasured], light=light, anisotropy=anisotropy)
    expected = by_galkin(slope, index, anisotropy, aperture, seeing)
    assert np.median(lens.velocity_dispersions) == pytest.approx(expected, rel=0.01)


def test_a_sheet_takes_its_share_of_the_mass_from_the_stars():
    slit = {"km_s": 250, "error": 1e4, "aperture": {"radius": 1}, "seeing": 0.7}
    keys = {"light": {"effective_radius": RADIUS}, "anisotropy": {"beta": 0}}
    plain, sheeted = (
        np.median(round_galaxy(2, [slit], external_convergence=sheet, **keys).velocity_dispersions)
        for sheet in (0, 0.19)
    )
    assert sheeted / plain == pytest.approx(0.9, rel=0.002)


def test_uncertain_orbits_and_light_spread_them_in_each_aperture():
    apertures = [{"radius": 0.3}, {"radius": 2, "inner_radius": 1}]
    slits = [{"km_s": 250, "error": 1e4, "aperture": each, "seeing": 0.2} for each in apertures]

    def spread(radius, beta):
        keys = {"light": {"effective_radius": radius}, "anisotropy": {"beta": beta}}
        return np.log(round_galaxy(2.2, slits, **keys).velocity_dispersions).std(axis=0)

    assert spread(1, 0).max() < 0.004
    assert spread([0.5, 2], 0).max() > 0.008
    assert spread(1, [-0.4, 0.4]).min() > 0.008
