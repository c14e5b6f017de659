"""A program written against a release keeps working."""

from helpers.lenses import ROOT
from helpers.surface import surface


def test_every_released_name_parameter_flag_and_json_key_is_still_there():
    released = (ROOT / "tests/data/surface-206c0ae.txt").read_text(encoding="utf-8").splitlines()
    assert len(released) > 500
    assert set(released) - set(surface()) == set()
