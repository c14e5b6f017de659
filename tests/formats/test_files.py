"""JSON as it gets saved and typed, and what is promised of the files that pixrs writes."""

import json
import subprocess
import sys

import pixrs
import pytest
from helpers.lenses import DATA, double, example, quad
from pixrs.formats.lens_json import format_spec
from pixrs.formats.specs import parse_spec
from pixrs.specification import ordering, resolve
from pixrs.specification.presets import PRESETS, Preset

CLEAN = example("b1115").read_text()
VERSION_1 = DATA / "lenses" / "version-1.json"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("// Genève\n" + CLEAN.replace("-", "–")).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", '  # a "comment", {\n'),
        CLEAN.replace("[\n", "[ /* it's\nlong */\n"),
        CLEAN.replace("}\n", "},\n").rstrip(",\n"),
        CLEAN.replace("-", "−").replace("  ", "\u00a0"),
        CLEAN.replace('"', "'").replace("true", "True"),
        CLEAN.replace('"min"', "“Minimum”").replace("z_lens", "Z_Lens").replace('"x"', '"X"'),
        CLEAN.replace("0.355", "0,355").replace("13.3", '"13,3"').replace("1.322", "+1.322"),
        CLEAN.replace("0.311", ".311").replace(": 8", ": 8.0"),
        "PG 1115+080, from HST\n\n" + CLEAN,
        f"```json\n{CLEAN}```\n",
        CLEAN.replace("{", '{"$schema": "lens.schema.json",', 1),
    ],
    ids=lambda _: "",
)
def test_files_as_saved(read, content):
    assert read(content) == parse_spec(CLEAN)


def test_comment_marks_in_names_are_kept(read):
    name = "a // b # c /* d */, ] it's −1"
    assert read(CLEAN.replace("B1115+080", name) + "// end").lenses[0].name == name


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"PK\3\4", "archive"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("[1, 2]", "one object"),
        ("image,x,y\nA,1,2", "pixrs convert"),
        (CLEAN[:300], "cut off|line 1[0-9]"),
        (CLEAN.replace('"pixrad": 8,', '"pixrad": 8'), "line 7: not valid JSON"),
        (
            CLEAN.replace('"pixrad": 8', '"pixrad": 8, "pixrad": 9'),
            'line 6.*"pixrad" appears twice',
        ),
        (CLEAN.replace('"pixrad": 8', '"pixrad": 8, "PIXRAD": 9'), "appears twice"),
        (CLEAN.replace("0.355", "NaN"), 'line 13, .*image "C", x: must be a finite number'),
        (CLEAN.replace("13.3", "[1, Infinity]"), "for an open end write null"),
        (CLEAN.replace("13.3", "1e999"), "finite"),
        (CLEAN.replace("13.3", "9" * 5000), "finite"),
        (CLEAN.replace("13.3", '"1,330"'), "thousands separator"),
        (CLEAN.replace("13.3", "[13,3, 14,5]"), "with a point, not a comma"),
        (CLEAN.replace('"pixrad"', '"h0"'), "belongs at the top"),
        (CLEAN.replace("0.355", "true"), "must be a number"),
        (CLEAN.replace("{", '{"resolved": 3,', 1), "upgrade"),
    ],
    ids=lambda _: "",
)
def test_faults_name_their_cause(read, content, message):
    with pytest.raises(pixrs.SpecError, match=message):
        read(content)


def test_all_faults_come_at_once(read):
    first = quad(pixrad=0, z_lens=3, shear={"angel": 3})
    second = double({"delays": [{"from": "A", "to": "Q", "days": 3}]}, symmetric="perhaps")
    with pytest.raises(pixrs.SpecError) as caught:
        read({"models": -1, "lenses": [first, second]})
    title, *faults = str(caught.value).split("\n- ")
    assert title.endswith("has 6 problems:")
    places = ("models", '"quad", pixrad', '"quad", shear', '"quad", source 1, z')
    for place in (*places, '"double", symmetric', '"double", source 1, delay 1, to'):
        assert sum(fault.startswith("line ") and f"{place}: " in fault for fault in faults) == 1


def test_a_name_cannot_steer_the_terminal(read):
    with pytest.raises(pixrs.SpecError) as caught:
        read({"lenses": [quad(name="\x1b[2J", pixrad=0)]})
    assert "\x1b" not in str(caught.value)


def test_version_1_keeps_its_meaning():
    spec = pixrs.read_spec(VERSION_1)
    assert resolve(spec) is spec
    written, kept = json.loads(format_spec(spec)), json.loads(VERSION_1.read_text())
    assert (kept.pop("resolved"), written["resolved"]) == (1, 2)

    def holds(new, old):
        if isinstance(old, dict):
            return all(holds(new[key], value) for key, value in old.items())
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old

    assert holds(written, kept)
    assert spec.time_scale(spec.lenses[0]) == pytest.approx(3.3431931802, rel=1e-9)


def test_a_resolved_file_outlives_its_preset_and_the_order_finder(monkeypatch):
    spec = resolve(pixrs.Spec(preset="calibrated", lenses=[quad({"order": "auto"}, maprad=None)]))
    data = json.loads(format_spec(spec))
    del data["lenses"][0]["priors"]["max_kappa"]  # as if the key had been invented since
    later = Preset(lambda *_: 9.0, {"symmetric": False}, {"max_kappa": 3.0, "elongation": 0.3})
    monkeypatch.setitem(PRESETS, "calibrated", later)
    monkeypatch.setattr(ordering, "predict", None)
    assert parse_spec(json.dumps(data)).to_dict() == spec.to_dict()
    del data["resolved"]
    assert resolve(parse_spec(json.dumps(data))).lenses[0].priors.max_kappa == 3


def test_reading_a_lens_loads_nothing_slow():
    script = (
        "import sys; from pixrs import read_spec; from pixrs.specification import *;"
        "review(resolve(read_spec(sys.argv[1])));"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, example("b1115")], text=True)
    slow = {"astropy", "scipy", "polars", "pixrs.formats.tables", "pydantic.plugin._loader"}
    assert "pydantic" in loaded.split()
    assert slow.isdisjoint(loaded.split())


def test_version_2_keeps_its_meaning():
    spec = pixrs.read_spec(VERSION_1.with_name("version-2.json"))
    assert resolve(spec) is spec
    assert spec == pixrs.load(DATA / "ensembles" / "format-2-galaxy.npz").spec
    assert (spec.population.scatter, spec.lenses[0].kinematics[0].km_s) == (0.16, 235.7)
