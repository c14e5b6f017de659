import json
import re

import jsonschema
import pytest
from helpers.lenses import DATA, EXAMPLES, ROOT, quad
from pixrs.formats.json_schema import lens_schema
from pixrs.specification import limits

SCHEMA = lens_schema()
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
MANUAL = ROOT / "docs" / "lens-file.md"


def test_the_published_schema_is_current(cli):
    VALIDATOR.check_schema(SCHEMA)
    published = json.loads((ROOT / "docs" / "lens.schema.json").read_text())
    assert published == json.loads(cli("schema")[1]), "run: pixrs schema > docs/lens.schema.json"


@pytest.mark.parametrize(
    "path", sorted([*EXAMPLES.glob("*.json"), *DATA.glob("lenses/*.json")]), ids=lambda p: p.stem
)
def test_lens_files_pass(path):
    VALIDATOR.validate(json.loads(path.read_text()))


def test_short_forms_pass():
    VALIDATOR.validate({"cosmology": "Planck18", "h0": [0, 90], "lenses": [quad(shear=True)]})


@pytest.mark.parametrize(
    "lens", [quad(pixradius=8), quad(pixrad=0), quad(sources=[]), quad({"delays": [{"days": 3}]})]
)
def test_faults_fail(lens):
    assert not VALIDATOR.is_valid({"lenses": [lens]})


def test_the_manual_has_every_key_and_limit():
    manual = MANUAL.read_text()
    keys = {key for kind in (SCHEMA, *SCHEMA["$defs"].values()) for key in kind["properties"]}
    assert keys - set(re.findall(r'[`"]([\w$]+)[`"]', manual)) == set()
    for name in ("NESTING", "LENSES", "IMAGES", "DELAYS", "MODELS", "PIXRAD", "ROWS"):
        assert f" {getattr(limits, f'MAX_{name}'):,} " in manual
