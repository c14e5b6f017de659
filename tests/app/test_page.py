"""The app in Chromium, by clicking and typing."""

import numpy as np
import pixrs
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from helpers.app import on_screen, open_example, opened, settle
from helpers.lenses import double, lens_file
from PIL import Image

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

IMAGES = [(0.381, 1.344), (-0.947, -0.69), (-1.096, -0.232), (0.722, -0.617)]
GALAXY = (0.31, -0.22)  # from the middle of the picture
PIXEL, SIDE = 0.05, 121
SOURCE = "#lenses-0-sources-0"
MARKUP = '<img src=x onerror="window.ran=1">'


def light(x, y):
    spots = [(0, 0), *IMAGES]
    return sum(
        np.exp(-((x - GALAXY[0] - a) ** 2 + (y - GALAXY[1] - b) ** 2) / 0.012) for a, b in spots
    )


def write_fits(path):
    """Turned by 30°, so that its rows do not run east and west."""
    wcs, (cos, sin) = WCS(naxis=2), (np.cos(np.pi / 6), np.sin(np.pi / 6))
    wcs.wcs.ctype, wcs.wcs.crval, wcs.wcs.crpix = ["RA---TAN", "DEC--TAN"], [170, 50], [61, 61]
    wcs.wcs.cd = np.array([[-cos, sin], [sin, cos]]) * PIXEL / 3600
    places = wcs.pixel_to_world(*np.meshgrid(np.arange(SIDE), np.arange(SIDE)))
    east, north = wcs.pixel_to_world(60, 60).spherical_offsets_to(places)
    noise = np.random.default_rng(0).normal(0, 0.002, (SIDE, SIDE))
    fits.writeto(path, light(-east.arcsec, north.arcsec) + noise, wcs.to_header())


def value(page, selector):
    return page.evaluate(f"document.querySelector({selector!r}).value")


def save(page, name, *kinds):
    page.click("#save")
    page.fill("#save-name", name)
    for kind in kinds:
        page.click(f"#save-{kind}")
    page.click("#confirm")


def assert_quiet(page):
    assert page.seen("Runtime.exceptionThrown", "Log.entryAdded") == []
    urls = [sent["request"]["url"] for sent in page.seen("Network.requestWillBeSent")]
    assert all(url.startswith(("data:", "http://127.0.0.1:")) for url in urls)


def test_from_a_picture_to_a_saved_file(tmp_path):
    write_fits(tmp_path / "field.fits")
    (tmp_path / "mine.json").write_text("precious")
    with opened(tmp_path, "--image", "field.fits") as page:
        page.until("document.getElementById('stage').dataset.tool === 'galaxy'")
        page.click(on_screen(page, GALAXY[0] + 0.04, GALAXY[1] - 0.03))
        page.until("document.getElementById('stage').dataset.tool === 'image'")
        for x, y in IMAGES:
            page.click(on_screen(page, x - 0.04, y + 0.04))
        page.place_of(f"{SOURCE}-images-3-x")
        page.fill("#lenses-0-name", MARKUP)
        page.fill("#lenses-0-z_lens", 0.311)
        page.fill(f"{SOURCE}-z", 0.2)

        # A bad entry shows at its field.
        page.until("document.querySelector('#form p.fault')?.textContent.includes('0.311')")
        assert page.evaluate(f"document.querySelector('{SOURCE}-z').ariaInvalid") == "true"
        page.fill(f"{SOURCE}-z", 1.722)
        page.click("#add-delay")
        page.fill(f"{SOURCE}-delays-0-days", 9.9)
        page.fill(f"{SOURCE}-delays-0-error", 1.1)
        settle(page)
        h0 = page.text("#hubble .headline")
        assert page.text("#arrivals").count("saddle") == 2

        # A reload loses nothing.
        assert_quiet(page)
        page.open(page.evaluate("location.href"))
        settle(page)
        assert (page.text("#hubble .headline"), value(page, "#lenses-0-name")) == (h0, MARKUP)
        assert page.evaluate("window.ran") is None

        # No file is replaced unasked.
        save(page, "mine", "npz", "html")
        page.until("document.getElementById('confirm').textContent === 'Replace'")
        assert (tmp_path / "mine.json").read_text() == "precious"
        assert not (tmp_path / "mine.npz").exists()
        page.click("#confirm")
        page.until("document.getElementById('notice').textContent.includes('Saved')")
        assert_quiet(page)

    (lens,) = pixrs.read_spec(tmp_path / "mine.json").lenses
    found = [(image.x, image.y) for image in lens.sources[0].images]
    assert abs(np.subtract(found, IMAGES)).max() < 0.003
    assert (lens.center.dec - 50) * 3600 == pytest.approx(GALAXY[1], abs=0.003)
    again = pixrs.fit(tmp_path / "mine.json")
    assert np.array_equal(again.points, pixrs.load(tmp_path / "mine.npz").points)
    assert "<h2>Result" in (tmp_path / "mine.html").read_text(encoding="utf-8")


