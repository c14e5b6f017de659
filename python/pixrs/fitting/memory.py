"""How much memory a fit needs, and the refusal when the machine has less."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from pixrs.constraints.assembly import assemble_lens
from pixrs.constraints.polytope import Polytope
from pixrs.constraints.unknowns import Unknowns
from pixrs.errors import SpecError
from pixrs.fitting.problem import Problem
from pixrs.presentation.text import counted, size_in_bytes
from pixrs.solver import EmptyPolytope, available_memory, thread_count, working_memory
from pixrs.spec import ResolvedLens, ResolvedSource, ResolvedSpec

_INTERPRETER = 60_000_000  # bytes: Python and the libraries that a fit loads
_BYTES_PER_ENTRY = 48  # of a row: its column and value, in the constraint, its block and the solver
_STATISTICS = 160  # bytes a model, while the report ranks them
_ROWS_PER_IMAGE = 9
_PRIOR_ENTRIES_PER_PIXEL = 24
_ENTRIES_TO_TRY = 1_500_000
_SMALLEST_PIXRAD = 2


def require_memory(problem: Problem, threads: int | None = None, models: int | None = None) -> None:
    """Refuse a problem that is too big for the machine, before assembling it.

    `models` is how many are to be kept, by default the spec's number.
    """
    if (available := available_memory()) is None:
        return
    spec, threads = problem.spec, thread_count(threads)
    models = spec.models if models is None else models
    size = _Size(spec)
    if (needed := size.needed(threads, models, size.pixrad)) > available:
        ways = ", or ".join(_ways_to_fit(size, threads, models, available))
        raise SpecError(
            f"this would take about {size_in_bytes(needed)} of memory, and there is "
            f"{size_in_bytes(available)}. "
            + (f"It would fit with {ways}." if ways else "Fit fewer lenses or images at a time.")
        )


def needed_memory(spec: ResolvedSpec, threads: int | None, models: int) -> int:
    """About the most bytes that the process holds during a fit."""
    size = _Size(spec)
    return size.needed(thread_count(threads), models, size.pixrad)


class _Size:
    """One lens stands for all that are like it, so that a thousand are judged at once."""

    def __init__(self, spec: ResolvedSpec) -> None:
        self.spec = spec
        self.pixrad = max(lens.pixrad for lens in spec.lenses)
        alike = defaultdict(list)
        for lens in spec.lenses:
            alike[lens.pixrad, lens.symmetric, _long_rows(lens).bit_length()].append(lens)
        self.groups = [(max(group, key=_long_rows), len(group)) for group in alike.values()]
        self.footprint = cache(self._footprint)

    def needed(self, threads: int, models: int, pixrad: int) -> int:
        """Bytes, with no map finer than `pixrad`."""
        fixed, per_model = self.footprint(threads, pixrad)
        return fixed + models * per_model

    def _footprint(self, threads: int, pixrad: int) -> tuple[int, int]:
        """The bytes needed with no model, and those for each."""
        groups = [(_no_finer(lens, pixrad), count) for lens, count in self.groups]
        sizes = [Unknowns(self.spec, lens).size for lens, _ in groups]
        entries = unknowns = 0
        for (lens, count), size in zip(groups, sizes, strict=True):
            entries += count * size * (_long_rows(lens) + _PRIOR_ENTRIES_PER_PIXEL)
            unknowns += count * size

        # The solver is asked about a share of the lenses, and of their long rows, that is quick
        # to assemble. It shares some memory between lenses, so one alone would overstate it.
        share = min(1.0, _ENTRIES_TO_TRY / entries)
        blocks, tried = [], 0
        for (lens, count), size in zip(groups, sizes, strict=True):
            copies = math.ceil(count * share)
            small = _long_rows(lens) * size <= _ENTRIES_TO_TRY
            blocks += [
                assemble_lens(self.spec, lens if small else _one_pair(lens)).block()
            ] * copies
            tried += copies * size**2
        whole = sum(count * size**2 for (_, count), size in zip(groups, sizes, strict=True))
        working = 0
        with suppress(EmptyPolytope):  # Bounds that cross are for the diagnosis to explain.
            working = working_memory(Polytope(tuple(blocks)), threads, self.spec.sampler)
        fixed = _INTERPRETER + _BYTES_PER_ENTRY * entries + working * whole // tried
        return fixed, 8 * unknowns + _STATISTICS


def _long_rows(lens: ResolvedLens) -> int:
    """About how many of a lens's rows involve every pixel."""
    data = sum(_ROWS_PER_IMAGE * len(s.images) + 2 * len(s.delays) for s in lens.sources)
    return data + len(lens.constraints)


def _no_finer(lens: ResolvedLens, pixrad: int) -> ResolvedLens:
    if lens.pixrad <= pixrad:
        return lens
    return ResolvedLens.derived(lens, pixrad=pixrad, stellar_map=None, constraints=())


def _one_pair(lens: ResolvedLens) -> ResolvedLens:
    first = lens.sources[0]
    source = ResolvedSource.derived(first, images=first.images[:2], delays=())
    return ResolvedLens.derived(lens, sources=(source,), constraints=())


def _ways_to_fit(size: _Size, threads: int, models: int, available: int) -> list[str]:
    def fits(threads: int, models: int, pixrad: int) -> bool:
        return size.needed(threads, models, pixrad) <= available

    ways, finest = [], size.pixrad
    if most := _most(lambda m: fits(threads, m, finest), 1, models):
        ways.append(counted(_round_down(most), "model"))
    if pixrad := _most(lambda p: fits(threads, models, p), _SMALLEST_PIXRAD, finest - 1):
        ways.append(f"pixrad {pixrad}")
    if fewer := _most(lambda t: fits(t, models, finest), 1, threads - 1):
        ways.append(counted(fewer, "thread"))
    few = min(models, 200)
    if not ways and (pixrad := _most(lambda p: fits(1, few, p), _SMALLEST_PIXRAD, finest)):
        ways.append(f"pixrad {pixrad}, {counted(few, 'model')} and 1 thread together")
    return ways


def _most(fits: Callable[[int], bool], low: int, high: int) -> int | None:
    """The largest number from `low` to `high` that fits, given that smaller ones then do."""
    best = None
    while low <= high:
        middle = (low + high) // 2
        if fits(middle):
            best, low = middle, middle + 1
        else:
            high = middle - 1
    return best


def _round_down(count: int) -> int:
    """To two figures."""
    return count - count % int(10 ** max(len(str(count)) - 2, 0))
