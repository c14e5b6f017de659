"""`calibrate`: how a user's settings do on lenses like theirs whose answer is known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl

from pixrs.analysis.remarks import warn
from pixrs.constraints.problem import Problem
from pixrs.fitting.preparing import SpecLike, prepare
from pixrs.presentation.progress_bars import progress_bar
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec, resolve
from pixrs.specification.limits import MAX_SEED
from pixrs.studies.arguments import check_count
from pixrs.studies.mocks.galaxies import BOTH, REAL_SLOPE, Population, families
from pixrs.studies.mocks.lookalikes import lookalike, omissions
from pixrs.studies.mocks.systems import TRUE_H0, check_h0
from pixrs.studies.repeated_fit import FITTED, Trial, require_measurement, run_trial, side_by_side
from pixrs.support.errors import SpecError

REAL_CONVERGENCE = 0.025

_MOST_SAMPLES = 100_000
_TRIAL = dict.fromkeys(asdict(Trial("")), pl.Float64) | {"status": pl.String}
_FIGURES = ["bias", "coverage_68", "coverage_95"]
_SCHEMA = {
    "family": pl.String,
    "true_h0": pl.Float64,
    "samples": pl.Int64,
    "failed": pl.Int64,
    **{name + ending: pl.Float64 for name in _FIGURES for ending in ("", "_error")},
    "scatter": pl.Float64,
    "half_width": pl.Float64,
    "trials": pl.List(pl.Struct(_TRIAL)),
}


def calibrate(
    spec: SpecLike,
    *,
    samples: int = 40,
    family: str = BOTH,
    h0: float | None = None,
    slope: tuple[float, float] = REAL_SLOPE,
    shear: float = Population.shear,
    external_convergence: float = REAL_CONVERGENCE,
    internal_sheet: float = 0.0,
    anisotropy: tuple[float, float] = Population.anisotropy,
    models: int | None = None,
    seed: int | None = None,
    sampler: str | None = None,
    preset: str | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> pl.DataFrame:
    """Fit mock samples that resemble a spec's lenses, with its settings, and score the results.

    There is a row for each family of galaxies, and one for both. All figures are fractions, of
    the samples that could be fitted. `bias` is the mean of (median H0 / true H0 − 1), `scatter`
    its standard deviation, and `half_width` half the mean 68 % interval on the same scale.
    `coverage_68` and `coverage_95` say how often an interval held the truth. Each `_error` is a
    standard error. `trials` lists each fit. It needs lenstronomy.

    Args:
        spec: A `Spec`, or the path of a lens file.
        samples: How many mock samples in all, each with a mock of every lens.
        family, slope, shear, external_convergence, internal_sheet, anisotropy: As for `mock`.
        h0: The mocks' true H0. By default 70, or the middle of the spec's range if that lacks 70.
        models, seed, sampler, preset: In place of the spec's.
        threads: By default all cores. The result does not depend on it.
        progress: Whether to draw a bar, in a terminal or a notebook.
    """
    problem = prepare(spec, models=models, seed=seed, sampler=sampler, preset=preset)
    real = problem.spec
    require_measurement(real, "calibrate")
    if real.preset == "cluster":
        raise SpecError(
            "calibrate makes mocks of galaxies. To test a cluster's fit, use `pixrs mock`."
        )
    settings = slope, shear, external_convergence, internal_sheet, anisotropy
    populations = [Population(name, *settings) for name in families(family)]
    check_count("samples", samples, 2 * len(populations), _MOST_SAMPLES)
    truth = _true_h0(real, h0)
    warn(omissions(real))

    trials: dict[str, list[Trial]] = {population.family: [] for population in populations}

    def fitted(number: int, threads: int) -> Trial:
        population = populations[number % len(populations)]
        return run_trial(Problem(mock_sample(real, population, truth, number)), threads)

    with progress_bar("Mock samples", samples, show=progress) as advance:
        for number, trial in enumerate(side_by_side(fitted, range(samples), problem, threads)):
            trials[populations[number % len(populations)].family].append(trial)
            advance(1)
    return scores(trials, truth)


def mock_sample(real: ResolvedSpec, population: Population, h0: float, number: int) -> ResolvedSpec:
    """`real` with each lens replaced by a mock of it."""
    rng = np.random.default_rng([real.seed, number])
    lenses = [lookalike(real, lens, population, h0, rng) for lens in real.lenses]
    seed = int(rng.integers(MAX_SEED, dtype=np.uint64))
    mocks = resolve(real.replace(lenses=lenses, seed=seed))
    if not mocks.has_measured_delay:
        raise SpecError("every measured delay is that of a central image, which mocks lack")
    return mocks


def scores(trials: Mapping[str, Sequence[Trial]], truth: float) -> pl.DataFrame:
    """The frame that `calibrate` returns, from the fits of each family."""
    if len(trials) > 1:
        trials = {**trials, BOTH: [trial for group in trials.values() for trial in group]}
    rows = [{"family": name} | _score(group, truth) for name, group in trials.items()]
    return pl.DataFrame(rows, schema=_SCHEMA)  # type: ignore[arg-type]


def _score(trials: Sequence[Trial], truth: float) -> dict[str, Any]:
    fitted = [t for t in trials if t.status == FITTED]
    count = len(fitted)
    row: dict[str, Any] = {"true_h0": truth, "samples": len(trials), "failed": len(trials) - count}
    row["trials"] = [asdict(trial) for trial in trials]
    if not fitted:
        return row
    levels = np.array([(t.h0, t.h0_q025, t.h0_q16, t.h0_q84, t.h0_q975) for t in fitted])
    median, q025, q16, q84, q975 = levels.T / truth - 1
    row |= {"bias": median.mean(), "half_width": (q84 - q16).mean() / 2}
    if count > 1:
        row |= {"scatter": median.std(ddof=1), "bias_error": median.std(ddof=1) / math.sqrt(count)}
    for name, low, high in (("coverage_68", q16, q84), ("coverage_95", q025, q975)):
        held = int(((low <= 0) & (high >= 0)).sum())
        # Laplace's rule, so that a few samples that all agree do not claim to be exact.
        share = (held + 1) / (count + 2)
        row |= {name: held / count, f"{name}_error": math.sqrt(share * (1 - share) / (count + 3))}
    return row


def _true_h0(spec: ResolvedSpec, h0: float | None) -> float:
    shortest, longest = spec.hubble_bounds
    low = H0_TIMES_HUBBLE_TIME / longest
    high = H0_TIMES_HUBBLE_TIME / shortest if shortest else math.inf
    if h0 is None:
        inside = low < TRUE_H0 < high
        h0 = TRUE_H0 if inside else (max(low, high / 2) + high) / 2 if shortest else 1.5 * low
    check_h0(h0)
    if not low <= h0 <= high:
        raise SpecError(f"h0: {h0:g} is outside the lens file's own range, {low:.4g} to {high:.4g}")
    return float(h0)