def test_dragging_the_keyboard_and_undoing(tmp_path):
    with opened(tmp_path, lens_file(tmp_path, double(), preset="calibrated")) as page:
        settle(page)
        first, y = page.text("#hubble .headline"), f"{SOURCE}-images-0-y"
        page.drag(page.place_of("#mark-0-0"), on_screen(page, 0, 0.95), on_screen(page, 0.017, 1))
        page.until(f"Math.abs(document.querySelector('{y}').value - 1) < 0.01")
        settle(page)
        assert page.text("#hubble .headline") != first

        dragged = float(value(page, y))
        page.evaluate("document.getElementById('mark-0-0').focus()")
        page.press("ArrowUp")
        assert float(value(page, y)) > dragged
        for _ in range(2):
            page.press("z", control=True)
        settle(page)
        assert (value(page, y), page.text("#hubble .headline")) == ("0.872", first)
        assert_quiet(page)


def test_a_png_is_asked_for_its_scale_and_a_table_for_its_redshifts(tmp_path):
    axis = (np.arange(SIDE) - 60) * PIXEL
    shades = 250 * light(*np.meshgrid(axis, -axis))
    Image.fromarray(shades.astype(np.uint8)).save(tmp_path / "field.png")
    rows = [f"{name} {x} {y}" for name, (x, y) in zip("ABCD", IMAGES, strict=True)]
    (tmp_path / "quad.txt").write_text("\n".join(["image x y", *rows]))
    with opened(tmp_path) as page:
        page.call("Page.setInterceptFileChooserDialog", enabled=True)
        page.click("#open")
        field = page.call("Runtime.evaluate", expression="document.getElementById('file')")
        files = [str(tmp_path / name) for name in ("field.png", "quad.txt")]
        page.call("DOM.setFileInputFiles", files=files, objectId=field["result"]["objectId"])
        page.fill("#table-z-lens", 0.311)
        page.fill("#table-z-source", 1.722)
        page.click("#confirm")
        page.fill("#pixel-size", PIXEL)
        page.click("#confirm")
        settle(page)
        assert "1.14" in page.text("#quantities")
        assert "0.05″ a pixel" in page.text("#picture")
        assert_quiet(page)


def test_a_cluster_shows_its_progress_its_misses_and_counter_images(tmp_path):
    with opened(tmp_path) as page:
        page.evaluate("""new MutationObserver(() => (window.bar ||= progress.value))
            .observe(document.getElementById('progress'), {attributes: true})""")
        open_example(page, "cluster")
        assert page.evaluate("window.bar") > 0
        assert page.evaluate("document.querySelectorAll('#misses tbody tr').length") == 60
        page.click(on_screen(page, -17.5, 6))
        assert page.until("document.querySelectorAll('#probe-found tbody tr').length") >= 3
        assert_quiet(page)
