"""The fit that a study repeats: it keeps only H0, and gives a failure in place of an error."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Self, TypeVar

import numpy as np

from pixrs.analysis.convergence import Convergence
from pixrs.constraints.problem import Problem
from pixrs.fitting.memory import needed_memory, require_memory
from pixrs.fitting.samplers import method_of
from pixrs.posterior.galaxy.sampler import GalaxyPosterior
from pixrs.solver import UnboundedPolytope, available_memory, thread_count
from pixrs.solver.parallel import in_threads
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec
from pixrs.specification.limits import MAX_SEED
from pixrs.support.arrays import Floats
from pixrs.support.errors import InfeasibleError, NumericalError, SpecError

FEWEST_MODELS = 20
FITTED = "fitted"
_SPARE_MEMORY = 4  # since a changed fit may need more
_OTHER_SET_UPS = 6

A = TypeVar("A")


@dataclass(frozen=True)
class Trial:
    """H0 from one fit, in km/s/Mpc. The numbers are None unless `status` is `FITTED`."""

    status: str
    h0: float | None = None
    h0_q025: float | None = None
    h0_q16: float | None = None
    h0_q84: float | None = None
    h0_q975: float | None = None
    h0_noise: float | None = None
    """How far another seed would move the median, as a standard deviation."""

    @classmethod
    def of(cls, h0: Floats, chains: int = 1) -> Self:
        # Of the ways to place a quantile, this one holds its stated share in a small sample.
        levels = np.percentile(h0, [50, 2.5, 16, 84, 97.5], method="weibull")
        median, q025, q16, q84, q975 = levels.tolist()
        found = Convergence.of(h0, chains)
        worth = min(found.ess_bulk, len(h0)) if found else 1.0
        # The share of models below the true median is ½, give or take half of this.
        reach = min(1 / np.sqrt(worth), 0.5)
        below, above = np.quantile(h0, [0.5 - reach, 0.5 + reach])
        return cls(FITTED, median, q025, q16, q84, q975, float(above - below) / 4)


class RepeatedFit:
    """A problem, and what its fit shares with those that leave out one of its lenses."""

    def __init__(self, problem: Problem, threads: int | None) -> None:
        self._problem, self._threads = problem, threads
        self._galaxies: GalaxyPosterior | None = None

    def trial(self) -> Trial:
        spec = self._problem.spec
        require_memory(self._problem, self._threads, models=0)
        try:
            if spec.preset == "galaxy":
                self._galaxies = GalaxyPosterior(spec, self._threads)
                return Trial.of(self._galaxies.h0(spec.models))
            sampler, _ = method_of(spec.sampler).start(self._problem, self._threads, explain=False)
            h = np.concatenate([batch[:, -1].copy() for batch in sampler.batches(spec.models)])
        except InfeasibleError:
            return Trial("no model fits")
        except UnboundedPolytope:
            return Trial("unbounded")
        except NumericalError:
            return Trial("numerical failure")
        return Trial.of(H0_TIMES_HUBBLE_TIME * h, sampler.chains)

    def set_up_noise(self) -> float:
        """After `trial`: how far the seed moves the median in a way that no models average out.

        Galaxies' models all come from one weighted sample of each lens.
        """
        if not self._galaxies:
            return 0.0
        spec = self._problem.spec
        seeds = ((spec.seed - k) % (MAX_SEED + 1) for k in range(1, _OTHER_SET_UPS + 1))
        others = in_threads(
            lambda seed: GalaxyPosterior(ResolvedSpec.derived(spec, seed=seed), 1).median_h0,
            list(seeds),
            self._threads,
        )
        return float(np.std([self._galaxies.median_h0, *others], ddof=1))

    def trial_without(self, rest: ResolvedSpec, threads: int | None) -> Trial:
        """After `trial`. `rest` is the spec less one lens."""
        spec = self._problem.spec
        kept = [name in rest.lens_names for name in spec.lens_names]
        if self._galaxies:
            return Trial.of(self._galaxies.h0(rest.models, kept.index(False)))
        programs = None if spec.is_posterior else list(compress(self._problem.programs, kept))
        return run_trial(Problem(rest, programs), threads)


def run_trial(problem: Problem, threads: int | None) -> Trial:
    return RepeatedFit(problem, threads).trial()


def side_by_side(
    work: Callable[[A, int], Trial], items: Sequence[A], like: Problem, threads: int | None
) -> Iterator[Trial]:
    """`work(item, threads)` for each item. One fit's set-up runs while another samples."""
    total, needed = thread_count(threads), needed_memory(like.spec, 1, 0)
    at_once = int(np.clip((available_memory() or 0) // (_SPARE_MEMORY * needed), 1, total))
    return in_threads(lambda item: work(item, total // at_once), items, at_once)


def require_measurement(spec: ResolvedSpec, study: str) -> None:
    """Refuse a spec whose fit says nothing about H0."""
    shortest, longest = spec.hubble_bounds
    if not spec.has_measured_delay:
        raise SpecError(
            f"{study} is about H0, which these lenses do not measure: no delay excludes zero. "
            'Add a measured delay under "delays".'
        )
    if shortest == longest:
        raise SpecError(
            f'{study} is about H0, which the input fixes. Take out "h0" or "hubble_time", or '
            "give it a range."
        )
    if spec.models < FEWEST_MODELS:
        raise SpecError(f"models: {study} needs {FEWEST_MODELS} or more, not {spec.models}")
