import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from PIL import Image
from pixrs import SpecError
from pixrs.formats.picture import read_picture
from pixrs.specification.sky import offset

CENTER = (110.83, -73.45)


def turned_fits(path, star, turn=30.0):
    """A picture with one bright pixel. Returns that pixel's RA and Dec."""
    wcs, c, s = WCS(naxis=2), np.cos(np.radians(turn)), np.sin(np.radians(turn))
    wcs.wcs.ctype, wcs.wcs.crval, wcs.wcs.crpix = ["RA---TAN", "DEC--TAN"], CENTER, [30, 25]
    wcs.wcs.cd = np.array([[-c, s], [s, c]]) * 0.05 / 3600
    values = np.random.default_rng(0).normal(0, 1, (60, 80))
    values[star[1], star[0]], values[0, 0] = 1000, np.nan
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(values, wcs.to_header())]).writeto(path)
    return [float(angle) for angle in wcs.pixel_to_world_values(*star)]


def brightest(picture, sky_center=None):
    x, y = np.meshgrid(*[np.linspace(-2, 2, 401)] * 2)
    values = np.nan_to_num(picture.sampled(x, y, sky_center).brightness)
    return [axis[values == values.max()].mean() for axis in (x, y)]


@pytest.mark.parametrize("name", ["a.fits", "a.fits.gz"])
def test_a_turned_fits_picture_is_set_north_up(name, tmp_path):
    star = turned_fits(tmp_path / name, (50, 10))
    for picture in map(read_picture, (tmp_path / name, (tmp_path / name).read_bytes())):
        assert picture.pixel_size == pytest.approx(0.05)
        assert brightest(picture, CENTER) == pytest.approx(offset(*star, *CENTER), abs=0.005)
        assert picture.shades()[[10, 0], [50, 0]].tolist() == [255, 0]
    with pytest.raises(SpecError, match="outside"):
        picture.center((110.9, -73.45))


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L", "P", "I;16"])
def test_a_png_has_its_first_row_at_the_top(mode, tmp_path):
    values = np.zeros((41, 61), np.uint8)
    values[5, 50] = 255
    Image.fromarray(values).convert(mode).save(path := tmp_path / "a.png")
    assert brightest(read_picture(path, pixel_size=0.05)) == pytest.approx([1, 0.75], abs=0.006)
    moved = read_picture(path, pixel_size=0.05, center_pixel=(50, 15))
    assert brightest(moved) == pytest.approx([0, 1], abs=0.006)
    assert moved.shades()[35, 50].min() == 255
    with pytest.raises(SpecError, match="--pixel-size"):
        brightest(read_picture(path))


def test_what_is_no_picture_is_refused(tmp_path):
    turned_fits(path := tmp_path / "a.fits", (1, 1))
    fits.writeto(tmp_path / "cube.fits", np.zeros((5, 4, 4)))
    for source in (b"", b"id x y", path.read_bytes()[:7000], tmp_path, tmp_path / "cube.fits"):
        with pytest.raises(SpecError, match="cannot use"):
            read_picture(source)
    for keys in ({"pixel_size": 0}, {"pixel_size": float("nan")}, {"center_pixel": 3}):
        with pytest.raises(SpecError, match="pixel"):
            read_picture(path, **keys)
