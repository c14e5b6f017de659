"""The posterior sampler. Each of its presets has a model of its own."""

from importlib import import_module
from typing import Protocol

from pixrs.constraints.problem import Problem
from pixrs.fitting.samplers.method import Started
from pixrs.model.record import Run
from pixrs.solver.independent import Draws, Independent
from pixrs.specification import ResolvedSpec


class Posterior(Draws, Protocol):
    """`posterior.<preset>.sampler` has one, called `<Preset>Posterior`."""

    run: Run

    def __init__(self, spec: ResolvedSpec, threads: int | None) -> None: ...

    @staticmethod
    def working_memory(spec: ResolvedSpec) -> int: ...


class PosteriorMethod:
    def working_memory(self, spec: ResolvedSpec, threads: int) -> int:
        return posterior_of(spec).working_memory(spec)

    def start(self, problem: Problem, threads: int | None, *, explain: bool = True) -> Started:
        posterior = posterior_of(problem.spec)(problem.spec, threads)
        return Started(Independent(posterior, threads), posterior.run)

    def finished(self, problem: Problem, threads: int | None, run: Run) -> Run:
        return run


def posterior_of(spec: ResolvedSpec) -> type[Posterior]:
    module = import_module(f"pixrs.posterior.{spec.preset}.sampler")
    kind: type[Posterior] = getattr(module, f"{spec.preset.title()}Posterior")
    return kind


METHOD = PosteriorMethod()
