"""`sensitivity`: how far H0 moves when the settings do."""

import math
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import polars as pl

from pixrs.analysis.shifts import LEFT_OUT
from pixrs.constraints.problem import Problem
from pixrs.fitting.preparing import SpecLike, prepare
from pixrs.fitting.run import run_fit
from pixrs.formats.specs import read_spec
from pixrs.presentation.progress_bars import progress_bar
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec, Spec, resolve
from pixrs.specification.limits import MAX_SEED
from pixrs.studies.repeated_fit import (
    FITTED,
    RepeatedFit,
    Trial,
    require_measurement,
    run_trial,
    side_by_side,
)
from pixrs.studies.variations import SETTINGS, Change, changes
from pixrs.support.errors import SpecError

BASELINE = "baseline"
_NUMBERS = ["h0", "h0_q16", "h0_q84", "hubble_time", "shift", "noise", "significance"]
_SCHEMA = dict.fromkeys(["setting", "change", "status"], pl.String) | dict.fromkeys(
    _NUMBERS, pl.Float64
)


def sensitivity(
    spec: SpecLike,
    *,
    models: int | None = None,
    seed: int | None = None,
    preset: str | None = None,
    skip: Collection[str] = (),
    threads: int | None = None,
    progress: bool = True,
) -> pl.DataFrame:
    """Refit under one change at a time: the fit as given, and then a row for each change.

    `shift` is how far the median H0 moves and `noise` how far chance alone would move it, both
    in km/s/Mpc. Rows are ranked by `significance`, the size of their ratio. A change under which
    no model fits says so in `status`, and comes last.

    Args:
        spec: A `Spec`, or the path of a lens file.
        models: How many models in each fit, in place of the spec's number.
        seed: The seed, in place of the spec's.
        preset: In place of the spec's.
        skip: Values of the `setting` column to leave untried, such as "sampler" or "left_out".
        threads: By default all cores. The result does not depend on it.
        progress: Whether to draw a bar, in a terminal or a notebook.
    """
    skip = [skip] if isinstance(skip, str) else skip
    if unknown := [name for name in skip if name not in SETTINGS]:
        raise SpecError(f"skip: expected some of {', '.join(SETTINGS)}; not {unknown[0]!r}")
    problem = prepare(spec, models=models, seed=seed, preset=preset)
    require_measurement(problem.spec, "sensitivity")
    given = spec if isinstance(spec, Spec) else read_spec(spec)
    wanted = (c for c in changes(given, problem.spec) if c.setting not in skip)
    refits = list(_refits(problem.spec, wanted))

    shared = RepeatedFit(problem, threads)
    with progress_bar("Fits", 1 + len(refits), show=progress) as advance:
        baseline = _baseline(problem, shared.trial(), threads)
        set_up = shared.set_up_noise()
        advance(1)
        rows, trials = [], side_by_side(partial(_refit, shared), refits, problem, threads)
        for (change, _), trial in zip(refits, trials, strict=True):
            row = {"setting": change.setting, "change": change.description}
            rows.append(row | _compared(trial, baseline, set_up))
            advance(1)
    rows.sort(key=lambda row: -row.get("significance", -1))  # type: ignore[operator]
    noise = math.hypot(baseline.h0_noise or 0, set_up)
    first = {"setting": BASELINE, "change": "as given", "noise": noise}
    return pl.DataFrame([first | _columns(baseline), *rows], schema=_SCHEMA)


def _refits(
    spec: ResolvedSpec, wanted: Iterator[Change]
) -> Iterator[tuple[Change, ResolvedSpec | None]]:
    """The changes that change something, each with its spec, or None if it cannot be made."""
    for number, change in enumerate(wanted, 1):
        try:
            changed = resolve(change.make())
        except SpecError:
            yield change, None
            continue
        if any(
            getattr(changed, key) != getattr(spec, key)
            for key in ("lenses", "sampler", "population")
        ):
            # A seed of its own makes each fit's noise independent of the baseline's.
            seed = (spec.seed + number) % (MAX_SEED + 1)
            yield change, ResolvedSpec.derived(changed, seed=seed)


def _baseline(problem: Problem, trial: Trial, threads: int | None) -> Trial:
    if trial.status == FITTED:
        return trial
    # A full fit fails in the same way, and says why.
    return Trial.of(run_fit(problem, threads=threads).h0)


def _refit(shared: RepeatedFit, refit: tuple[Change, ResolvedSpec | None], threads: int) -> Trial:
    change, spec = refit
    try:
        if spec and change.setting == LEFT_OUT:
            return shared.trial_without(spec, threads)
        return run_trial(Problem(spec), threads) if spec else Trial("not possible")
    except SpecError:
        return Trial("not possible")


def _columns(trial: Trial) -> dict[str, Any]:
    return {
        "status": trial.status,
        "h0": trial.h0,
        "h0_q16": trial.h0_q16,
        "h0_q84": trial.h0_q84,
        "hubble_time": H0_TIMES_HUBBLE_TIME / trial.h0 if trial.h0 else None,
    }


def _compared(trial: Trial, baseline: Trial, set_up: float) -> dict[str, Any]:
    if trial.h0 is None or baseline.h0 is None:
        return _columns(trial)
    shift = trial.h0 - baseline.h0
    noise = math.hypot(trial.h0_noise or 0, baseline.h0_noise or 0, set_up, set_up)
    # The floor is the solver's tolerance, for an H0 that the data pin down exactly.
    noise = max(noise, 1e-6 * baseline.h0)
    return _columns(trial) | {"shift": shift, "noise": noise, "significance": abs(shift) / noise}
