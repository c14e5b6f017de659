import json

import pytest
from helpers.lenses import DATA, double, example, lens_file

NO_PRIORS = dict.fromkeys(["smoothing", "gradient_cone", "min_steepness", "elongation", "max_skew"])


def test_check_shows_the_lens_as_understood_and_writes_nothing(cli, tmp_path):
    status, report, errors = cli("check", DATA / "inputs" / "order-auto.json")
    assert (status, errors, list(tmp_path.iterdir())) == (0, "", [])
    assert max(map(len, report.splitlines())) <= 80
    rows = [line.split()[:2] for line in report.splitlines() if "0." in line]
    assert [row for row in rows if row[1] in ("min", "saddle")] == [
        ["C", "min"], ["A1", "min"], ["A2", "saddle"], ["B", "saddle"],
    ]  # fmt: skip
    text = " ".join(report.split())
    for words in ('pixels of 0.223"', "Unknowns 117", "7.10 Gyr or more", "H0 up to 138", "MB"):
        assert words in text


def test_json_has_the_exact_range_and_a_forecast_that_grows_with_the_models(cli):
    status, output, _ = cli("check", example("b0957"), "--json")
    found = json.loads(output, parse_constant=pytest.fail)
    assert (status, found["fits"], found["faults"], found["unknowns"]) == (0, True, [], 120)
    assert found["hubble_range"] == pytest.approx([5.193, 62.03], rel=1e-3)
    assert found["lenses"][0]["pixel_size"] == pytest.approx(0.782668, abs=1e-6)
    larger = json.loads(cli("check", example("b0957"), "--json", "--models", 200_000)[1])
    assert larger["expected_bytes"] - found["expected_bytes"] >= 8 * 120 * 199_800
    assert larger["expected_seconds"] > found["expected_seconds"] > 0


def test_a_lens_that_cannot_fit_is_still_shown(cli, tmp_path):
    path = lens_file(tmp_path, double(), h0=140)
    status, report, errors = cli("check", path)
    assert status == 3
    assert "pixrad 5" in report
    assert 'but "h0" fixes it at 6.98 Gyr' in errors
    status, output, _ = cli("check", path, "--json")
    found = json.loads(output)
    assert (status, found["fits"], found["hubble_range"]) == (3, False, None)
    assert found["faults"][0]["cause"] == "hubble_bounds"


def test_a_reversed_double_is_caught_without_sampling(cli):
    status, output, _ = cli("check", DATA / "inputs" / "double-reversed.json", "--json")
    warnings = " ".join(json.loads(output)["warnings"])
    assert status == 0
    assert "The Hubble time comes out over" in warnings
    assert "suggest the order" in warnings


def test_an_unbounded_quantity_is_bad_input(cli, tmp_path):
    status, _, errors = cli("check", lens_file(tmp_path, double(days=None, priors=NO_PRIORS)))
    assert status == 2
    assert "double: nothing limits" in errors
