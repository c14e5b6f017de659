import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from helpers.lenses import fit_of, quad
from matplotlib.figure import Figure
from PIL import Image
from pixrs import plot

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

RA, DEC = 169.57, 60.0


@pytest.fixture(scope="module")
def fitted():
    return fit_of(quad(center={"ra": RA, "dec": DEC}), models=30)


def picture_of_image_c(path):
    """South is up and the lens is off centre, so only the sky coordinates can place it."""
    wcs = WCS(naxis=2)
    wcs.wcs.ctype, wcs.wcs.crval, wcs.wcs.crpix = ["RA---TAN", "DEC--TAN"], [RA, DEC], [70, 50]
    wcs.wcs.cdelt = [0.05 / 3600, -0.05 / 3600]
    column, row = wcs.world_to_pixel_values(RA - 0.355 / 3600 / 0.5, DEC + 1.322 / 3600)
    rows, columns = np.indices((120, 120))
    fits.writeto(path, np.exp(-((columns - column) ** 2 + (rows - row) ** 2) / 8), wcs.to_header())


def test_the_marks_fall_on_the_picture_s_images(fitted, tmp_path):
    picture_of_image_c(tmp_path / "a.fits")
    ax = plot.overlay(fitted, tmp_path / "a.fits", Figure().add_subplot(), stretch="linear")
    shades, (left, right, bottom, top) = ax.images[0].get_array(), ax.images[0].get_extent()
    row, column = (np.argwhere(shades == shades.max()).mean(axis=0) + 0.5) / shades.shape
    brightest = left + column * (right - left), bottom + row * (top - bottom)
    assert brightest == pytest.approx((0.355, 1.322), abs=0.03)
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert abs(lines["predicted"] - brightest).max(axis=1).min() < 0.03
    keys = {text.get_text() for text in ax.get_legend().get_texts()}
    assert {r"$\kappa$ = 1", "critical curve", "listed image", "predicted"} <= keys


def test_the_commands_take_a_picture(fitted, ensemble, cli, tmp_path):
    fitted.save(tmp_path / "a.npz")
    ensemble.save(tmp_path / "two.npz")
    Image.new("RGB", (90, 60)).save(tmp_path / "a.png")
    only = ("-o", "out", "--only", "overlay", "--dpi", 40)
    status, output, error = cli("plot", "a.npz", *only, "--image", "a.png", "--pixel-size", 0.05)
    assert (status, output.strip()) == (0, "out/quad_overlay.png")
    assert "middle of the picture" in error
    for words, mend in [
        (("a.npz",), "--image"),
        (("a.npz", "--image", "a.png"), "--pixel-size"),
        (("a.npz", "--image", "a.png", "--pixel-size", 1, "--stretch", "x"), "asinh"),
        (("a.npz", "--image", "a.png", "--pixel-size", 1, "--center-pixel", 95, 0), "outside"),
        (("two.npz", "--image", "a.png", "--pixel-size", 1), "--lens: quad, double"),
    ]:
        status, _, error = cli("plot", *words, *only)
        assert status == 2
        assert mend in error
