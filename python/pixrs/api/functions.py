"""`fit`, `load` and `hubble_range`."""

import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from pixrs.analysis.remarks import warn
from pixrs.api.ensemble import Ensemble
from pixrs.fitting.feasibility import require_feasible
from pixrs.fitting.interrupts import interruptible
from pixrs.fitting.memory import require_memory
from pixrs.fitting.preparing import SpecLike, on_a_polytope, prepare
from pixrs.fitting.run import Saving, run_fit
from pixrs.formats.saved_runs import load_models
from pixrs.model.model_set import ModelSet
from pixrs.presentation.progress_bars import bar
from pixrs.specification.values import Range
from pixrs.support.errors import SpecError
from pixrs.support.progress import Watcher, watched
from pixrs.support.text import shown
from pixrs.support.wording import tell

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from distributed import Client


def fit(
    spec: SpecLike,
    *,
    models: int | None = None,
    seed: int | None = None,
    sampler: str | None = None,
    preset: str | None = None,
    threads: int | None = None,
    progress: bool = True,
    output: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    executor: "Executor | Client | None" = None,
    on_progress: Watcher | None = None,
    cancel: threading.Event | None = None,
) -> Ensemble:
    """Sample the models that fit a spec or a lens file.

    If Ctrl-C, SIGTERM or an error stops the run, the exception's `ensemble` holds the finished
    models (None if there are none), and so does the file `output` + ".partial".

    Args:
        spec: A `Spec`, or the path of a lens file.
        models: How many models, in place of the spec's number.
        seed: The seed, in place of the spec's.
        sampler: "S", "uniform" or "posterior", in place of the spec's.
        preset: "paper", "calibrated", "galaxy" or "cluster", in place of the spec's.
        threads: By default all cores. The ensemble does not depend on it.
        progress: Whether to draw a bar, in a terminal or a notebook, and to say what is going on.
        output: Where to save the ensemble. It is checked before sampling starts.
        resume: Go on from the unfinished run at `output`, or extend the finished one, if any.
        overwrite: Start again, although `output` has an unfinished run.
        executor: A Dask `Client` or a `concurrent.futures.Executor` to do the heavy work. The
            ensemble does not depend on it.
        on_progress: Called in this thread with each `Progress`: its `stage`, `done` and `total`.
        cancel: Another thread can set this event to stop the run.

    Raises:
        CancelledError: `cancel` was set.
        SpecError: The input is bad, or the output cannot be written or resumed.
        InfeasibleError: No model fits.
        NumericalError: The solver could not keep its accuracy.
        PixrsError: The executor failed.
    """
    _check_arguments(output, resume=resume, overwrite=overwrite)
    if on_progress is not None and not callable(on_progress):
        raise SpecError(f"on_progress: expected a function, not {shown(on_progress)}")
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise SpecError(f"cancel: expected a threading.Event, not {shown(cancel)}")
    saving = None if output is None else Saving(Path(output), resume, overwrite, models is not None)
    try:
        with interruptible(), bar(show=progress) as draw, watched(draw, on_progress, cancel=cancel):
            problem = prepare(spec, models=models, seed=seed, sampler=sampler, preset=preset)
            found = run_fit(
                problem,
                threads=threads,
                saving=saving,
                executor=executor,
                tell=tell if progress else lambda _: None,
            )
    except BaseException as stop:
        finished = vars(stop).get("ensemble")
        vars(stop)["ensemble"] = finished and _face(finished)
        raise
    ensemble = _face(found)
    warn(ensemble.warnings)
    return ensemble


def load(path: str | os.PathLike[str]) -> Ensemble:
    """Open an ensemble saved by pixrs, the `.partial` file of a run, or a PixeLens state file."""
    return _face(load_models(path))


def hubble_range(spec: SpecLike, *, threads: int | None = None) -> Range:
    """The lowest and highest Hubble time, in Gyr, of any model that fits.

    The range lies within the spec's own bounds, and ends in `math.inf` if nothing limits it.
    Raises `InfeasibleError` if no model fits.
    """
    problem, notes = on_a_polytope(prepare(spec), "A range of Hubble times")
    tell(*notes)
    require_memory(problem, threads, models=0)
    return require_feasible(problem, threads)


def _face(models: ModelSet) -> Ensemble:
    return Ensemble(models.spec, models.points, models.run)


def _check_arguments(output: object, *, resume: bool, overwrite: bool) -> None:
    if output is not None and not isinstance(output, str | os.PathLike):
        raise SpecError(f"output: expected the path of a file, not {shown(output)}")
    if resume and output is None:
        raise SpecError("resume: give the output of the run that is to go on")
    if resume and overwrite:
        raise SpecError("resume goes on with a run and overwrite starts it again; choose one")
