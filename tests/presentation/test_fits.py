import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Table
from astropy.wcs import WCS
from helpers.lenses import double, fit_of
from pixrs.formats.specs import parse_spec

pytestmark = pytest.mark.filterwarnings("error", "ignore::pixrs.PixrsWarning")


@pytest.mark.parametrize(("ra", "dec"), [(252.681, 42.864), (0.00001, -71.3)])
def test_the_pixel_at_an_image_s_sky_position_is_the_one_that_holds_it(tmp_path, ra, dec):
    centre = SkyCoord(ra, dec, unit="deg")
    east, north = np.array([-0.5, 0.3]), np.array([0.72, -0.2])
    sky = centre.spherical_offsets_by(*(a * centre.ra.unit / 3600 for a in (east, north)))
    images = [{"name": n, "ra": s.ra.deg, "dec": s.dec.deg} for n, s in zip("AB", sky, strict=True)]
    lens = double({"images": images}, symmetric=False, center={"ra": ra, "dec": dec})
    ensemble = fit_of(lens, models=6)
    assert ensemble.export(tmp_path / "out.fits") == ()

    kappa, size = ensemble["double"].kappa, ensemble["double"].pixel_size
    rows, columns = (np.rint(offset / size).astype(int) + 5 for offset in (north, -east))
    with fits.open(tmp_path / "out.fits") as parts:
        for name, expected in [("MEAN", kappa.mean(0)), ("STD", kappa.std(0)), ("MODELS", kappa)]:
            found = WCS(parts[name].header).celestial.world_to_array_index(sky)
            values = parts[name].data[..., found[0], found[1]]
            np.testing.assert_array_equal(values, expected[..., rows, columns])
            # A mirrored map would not pass.
            assert not np.allclose(values, expected[..., rows, 10 - columns])


def test_each_lens_has_its_maps_and_tables(ensemble, tmp_path):
    (note,) = ensemble.export(tmp_path / "out.fits")
    assert "quad, double" in note
    with fits.open(tmp_path / "out.fits") as parts:
        parts.verify("exception")
        np.testing.assert_array_equal(parts[0].data, ensemble["quad"].kappa.mean(axis=0))
        cube = parts["MODELS", 2]
        assert cube.header["OBJECT"] == "double"
        np.testing.assert_array_equal(cube.data, ensemble["double"].kappa)
        assert WCS(cube.header).pixel_to_world_values(7, 4, 9) == pytest.approx((0.52, -0.26, 9))
        table = Table.read(parts["QUANTITIES", 2])
        assert table["h0"].quantity.to_value("km/(s Mpc)") == pytest.approx(ensemble.h0)
        assert table["einstein_mass"].unit == "solMass"
        images = Table.read(parts["IMAGES", 1])
        assert list(images["image"]) == ["C", "A1", "A2", "B"]
        assert images["y"].unit == "arcsec"
        assert parse_spec(parts["INPUT"].data.tobytes().decode()) == ensemble.spec


def test_any_name_fits_in_a_header(tmp_path):
    name = "Hückel’s lens = 'x' / END " + "long " * 12 + "name"
    fit_of(double(name=name), models=1).export(tmp_path / "out.fits")
    assert fits.getval(tmp_path / "out.fits", "OBJECT").encode().decode("unicode_escape") == name
