"""Running a sampler of the models that meet the linear constraints."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace

from pixrs.constraints.allowed import allowed_times
from pixrs.constraints.assembly import assemble_lens
from pixrs.constraints.problem import Problem
from pixrs.fitting.feasibility import require_feasible, unbounded_error
from pixrs.fitting.samplers.method import Started
from pixrs.fitting.trial_runs import TrialRuns
from pixrs.model.record import Run
from pixrs.model.unknowns import Unknowns
from pixrs.solver import EmptyPolytope, UnboundedPolytope
from pixrs.solver.polytope import Polytope
from pixrs.solver.sampler import PolytopeSampler
from pixrs.specification import ResolvedLens, ResolvedSource, ResolvedSpec

_BYTES_PER_ENTRY = 48  # of a row: its column and value, in the constraint, its block and the solver
_ROWS_PER_IMAGE = 9
_PRIOR_ENTRIES_PER_PIXEL = 24
_ENTRIES_TO_TRY = 1_500_000


@dataclass(frozen=True)
class PolytopeMethod:
    kind: type[PolytopeSampler]

    def start(self, problem: Problem, threads: int | None, *, explain: bool = True) -> Started:
        if explain:
            allowed = require_feasible(problem, threads)
            TrialRuns(self.kind, problem, threads).require_some_h0(allowed)
        elif found := allowed_times(problem.polytope, threads):
            allowed = found
        else:
            raise EmptyPolytope(None)
        try:
            sampler = self.kind(problem.polytope, problem.spec.seed, threads)
        except UnboundedPolytope as error:
            raise (unbounded_error(problem, error) if explain else error) from None
        return Started(sampler, Run(hubble_range=allowed))

    def finished(self, problem: Problem, threads: int | None, run: Run) -> Run:
        return replace(
            run, alone=run.alone or TrialRuns(self.kind, problem, threads).lenses_alone()
        )

    def working_memory(self, spec: ResolvedSpec, threads: int) -> int:
        # One lens stands for all that are like it, so that a thousand are judged at once.
        alike = defaultdict(list)
        for lens in spec.lenses:
            alike[lens.pixrad, lens.symmetric, _long_rows(lens).bit_length()].append(lens)
        groups = [(max(group, key=_long_rows), len(group)) for group in alike.values()]
        sizes = [Unknowns(spec, lens).size for lens, _ in groups]
        entries = sum(
            count * size * (_long_rows(lens) + _PRIOR_ENTRIES_PER_PIXEL)
            for (lens, count), size in zip(groups, sizes, strict=True)
        )

        # The solver is asked about a share of the lenses, and of their long rows, that is quick
        # to assemble. It shares some memory between lenses, so one alone would overstate it.
        share = min(1.0, _ENTRIES_TO_TRY / entries)
        blocks, tried = [], 0
        for (lens, count), size in zip(groups, sizes, strict=True):
            copies = math.ceil(count * share)
            small = _long_rows(lens) * size <= _ENTRIES_TO_TRY
            blocks += [assemble_lens(spec, lens if small else _one_pair(lens)).block()] * copies
            tried += copies * size**2
        whole = sum(count * size**2 for (_, count), size in zip(groups, sizes, strict=True))
        working = 0
        with suppress(EmptyPolytope):  # Bounds that cross are for the diagnosis to explain.
            working = self.kind.working_memory(Polytope(tuple(blocks)), threads)
        return _BYTES_PER_ENTRY * entries + working * whole // tried


def _long_rows(lens: ResolvedLens) -> int:
    """About how many of a lens's rows involve every pixel."""
    data = sum(_ROWS_PER_IMAGE * len(s.images) + 2 * len(s.delays) for s in lens.sources)
    return data + len(lens.constraints)


def _one_pair(lens: ResolvedLens) -> ResolvedLens:
    first = lens.sources[0]
    source = ResolvedSource.derived(first, images=first.images[:2], delays=())
    return ResolvedLens.derived(lens, sources=(source,), constraints=())
