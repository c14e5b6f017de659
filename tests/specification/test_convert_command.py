import json
from pathlib import Path

import pixrs
import pytest
from helpers.lenses import DATA

REDSHIFTS = ("--z-lens", "0,311", "--z-source", 1.722)
TABLE = DATA / "inputs" / "table-semicolons.csv"


def test_a_converted_table_fits(cli):
    assert cli("convert", TABLE, "-o", "lens.json", "--name", "PG 1115", *REDSHIFTS)[0] == 0
    spec = pixrs.read_spec("lens.json")
    assert spec.lenses[0].name == "PG 1115"
    low, high = pixrs.hubble_range(spec)
    assert low < 14 < high


def test_a_southern_centre_in_sexagesimal(cli):
    Path("t.txt").write_text("id RA Dec\nA 10:00:00 -00:30:01.5\nB 10:00:00 -00:29:59.5\n")
    center = ("--center", "10:00:00", "-00:30:00")
    assert cli("convert", "t.txt", "-o", "lens.json", *center, *REDSHIFTS)[0] == 0
    images = pixrs.read_spec("lens.json").lenses[0].sources[0].images
    assert [(i.name, i.x, i.y) for i in images] == [("A", 0, -1.5), ("B", 0, 0.5)]


@pytest.mark.parametrize(
    "text",
    [
        "Object x y\nA 1.5 0\nB -0.5 0",
        "[Table 1]\nimage x y\nA 1.5 0\nB -0.5 0",
        "\\hline\n{\\bf Image} & $x$ & $y$ \\\\\nA & 1.5 & 0 \\\\\nB & -0.5 & 0",
    ],
)
def test_a_table_is_not_taken_for_a_lens_file(cli, text):
    Path("t.txt").write_text(text)
    assert cli("convert", "t.txt", "-o", "lens.json", *REDSHIFTS)[0] == 0
    assert [i.x for i in pixrs.read_spec("lens.json").lenses[0].sources[0].images] == [1.5, -0.5]


def test_pixelens_defaults_are_spelt_out(cli):
    Path("in").write_text("object Q pixrad 5 redshifts 0.5 2 double 1.5 0 -0.5 0 40")
    assert cli("convert", "in", "-o", "lens.json")[0] == 0
    data = json.loads(Path("lens.json").read_text())
    (lens,) = data["lenses"]
    assert (data["models"], lens["symmetric"], lens["maprad"]) == (100, False, 2.4)
    assert lens["priors"]["smoothing"] == "pixelens"
    assert pixrs.read_spec("lens.json") == pixrs.read_spec("in")


def test_a_pixelens_oddity_is_told_once(cli):
    Path("in").write_text("object Q pixrad 5 redshifts 0.5 2 double 1.5 0 -0.5 0 1200")
    assert "only a lower limit" in cli("convert", "in", "-o", "lens.json")[1]
    spec = pixrs.read_spec("lens.json")
    assert (spec.lenses[0].sources[0].delays[0].days, spec.caveats) == ((1200, None), ())


def test_a_lens_file_is_put_in_order(cli):
    assert cli("convert", DATA / "inputs" / "order-auto.json", "-o", "lens.json")[0] == 0
    (source,) = pixrs.read_spec("lens.json").lenses[0].sources
    assert (source.order, source.image_names) == ("listed", ("C", "A1", "A2", "B"))


def test_options_for_a_table_are_not_dropped_in_silence(cli):
    status, _, err = cli("convert", DATA / "inputs" / "no-parities.json", "-o", "x", *REDSHIFTS)
    assert status == 2
    assert "--z-lens" in err


@pytest.mark.parametrize("output", ["table.csv", "notes.txt"])
def test_only_a_lens_file_is_replaced(cli, output):
    Path("table.csv").write_bytes(TABLE.read_bytes())
    Path("notes.txt").write_text("a night's work")
    before = Path(output).read_bytes()
    assert cli("convert", "table.csv", "-o", output, *REDSHIFTS)[0] == 2
    assert Path(output).read_bytes() == before
    assert [cli("convert", "table.csv", "-o", "a.json", *REDSHIFTS)[0] for _ in "12"] == [0, 0]


def test_a_failure_writes_nothing(cli):
    status, _, err = cli("convert", TABLE, "-o", "lens.json", "--z-lens", 2, "--z-source", 1)
    assert (status, Path("lens.json").exists()) == (2, False)
    assert "behind the lens" in err
