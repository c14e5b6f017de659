import json

import numpy as np
import pixrs
import polars as pl
import pytest
from helpers.lenses import double, example, lens_file, quad, spec_of
from pixrs.analysis.shifts import Spread
from pixrs.fitting.preparing import prepare
from pixrs.studies.repeated_fit import Trial, run_trial
from pixrs.studies.variations import SETTINGS


def all_but(*settings):
    return [setting for setting in SETTINGS if setting not in settings]


@pytest.fixture(scope="module")
def spec():
    return spec_of(quad(pixrad=5), double(), models=100)


@pytest.fixture(scope="module")
def frame(spec):
    return pixrs.sensitivity(spec, threads=1)


def test_every_kind_of_change_is_tried_and_ranked(frame):
    of_galaxies = "shape", "convergence", "center", "anisotropy", "profile"
    assert set(frame["setting"]) == {"baseline", *all_but(*of_galaxies)}
    assert frame["setting"][0] == "baseline"
    ranks = frame["significance"].drop_nulls()
    assert ranks.is_sorted(descending=True)
    assert ranks[0] > 3
    assert {"without quad", "without double"} < set(frame["change"])
    assert "smoothing as in the paper" not in frame["change"]  # It would change nothing.


def test_rows_are_the_fits_that_they_name(spec, frame):
    assert frame["h0"][0] == pytest.approx(np.median(pixrs.fit(spec, threads=1).h0))
    steeper = [lens.replace(priors={"min_steepness": 0.75}) for lens in spec.lenses]
    expected = np.median(pixrs.fit(spec.replace(lenses=steeper), models=1000, threads=1).h0)
    row = frame.row(by_predicate=pl.col("change") == "min_steepness + 0.25", named=True)
    assert row["h0"] == pytest.approx(expected, abs=3 * row["noise"])
    assert row["shift"] == pytest.approx(row["h0"] - frame["h0"][0])


def test_the_noise_is_the_scatter_between_runs():
    runs = pixrs.fit(spec_of(double(pixrad=4)), models=20_000, threads=1).h0.reshape(100, -1)
    scatter = np.median(runs, axis=1).std()
    assert np.mean([Trial.of(run).h0_noise for run in runs]) == pytest.approx(scatter, rel=0.2)
    # The control: shuffling hides the likeness of successive models, and so understates it.
    shuffled = np.random.default_rng(0).permuted(runs, axis=1)
    assert np.mean([Trial.of(run).h0_noise for run in shuffled]) < 0.8 * scatter


def test_a_galaxy_s_noise_includes_that_of_its_weighted_sample():
    def baseline(seed):
        problem = prepare(example("pg1115"), models=100_000, seed=seed)
        return run_trial(problem, 1)

    trials = [baseline(seed) for seed in range(1, 13)]
    scatter = np.std([trial.h0 for trial in trials], ddof=1)
    frame = pixrs.sensitivity(example("pg1115"), models=100_000, skip=SETTINGS, threads=1)
    assert 0.5 < frame["noise"][0] / scatter < 2
    assert trials[0].h0_noise < 0.3 * scatter  # The control: the models alone do not show it.


def test_the_spread_leaves_out_dropped_lenses():
    rows = {"setting": ["baseline", "cone", "shear", "left_out"], "h0": [70.0, 76.0, None, 99.0]}
    spread = Spread.of(pl.DataFrame(rows).with_columns(h0_q16=68.0, h0_q84=71.0))
    assert (spread.within, spread.between, spread.ratio) == ((68, 71), (70, 76), 2)


def test_a_change_that_nothing_fits_is_a_row():
    lens = double(priors={"ring_slope": [0.9, 1.1]})
    shortest, _ = pixrs.hubble_range(spec_of(lens), threads=1)
    spec = spec_of(lens, hubble_time=[1, 1.01 * shortest], models=20)
    last = pixrs.sensitivity(spec, skip=all_but("steepness"), threads=1).row(-1, named=True)
    assert (last["change"], last["status"], last["h0"]) == (
        "ring_slope − 0.1",
        "no model fits",
        None,
    )


@pytest.mark.parametrize(
    ("spec", "keys", "words"),
    [
        (spec_of(double(days=None)), {}, "no delay"),
        (spec_of(double(), h0=70), {}, "fixes"),
        (spec_of(double()), {"models": 5}, "20 or more"),
        (spec_of(double()), {"skip": ["colour"]}, "colour"),
    ],
)
def test_refusals(spec, keys, words):
    with pytest.raises(pixrs.SpecError, match=words):
        pixrs.sensitivity(spec, **keys)


def test_the_command(cli, tmp_path):
    words = "sensitivity", lens_file(tmp_path, double()), "--skip", ",".join(all_but("cone"))
    status, out, _ = cli(*words, "--json", "--plot", "s.pdf")
    result = json.loads(out)
    assert (status, len(result["changes"])) == (0, 2)
    assert result["spread"]["within"] == [result["baseline"][f"h0_q{q}"] for q in (16, 84)]
    assert (tmp_path / "s.pdf").read_bytes().startswith(b"%PDF")
    status, out, _ = cli(*words)
    assert out.index("gradient cone") < out.index("Within") < out.index("Between")


def test_lenses_that_do_not_fit_as_given_are_an_error(cli, tmp_path):
    assert cli("sensitivity", lens_file(tmp_path, double(), hubble_time=[1, 2]))[0] == 3
