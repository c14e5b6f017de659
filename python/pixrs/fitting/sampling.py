"""Drawing a problem's models from a sampler, in such a way that it can stop at any moment."""

from collections.abc import Generator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pixrs.arrays import Floats
from pixrs.ensemble import Ensemble, Run
from pixrs.ensemble.stored import Stored, model_width
from pixrs.errors import SpecError
from pixrs.fitting.feasibility import require_feasible, unbounded_error
from pixrs.fitting.memory import require_memory
from pixrs.fitting.problem import Problem
from pixrs.solver import Sampler, UnboundedPolytope, instruction_set, start_sampler

if TYPE_CHECKING:
    from pixrs.fitting.cluster import Spread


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

    def steps(self, spread: "Spread | None") -> Generator[Ensemble, None, None]:
        """Finish the run, giving `so_far` each time that it has moved on."""
        if self.so_far.run.complete:
            return
        run = Run(
            instruction_set=instruction_set(),
            hubble_range=require_feasible(self._problem, self._threads),
        )
        sampler = self._start()
        if self._saved:
            run = replace(run, notes=_notes_on_resuming(self._saved, run))
        total = self._problem.spec.models
        for batch in spread.batches(sampler, total) if spread else sampler.batches(total):
            self._add(batch, sampler, run, spread.notes if spread else ())
            yield self.so_far

    def _start(self) -> Sampler:
        problem, saved = self._problem, self._saved
        spec = problem.spec
        try:
            sampler = start_sampler(spec.sampler, problem.polytope, spec.seed, self._threads)
        except UnboundedPolytope as error:
            raise unbounded_error(problem, error) from None
        if saved:
            try:
                sampler.restore(saved.run.sampler_state or b"")
                if sampler.made != saved.count:
                    raise SpecError("the saved state of the sampler is not that of its models")
            except SpecError as error:
                raise SpecError(
                    f"cannot resume {saved.path}, made by pixrs {saved.run.version}: {error}"
                ) from None
        return sampler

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

    def _first(self, count: int, run: Run) -> Ensemble:
        spec = self._problem.spec
        return Ensemble(spec, self._points[:count], replace(run, complete=count == spec.models))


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
