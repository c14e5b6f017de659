"""`fit`: one run, from a spec to its ensemble."""

import os
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from pixrs.analysis.remarks import warn
from pixrs.ensemble import Ensemble
from pixrs.errors import NumericalError, SpecError
from pixrs.fitting.interrupts import interruptible
from pixrs.fitting.output import Output, claim
from pixrs.fitting.problem import SpecLike, prepare
from pixrs.fitting.resuming import resumed
from pixrs.fitting.sampling import Sampling
from pixrs.presentation.progress import progress_bar
from pixrs.presentation.text import counted, printable
from pixrs.spec.text import shown

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from distributed import Client

    from pixrs.fitting.cluster import Spread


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
) -> Ensemble:
    """Sample the models that fit a spec or a lens file.

    If Ctrl-C, SIGTERM or an error stops the run, the exception's `ensemble` holds the finished
    models (None if there are none), and so does the file `output` + ".partial".

    Args:
        spec: A `Spec`, or the path of a lens file.
        models: How many models, in place of the spec's number.
        seed: The seed, in place of the spec's.
        sampler: "S" or "uniform", in place of the spec's.
        preset: "paper" or "calibrated", in place of the spec's.
        threads: By default all cores. The ensemble does not depend on it.
        progress: Whether to draw a bar, in a terminal or a notebook, and to say what is going on.
        output: Where to save the ensemble. It is checked before sampling starts.
        resume: Go on from the unfinished run at `output`, or extend the finished one, if any.
        overwrite: Start again, although `output` has an unfinished run.
        executor: A Dask `Client` or a `concurrent.futures.Executor` to do the heavy work. The
            ensemble does not depend on it.

    Raises:
        SpecError: The input is bad, or the output cannot be written or resumed.
        InfeasibleError: No model fits.
        NumericalError: The solver could not keep its accuracy.
        PixrsError: The executor failed.
    """

    def tell(sentence: str) -> None:
        if progress and sys.stderr is not None:
            print(f"note: {printable(sentence)}", file=sys.stderr)

    _check_arguments(output, resume=resume, overwrite=overwrite)
    files = spread = sampling = None
    with interruptible(), ExitStack() as stack:
        try:
            problem = prepare(spec, models=models, seed=seed, sampler=sampler, preset=preset)
            if output is not None:
                files = stack.enter_context(claim(Path(output), fresh=not (resume or overwrite)))
            if executor is not None:
                from pixrs.fitting.cluster import Spread

                spread = Spread(executor, tell)
            if files and resume:
                sampling = resumed(problem, files, threads, tell, models_given=models is not None)
            sampling = sampling or Sampling(problem, threads)
            _sample(sampling, spread, files, progress=progress)
        except BaseException as stop:
            _rescue(stop, sampling, files)
            raise
    warn(sampling.so_far.warnings)
    return sampling.so_far


def _check_arguments(output: object, *, resume: bool, overwrite: bool) -> None:
    if output is not None and not isinstance(output, str | os.PathLike):
        raise SpecError(f"output: expected the path of a file, not {shown(output)}")
    if resume and output is None:
        raise SpecError("resume: give the output of the run that is to go on")
    if resume and overwrite:
        raise SpecError("resume goes on with a run and overwrite starts it again; choose one")


def _sample(
    sampling: Sampling, spread: "Spread | None", files: Output | None, *, progress: bool
) -> None:
    if files:
        files.require_space(sampling.final_bytes)
    total, done = sampling.so_far.spec.models, len(sampling.so_far)
    with (
        progress_bar("Sampling", total, show=progress, done=done) as advance,
        closing(sampling.steps(spread)) as steps,
    ):
        for so_far in steps:
            advance(len(so_far) - done)
            done = len(so_far)
            if files and done < total:
                files.keep(so_far)
    if files:
        files.finish(sampling.so_far)


def _rescue(stop: BaseException, sampling: Sampling | None, files: Output | None) -> None:
    """Keep the finished models, and say on the exception where they are."""
    vars(stop)["ensemble"] = sampling.so_far if sampling and len(sampling.so_far) else None
    if sampling is None or not (sampling.moved or isinstance(stop, KeyboardInterrupt)):
        return
    so_far = sampling.so_far
    if files is None:
        if len(so_far):
            stop.add_note(
                f"The exception's `ensemble` holds the {counted(len(so_far), 'finished model')}. "
                "At a prompt, that is `sys.last_value.ensemble`."
            )
        return
    try:
        if sampling.moved:
            files.partial.save(so_far)
    except SpecError as error:
        if str(error) != str(stop):
            stop.add_note(f"The latest models are not saved: {error}")
    if (count := files.partial.count) is not None:
        wanted = counted(so_far.spec.models, "model")
        stop.add_note(f"{files.partial.path} holds {count:,} of {wanted}.")
        if not isinstance(stop, NumericalError):  # That would only happen again.
            stop.add_note("To go on, run the same again with --resume (in Python, resume=True).")
