import json

import numpy as np
import pixrs
import pytest
from helpers.lenses import double, lens_file, spec_of
from pixrs.presentation.study_tables import verdict
from pixrs.studies.calibration import scores
from pixrs.studies.repeated_fit import Trial

pytest.importorskip("lenstronomy")


def gaussian_trials(bias, width):
    """Fits whose medians scatter by 5 about 100 + `bias`, with intervals of this half-width."""
    rng = np.random.default_rng(0)
    centres = rng.normal(100 + bias, 5, 400)
    return {"power-law": [Trial.of(rng.normal(centre, width, 100)) for centre in centres]}


def test_honest_intervals_score_their_level():
    frame = scores(gaussian_trials(0, 5), 100)
    row = frame.row(0, named=True)
    for key, expected in {"bias": 0, "coverage_68": 0.68, "coverage_95": 0.95}.items():
        assert row[key] == pytest.approx(expected, abs=2.5 * row[f"{key}_error"])
    assert row["bias_error"] == pytest.approx(0.05 / 20, rel=0.1)
    assert row["coverage_68_error"] == pytest.approx(np.sqrt(0.68 * 0.32 / 400), rel=0.1)
    assert "No bias" in verdict(frame)


def test_biased_and_narrow_intervals_are_found_out():
    frame = scores(gaussian_trials(4, 2), 100)
    assert frame["bias"][0] == pytest.approx(0.04, abs=0.006)
    assert "too high" in verdict(frame)
    assert "95 % interval holds the truth only" in verdict(frame)


def test_failures_are_counted_and_leave_no_nan():
    fitted = Trial.of(np.linspace(60, 80, 50))
    frame = scores({"power-law": [Trial("no model fits")], "composite": [fitted]}, 70)
    assert frame["failed"].to_list() == [1, 0, 1]
    assert frame["coverage_95"].to_list() == [None, 1, 1]
    assert frame["coverage_95_error"][1] > 0.2
    assert "1 of 2 samples could not be fitted" in verdict(frame)


def test_a_wrong_assumption_shows_as_bias():
    """H0 goes as the projected slope that is assumed over the true one."""
    spec = spec_of(double(pixrad=6, priors={"ring_slope": [0.95, 1.05]}), models=40)
    keys = {"samples": 8, "family": "power-law", "external_convergence": 0, "threads": 1}
    right, wrong = (pixrs.calibrate(spec, slope=(s, 0), **keys)["bias"][0] for s in (2.0, 2.3))
    assert abs(right) < 0.08
    assert (1 + wrong) / (1 + right) == pytest.approx(1 / 1.3, abs=0.06)


def test_the_true_h0_keeps_within_the_files_range():
    spec = spec_of(double(), h0=[80, 100], models=20)
    assert pixrs.calibrate(spec, samples=2, family="power-law", threads=1)["true_h0"][0] == 90
    with pytest.raises(pixrs.SpecError, match="outside"):
        pixrs.calibrate(spec, h0=70)


def test_the_command(cli, tmp_path):
    words = "calibrate", lens_file(tmp_path, double(symmetric=False), models=20), "--samples", 4
    status, out, _ = cli(*words, "--json", "--plot", "c.png")
    result = json.loads(out)
    assert (status, result["samples"], result["family"]) == (0, 4, "both")
    assert [len(family["trials"]) for family in result["families"]] == [2, 2]
    assert "symmetric" in result["warnings"][0]
    assert (tmp_path / "c.png").stat().st_size > 1000
    status, out, _ = cli(*words, "--threads", 1)
    assert f"{100 * result['bias']:+.1f} ±" in out
