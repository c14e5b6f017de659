import numpy as np
import pixrs
import pytest
from astropy import units as u
from astropy.io import fits
from astropy.wcs import WCS
from helpers.lenses import lens_file, quad, spec_of
from pixrs.formats.lens_json import format_spec
from pixrs.formats.specs import parse_spec
from pixrs.specification import resolve

CENTER = {"ra": 169.57, "dec": 40.0}


def blob(x, y):
    """A Gaussian of unit mass, 0.6 arcsec west and 0.3 south."""
    return np.exp(-((x - 0.6) ** 2 + (y + 0.3) ** 2) / 0.08) / (0.08 * np.pi)


def sampled(size=0.07, side=60):
    axis = (np.arange(side) - (side - 1) / 2) * size
    return blob(axis, axis[:, None])


def moments(lens):
    mass = lens.stellar_map.kappa * lens.pixel_size**2
    axis = np.arange(-lens.pixrad, lens.pixrad + 1) * lens.pixel_size
    return mass.sum(), (mass * axis).sum() / mass.sum(), (mass.T * axis).sum() / mass.sum()


def lens_with(stars, **keys):
    return resolve(spec_of(quad(stellar_map=stars, center=CENTER), **keys)).lenses[0]


def test_an_array_keeps_its_mass_and_place():
    lens = lens_with({"values": sampled(), "unit": "kappa", "pixel_size": 70 * u.mas})
    assert moments(lens)[0] == pytest.approx(sampled().sum() * 0.07**2, rel=1e-9)
    assert moments(lens) == pytest.approx((1, 0.6, -0.3), abs=2e-3)


@pytest.mark.parametrize("quantity", [False, True])
def test_solar_masses_become_kappa(quantity):
    masses = sampled() * 0.07**2 * 1e11
    values = (masses * u.Msun).to("kg") if quantity else masses
    stars = {"values": values, "unit": "solar_masses", "pixel_size": 0.07, "h0": 60}
    density = pixrs.specification.Cosmology().critical_density(0.311, 1.722, 60)
    assert moments(lens_with(stars))[0] == pytest.approx(1e11 / density, rel=1e-6)
    assert moments(lens_with(stars | {"h0": None}, h0=60))[0] == pytest.approx(1e11 / density)


@pytest.mark.parametrize(("turn", "mirror"), [(0, -1), (0, 1), (30, -1), (90, -1)])
def test_fits_follows_its_header(tmp_path, turn, mirror):
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    wcs = WCS(naxis=2)
    wcs.wcs.ctype, wcs.wcs.crval = ["RA---TAN", "DEC--TAN"], list(CENTER.values())
    wcs.wcs.crpix = [35, 44]
    wcs.wcs.cd = np.array([[mirror * cos, -sin], [mirror * sin, cos]]) * 0.06 / 3600
    ra, dec = wcs.pixel_to_world_values(*np.meshgrid(np.arange(80), np.arange(80)))
    values = blob((CENTER["ra"] - ra) * 3600 * np.cos(np.radians(40)), (dec - 40) * 3600)
    fits.writeto(tmp_path / "stars.fits", values, wcs.to_header())
    lens = lens_with({"file": tmp_path / "stars.fits", "unit": "kappa"})
    assert moments(lens) == pytest.approx((1, 0.6, -0.3), abs=5e-3)


def test_the_unit_in_a_fits_header_is_heeded(tmp_path):
    def total(unit):
        header = fits.Header({"BUNIT": unit})
        fits.writeto(tmp_path / "stars.fits", sampled(), header, overwrite=True)
        stars = {"file": tmp_path / "stars.fits", "unit": "solar_masses", "pixel_size": 0.07}
        return moments(lens_with(stars, h0=70))[0]

    assert total("10**6 solMass/pixel") == pytest.approx(1e6 * total("ELECTRONS/S"))
    with pytest.raises(pixrs.SpecError, match="solar masses in each pixel"):
        total("solMass/kpc2")


def test_a_resolved_spec_needs_no_file(tmp_path):
    np.save(tmp_path / "stars.npy", sampled())
    stars = {"file": "stars.npy", "unit": "kappa", "pixel_size": 0.07, "scale": [0.5, 2]}
    spec = resolve(pixrs.read_spec(lens_file(tmp_path, quad(stellar_map=stars))))
    (tmp_path / "stars.npy").unlink()
    assert parse_spec(format_spec(spec)).lenses[0].stellar_map == spec.lenses[0].stellar_map


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pixel_size": None}, "pixel_size"),
        ({"unit": "solar_masses"}, '"h0"'),
        ({"values": np.full((3, 3), np.nan)}, "NaN"),
        ({"values": np.zeros((3, 3))}, "no mass"),
        ({"values": np.ones((3, 3)) * u.Msun}, "solar_masses"),
        ({"values": np.ones((3, 3)) * u.Jy}, "Jy"),
        ({"values": [[1, 2], [3]]}, "all of one length"),
        ({"center_pixel": [99, 0]}, "outside this map"),
        ({"values": None, "file": "no-such.fits"}, "no-such.fits"),
        ({"values": None, "file": __file__}, "as a FITS or .npy map"),
    ],
)
def test_bad_maps(changes, message):
    with pytest.raises(pixrs.SpecError, match=message):
        lens_with({"values": sampled(), "unit": "kappa", "pixel_size": 0.07} | changes)
