import base64
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from helpers.browser import browser
from helpers.lenses import double, fit_of, quad
from matplotlib import colormaps
from pixrs import __version__
from pixrs.analysis.statistics import Estimate
from pixrs.cli import main
from pixrs.formats.specs import parse_spec
from pixrs.presentation.intervals import median_and_range, plus_minus, with_errors

MARKUP = '</script><img src=x onerror="window.ran=1"><!-- $\\a$ &lt;\''
IMAGE = "<i>B"


@pytest.fixture(scope="module")
def fitted():
    """Two lenses, one of which has four sources."""
    images = [{"name": "A", "x": 0.017, "y": 0.872}, {"name": IMAGE, "x": -0.206, "y": -0.291}]
    source = {"images": images, "delays": [{"from": "A", "to": IMAGE, "days": 49.5}]}
    lens = double(source, name=MARKUP, symmetric=False, note=MARKUP)
    for name, shift in [("<u>", 0.02), ("c", -0.02), ("d", 0.04)]:
        moved = [image | {"x": image["x"] + shift} for image in images]
        lens["sources"].append({"name": name, "z": 1.547, "images": moved, "tolerance": 0.05})
    with pytest.warns(UserWarning):  # noqa: PT030 (any warning will do, to be shown in the page)
        return fit_of(lens, quad(), models=20, seed=4321)


@pytest.fixture(scope="module")
def page(fitted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    fitted.save(folder / "in.npz")
    assert main(["report", str(folder / "in.npz"), "-o", str(folder / "out.html")]) == 0
    with browser(folder / "profile") as page:
        page.open(folder / "out.html")
        yield page


def each(page, selector, value="e.textContent"):
    return page.evaluate(f"[...document.querySelectorAll({selector!r})].map((e) => {value})")


def rows(page, section):
    cells = each(page, f"{section} tr", "[...e.cells].map((cell) => cell.textContent)")
    return {first: rest for first, *rest in reversed(cells)}


def test_the_page_loads_without_errors_and_fetches_nothing(page):
    assert page.seen("Runtime.exceptionThrown", "Log.entryAdded") == []
    urls = [sent["request"]["url"] for sent in page.seen("Network.requestWillBeSent")]
    assert [url for url in urls if not url.startswith("data:")] == [page.evaluate("location.href")]
    widths = each(page, "img", "e.naturalWidth")
    assert len(widths) == (5 + 3 * 3) + (5 + 3)  # for each lens, and for up to three of its sources
    assert min(widths) > 500


def test_names_that_are_markup_stay_text(page, fitted):
    assert each(page, "h2") == ["Result", MARKUP, "quad", "Diagnostics", "Input"]
    assert page.evaluate("window.ran") is None
    assert each(page, "i, u, img[src=x]") == []
    assert rows(page, "#lens-1")[f"A → {IMAGE}"] == ["49.5", "49.5", "–"]
    assert parse_spec(each(page, "#input pre")[0]) == fitted.spec
    assert f"pixrs {__version__}, with seed 4321" in each(page, "#input")[0]


def test_warnings_and_diagnostics_are_shown(page, fitted):
    shown = [text.removeprefix("Warning. ") for text in each(page, ".warning")]
    assert shown == [warning.replace("`", "") for warning in fitted.warnings] != []
    assert {"R-hat", "Lever error", "Worst residual"} <= set(rows(page, "#diagnostics"))


def test_printed_intervals_are_percentiles_of_the_models(page, fitted):
    lens = fitted["quad"]
    for section, label, values in [
        ("#result", "H0 (km/s/Mpc)", fitted.h0),
        ("#lens-2 .overview", "Einstein radius (″)", lens.theta_E),
        ("#lens-2", "C → B", lens.delay("C", "B")),
    ]:
        cells = rows(page, section)[label]
        place = next(n for n, cell in enumerate(cells) if " to " in cell)
        printed = [cells[0 if section == "#result" else place - 1], *cells[place].split(" to ")]
        decimals = len(printed[0].partition(".")[2])
        assert printed == [f"{q:.{decimals}f}" for q in np.percentile(values, [50, 16, 84])]
    assert rows(page, "#lens-2")["A2"][3] == with_errors(
        Estimate.of(lens.image_magnifications()[:, 2])
    )


def test_the_viewer_steps_through_the_models(page, fitted):
    def act(selector, action):
        each(page, f"#lens-1 {selector}", action)
        return each(page, "#lens-1 output")[0]

    first = each(page, "#lens-1 .contours", "e.getAttribute('d')")
    assert act(".back", "e.click()") == "model 19"
    assert act(".forward", "e.click()") == "model 0"
    assert act("input", "(e.value = 7, e.dispatchEvent(new Event('input')))") == "model 7"
    assert each(page, "#lens-2 output") == ["model 0"]
    assert first[0] != each(page, "#lens-1 .contours", "e.getAttribute('d')")[0] != ""
    h0 = rows(page, "#lens-1 .facts")["H₀ (km/s/Mpc)"][0]
    assert float(h0) == pytest.approx(fitted.h0[7], abs=0.051)

    # The canvas is model 7's map, with north at the top.
    (pixels,) = each(page, "#lens-1 canvas", "[...e.getContext('2d').getImageData(0,0,11,11).data]")
    pixels, kappa = np.reshape(pixels, (11, 11, 4))[::-1], fitted[MARKUP].kappa[7]
    assert pixels[0, 0, 3] == 0
    palette = colormaps["magma"](np.arange(256), bytes=True)
    shades = np.abs(pixels[2:9, 2:9, None] - palette).sum(axis=3).argmin(axis=2).ravel()
    assert (np.diff(shades[kappa[2:9, 2:9].ravel().argsort()]) >= 0).all()
    assert np.ptp(shades) > 50

    act("select", "(e.selectedIndex = 1, e.dispatchEvent(new Event('change')))")
    assert each(page, "#lens-1 .layer", "getComputedStyle(e).display != 'none'") == [
        False,
        True,
        False,
        False,
    ]
    act(".play", "e.click()")
    page.evaluate("new Promise((done) => setTimeout(done, 400))")
    assert act(".play", "e.click()") != "model 7"


def test_the_page_fits_a_phone(page):
    page.resize(400, 800)
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_jupyter_gets_tables_and_pictures_and_no_script(fitted):
    for html, pictures in [(fitted._repr_html_(), 0), (fitted[MARKUP][0]._repr_html_(), 2)]:
        tags, texts, parser = [], [], HTMLParser()
        parser.handle_starttag = lambda name, _, tags=tags: tags.append(name)
        parser.handle_data = texts.append
        parser.feed(html)
        assert MARKUP in texts
        assert "table" in tags
        assert ("svg" in tags) == (not pictures)
        assert not {"script", "style", "i"} & set(tags)
        found = re.findall(r'src="data:image/png;base64,([^"]+)"', html)
        assert [base64.b64decode(data)[1:4] for data in found] == [b"PNG"] * pictures


def test_errors_are_rounded_to_two_figures():
    assert plus_minus(Estimate(71.234, 63.21, 77.46, 0)) == ("71.2", "6.2", "8.0")
    assert plus_minus(Estimate(423.4, 301.0, 499.9, 0)) == ("423", "76", "122")
    assert median_and_range(Estimate(-1e-5, -0.0123, 0.0456, 0)) == ("0.000", "-0.012 to 0.046")
