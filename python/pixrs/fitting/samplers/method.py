"""What a run asks of a sampler."""

from typing import NamedTuple, Protocol

from pixrs.constraints.problem import Problem
from pixrs.model.record import Run
from pixrs.solver import Sampler
from pixrs.specification import ResolvedSpec


class Started(NamedTuple):
    sampler: Sampler
    """Its samples are whole models."""
    run: Run
    """What is known before any model is drawn."""


class Method(Protocol):
    def working_memory(self, spec: ResolvedSpec, threads: int) -> int:
        """About how many bytes it holds, apart from the models. It must be quick to say."""

    def start(self, problem: Problem, threads: int | None, *, explain: bool = True) -> Started:
        """Raises `InfeasibleError` if no model fits: with `explain`, one that says why."""

    def finished(self, problem: Problem, threads: int | None, run: Run) -> Run:
        """The record of a run that has all its models, with whatever is found only then."""
