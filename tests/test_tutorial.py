"""The manual's code, run as a reader would run it."""

import re
import runpy

import matplotlib.pyplot as plt
import numpy as np
import pixrs
from helpers.lenses import ROOT
from helpers.sphere import pixelated


def test_the_tutorial_goes_from_its_table_to_its_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    names = runpy.run_path(str(ROOT / "docs" / "images" / "make.py"))["run_tutorial"]()
    plt.close("all")

    # What the text says of the result.
    lens = names["lens"]
    assert names["ensemble"].spec.preset == "calibrated"
    assert lens.spec.sources[0].image_names == ("C", "A1", "A2", "B")
    assert lens.spec.sources[0].positions[0].tolist() == [0.355, 1.322]
    assert (abs(np.percentile(lens.theta_E, [16, 84]) / 1.14 - 1) < 0.04).all()
    assert 0 < np.percentile(lens.delay("A1", "A2"), 84) < 1
    assert np.median(names["near_70"].steepness) > np.median(lens.steepness)
    assert (tmp_path / "pg1115.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "pg1115.html").read_text(encoding="utf-8").count("<img ") == 11


def test_every_public_name_is_in_the_manual():
    ensemble = pixelated(pixrad=2)
    for page, names in [
        ("python", [*pixrs.__all__, *dir(ensemble), *dir(ensemble.lenses[0])]),
        ("plots", pixrs.plot.__all__),
    ]:
        text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
        shown = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))
        assert {name for name in names if not name.startswith("_")} <= shown
