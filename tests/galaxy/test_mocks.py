"""The galaxy preset on mocks, whose light bending is lenstronomy's."""

import runpy

import numpy as np
import pytest
from helpers.lenses import EXAMPLES

SCRIPT = runpy.run_path(str(EXAMPLES / "check_galaxy.py"))


def measured(words):
    frame, verdicts = SCRIPT["measure"](SCRIPT["parser"].parse_args(words.split()))
    return frame.row(-1, named=True), verdicts


def test_dispersions_recover_h0_when_the_mean_slope_is_unusual():
    row, _ = measured("--samples 1 --family power-law --slope 2.25 --kinematics")
    assert abs(row["bias"]) < 2.5 * row["half_width"] < 0.08


def test_without_them_the_usual_slope_would_not():
    args = SCRIPT["parser"].parse_args(["--slope", "2.25"])
    spec, _ = SCRIPT["mock_sample"](args, "power-law", args.seed)
    usual = SCRIPT["prepare"](spec.replace(population={"mean_slope": 2.08}))
    assert SCRIPT["run_trial"](usual, None).h0 < 0.92 * 70


@pytest.mark.slow
def test_h0_is_unbiased_and_the_intervals_hold_the_truth():
    row, verdicts = measured("--samples 40 --singles 8")
    assert (row["failed"], abs(row["bias"]) < 0.015, row["scatter"] < 0.045) == (0, True, True)
    assert 0.62 <= row["coverage_68"] <= 0.8
    for name in ("H0", "magnifications", "delays, from H0"):
        assert 0.62 <= np.mean(verdicts[name]) <= 0.8, name
    assert np.mean(verdicts["no warning"]) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("slope", [1.9, 2.25])
def test_dispersions_leave_no_bias(slope):
    row, _ = measured(f"--samples 16 --family power-law --slope {slope} --kinematics")
    assert abs(row["bias"]) < 0.02
