"""The manual's code, run as a reader would run it."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pixrs
import pytest
from astropy.io import fits
from helpers.lenses import EXAMPLES, ROOT
from helpers.manual import follow
from helpers.sphere import pixelated


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


def test_the_tutorial_goes_from_its_table_to_its_figure(tmp_path):
    names = follow("tutorial")

    # What the text says of the result.
    lens = names["lens"]
    assert names["ensemble"].spec.preset == "galaxy"
    assert lens.spec.sources[0].image_names == ("C", "A1", "A2", "B")
    assert lens.spec.sources[0].positions[0].tolist() == [0.381, 1.344]
    assert (abs(np.percentile(lens.theta_E, [16, 84]) / 1.14 - 1) < 0.04).all()
    assert 0 < np.percentile(lens.delay("A1", "A2"), 84) < 1
    assert np.median(names["near_70"].einstein_mass) > np.median(lens.einstein_mass)
    assert (tmp_path / "pg1115.pdf").read_bytes().startswith(b"%PDF")
    page = (tmp_path / "pg1115.html").read_text(encoding="utf-8")
    assert (page.count("<img "), page.count('role="img"')) == (8, 4)


def test_the_cluster_tutorial_goes_from_a_catalogue_to_a_magnification_map():
    lens = follow("clusters")["lens"]
    mass = np.median(lens.enclosed_mass(128 / lens.kpc_per_arcsec[0]))
    assert mass == pytest.approx(8.5e13, rel=0.05)
    low, median, high = (
        fits.getdata(f"maps/magnification_z9{ending}.fits") for ending in ("_p16", "", "_p84")
    )
    assert ((low <= median) & (median <= high)).all()
    assert median[0, 0] < 5 < 100 < median.max()


@pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")
def test_the_recipes():
    names = follow("recipes")
    supernova, joint = names["supernova"], names["joint"]
    low, high = np.percentile(supernova.h0, [16, 84])
    assert 58 < low < 70 < high < 82
    assert np.median(supernova.lenses[0].steepness) > 1.15
    assert np.ptp(np.percentile(names["b1608"].lenses[0].isothermal_sphere_radii, [16, 84])) < 0.25
    assert np.median(supernova.h0) < np.median(joint.h0) < 82
    assert joint.h0.std() < supernova.h0.std()


def test_the_app_s_quad_is_the_example():
    copy = ROOT / "python" / "pixrs" / "app" / "lenses" / "quad.json"
    assert pixrs.read_spec(copy) == pixrs.read_spec(EXAMPLES / "pg1115.json")


def test_every_link_in_the_manual_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
        return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}

    for page in (ROOT / "README.md", EXAMPLES / "README.md", *(ROOT / "docs").glob("*.md")):
        links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
        for path, anchor in links:
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors(target), (page.name, path, anchor)


def test_every_public_name_is_in_the_manual():
    ensemble = pixelated(pixrad=2)
    for page, names in [
        ("python", [*pixrs.__all__, *dir(ensemble), *dir(ensemble.lenses[0])]),
        ("plots", pixrs.plot.__all__),
    ]:
        text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
        shown = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))
        assert {name for name in names if not name.startswith("_")} <= shown
