"""Drawing a problem's models from a sampler, in such a way that it can stop at any moment."""

from collections.abc import Generator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pixrs.constraints.problem import Problem
from pixrs.fitting.memory import require_memory
from pixrs.fitting.samplers import method_of
from pixrs.formats.stored import Stored
from pixrs.model.model_set import ModelSet, model_width
from pixrs.model.record import Run
from pixrs.solver import Sampler, instruction_set
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError
from pixrs.support.progress import stage

if TYPE_CHECKING:
    from pixrs.fitting.executors import Spread


class Sampling:
    """The models of one run as they grow, from nothing or from those of a saved run."""

    def __init__(self, problem: Problem, threads: int | None, saved: Stored | None = None) -> None:
        require_memory(problem, threads)
        self._threads = threads
        self._problem = problem
        self._saved = saved
        spec = problem.spec
        count, run = (saved.count, replace(saved.run, warnings=())) if saved else (0, Run())
        # The system gives memory only to the rows that are written.
        if saved:
            self._points = saved.read(room=spec.models)
        else:
            self._points = np.empty((spec.models, model_width(spec)))
        self.so_far = self._first(count, run)
        """The finished models, and the state of the sampler after exactly those. It is only ever
        replaced whole, so it is sound wherever an interrupt falls."""
        self.moved = False
        """Whether this run has added anything to what it started with."""

    @property
    def final_bytes(self) -> int:
        """The size of all the models that are wanted."""
        return self._points.nbytes

    def steps(self, spread: "Spread | None") -> Generator[ModelSet, None, None]:
        """Finish the run, giving `so_far` each time that it has moved on."""
        if self.so_far.run.complete:
            return
        sampler, run = method_of(self._problem.spec.sampler).start(self._problem, self._threads)
        run = replace(run, instruction_set=instruction_set())
        if self._saved:
            _restore(sampler, self._saved)
            run = replace(run, notes=(*run.notes, *_notes_on_resuming(self._saved, run)))
        advance = stage("Sampling", self._problem.spec.models, len(self.so_far))
        total = self._problem.spec.models
        for batch in spread.batches(sampler, total) if spread else sampler.batches(total):
            self._add(batch, sampler, run, spread.notes if spread else ())
            yield self.so_far
            advance(len(batch))

    def finish(self) -> None:
        """Complete the record, once all the models are made."""
        run = method_of(self._problem.spec.sampler).finished(
            self._problem, self._threads, self.so_far.run
        )
        self.so_far = self._first(len(self.so_far), run)

    def _add(self, batch: Floats, sampler: Sampler, run: Run, notes: tuple[str, ...]) -> None:
        self._points[len(self.so_far) : sampler.made] = batch
        run = replace(
            run,
            lever=sampler.lever,
            residual=sampler.residual,
            chains=sampler.chains,
            notes=tuple(dict.fromkeys(run.notes + notes)),
            sampler_state=sampler.state(),
        )
        self.so_far = self._first(sampler.made, run)
        self.moved = True

    def _first(self, count: int, run: Run) -> ModelSet:
        spec = self._problem.spec
        return ModelSet(spec, self._points[:count], replace(run, complete=count == spec.models))


def _restore(sampler: Sampler, saved: Stored) -> None:
    try:
        sampler.restore(saved.run.sampler_state or b"")
        if sampler.made != saved.count:
            raise SpecError("the saved state of the sampler is not that of its models")
    except SpecError as error:
        raise SpecError(
            f"cannot resume {saved.path}, made by pixrs {saved.run.version}: {error}"
        ) from None


def _notes_on_resuming(saved: Stored, now: Run) -> tuple[str, ...]:
    """The saved run's notes, and one more if it was made in another way than this one."""
    before = saved.run
    if (before.version, before.instruction_set) == (now.version, now.instruction_set):
        return before.notes
    return (
        *before.notes,
        f"The run was resumed after {saved.count:,} models by pixrs {now.version} with the "
        f"{now.instruction_set} instruction set, having used {before.version} with "
        f"{before.instruction_set}. Its models are as good, but may differ from those of an "
        "unbroken run.",
    )
