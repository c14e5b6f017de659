"""One run, from a problem to its saved models."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pixrs.constraints.problem import Problem
from pixrs.fitting.output import Output, claim
from pixrs.fitting.resuming import resumed
from pixrs.fitting.sampling import Sampling
from pixrs.model.model_set import ModelSet
from pixrs.support.errors import NumericalError, SpecError
from pixrs.support.wording import counted

if TYPE_CHECKING:
    from pixrs.fitting.executors import Spread


class Saving(NamedTuple):
    """Where a run is saved, and what is to become of an earlier one there."""

    path: Path
    resume: bool = False
    overwrite: bool = False
    models_given: bool = False
    """If not, a resumed run keeps its own number of models."""


def run_fit(
    problem: Problem,
    *,
    threads: int | None = None,
    saving: Saving | None = None,
    executor: object = None,
    tell: Callable[[str], None] = lambda _: None,
) -> ModelSet:
    """Sample a problem. `tell` is for remarks to the user while it works.

    Whatever stops the run gains an `ensemble`: the finished models, or None if there are none.
    """
    files = spread = sampling = None
    with ExitStack() as stack:
        try:
            if saving:
                fresh = not (saving.resume or saving.overwrite)
                files = stack.enter_context(claim(saving.path, fresh=fresh))
            if executor is not None:
                from pixrs.fitting.executors import Spread

                spread = Spread(executor, tell)
            if saving and files and saving.resume:
                sampling = resumed(problem, files, threads, tell, models_given=saving.models_given)
            sampling = sampling or Sampling(problem, threads)
            _sample(sampling, spread, files)
        except BaseException as stop:
            _rescue(stop, sampling, files)
            raise
    return sampling.so_far


def _sample(sampling: Sampling, spread: "Spread | None", files: Output | None) -> None:
    if files:
        files.require_space(sampling.final_bytes)
    with closing(sampling.steps(spread)) as steps:
        for so_far in steps:
            if files and not so_far.run.complete:
                files.keep(so_far)
    sampling.finish()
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
