import numpy as np
import pixrs
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.wcs import WCS, Sip
from helpers.lenses import lens_file, quad, spec_of
from pixrs.formats.lens_json import format_spec
from pixrs.formats.registry import export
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


def mass_in(tmp_path, values, bunit, unit="solar_masses"):
    fits.writeto(tmp_path / "stars.fits", values, fits.Header({"BUNIT": bunit}), overwrite=True)
    stars = {"file": tmp_path / "stars.fits", "unit": unit, "pixel_size": 0.07}
    return moments(lens_with(stars, h0=70))[0]


@pytest.mark.parametrize(
    ("bunit", "stored"),
    [
        *((name, lambda m: m) for name in ("Msol", "M_sun/pix", "Solar masses per pixel", "MSUN")),
        *((name, lambda m: m / 1e10) for name in ("1e10 Msol", r"10^{10} M_\odot", "10+10solMass")),
        ("1.0E+10*Msun pixel-1", lambda m: m / 1e10),
        *((name, np.log10) for name in ("log(solMass)", "log10(M/Msun)", "dex(Msun)", "log Msol")),
        ("log(1e10 Msun)", lambda m: np.log10(m / 1e10)),
        ("ln(solMass)", np.log),
        ("kg", lambda m: m * u.Msun.to("kg")),
    ],
)
def test_spellings_of_a_mass(tmp_path, bunit, stored):
    masses = 1e8 * sampled() + 1e-3
    assert mass_in(tmp_path, stored(masses), bunit) == pytest.approx(mass_in(tmp_path, masses, ""))


@pytest.mark.parametrize("bunit", ["1e10 Msun/h", "stars", "mag/arcsec2", "Msol/pc^2", "kappa"])
def test_other_units_are_refused(tmp_path, bunit):
    with pytest.raises(pixrs.SpecError, match="BUNIT"):
        mass_in(tmp_path, sampled(), bunit)


@pytest.mark.parametrize("kind", ["far", "CAR", "SIP", "galactic"])
def test_scale_and_rotation_are_those_at_the_lens(tmp_path, kind):
    lens = SkyCoord(40, 80, unit="deg")
    wcs = WCS(naxis=2)
    wcs.wcs.ctype, wcs.wcs.crval = ["RA---TAN", "DEC--TAN"], [51.5, 80]
    wcs.wcs.cdelt = np.array([-0.06, 0.06]) / 3600
    if kind == "CAR":
        wcs.wcs.ctype, wcs.wcs.crval = ["RA---CAR", "DEC--CAR"], [40, 0]
        wcs.wcs.cdelt = np.array([-0.3, 0.06]) / 3600
    elif kind == "galactic":
        wcs.wcs.ctype = ["GLON-TAN", "GLAT-TAN"]
        wcs.wcs.crval = [lens.galactic.l.deg, lens.galactic.b.deg]
    elif kind == "SIP":
        wcs.wcs.crval = [40, 80 - 60 / 3600]
    wcs.wcs.crpix += 50 - np.array(wcs.world_to_pixel(lens))
    if kind == "SIP":
        wcs.wcs.ctype = ["RA---TAN-SIP", "DEC--TAN-SIP"]
        wcs.wcs.crpix += [0, 84]
        stretch = np.zeros((3, 3))
        stretch[0, 2] = 1e-4
        wcs.sip = Sip(0 * stretch, stretch, None, None, wcs.wcs.crpix)
    places = wcs.pixel_to_world(*np.meshgrid(np.arange(100), np.arange(100))).icrs
    east, north = lens.spherical_offsets_to(places)
    fits.writeto(tmp_path / "s.fits", blob(-east.arcsec, north.arcsec), wcs.to_header(relax=True))
    stars = {"file": tmp_path / "s.fits", "unit": "kappa"}
    found = resolve(spec_of(quad(stellar_map=stars, center={"ra": 40, "dec": 80}))).lenses[0]
    assert moments(found) == pytest.approx((1, 0.6, -0.3), abs=5e-3)


def test_a_map_that_pixrs_wrote_is_read_back(tmp_path):
    ensemble = pixrs.fit(spec_of(quad(pixrad=4)), models=5)
    export(ensemble, tmp_path / "out.fits")
    stars = {"file": tmp_path / "out.fits", "unit": "kappa"}
    lens = resolve(spec_of(quad(pixrad=4, stellar_map=stars))).lenses[0]
    np.testing.assert_allclose(lens.stellar_map.kappa, ensemble.lenses[0].kappa.mean(0), atol=1e-9)
