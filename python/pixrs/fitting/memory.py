"""How much memory a fit needs, and the refusal when the machine has less."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache

from pixrs.constraints.assembly import assemble_lens
from pixrs.constraints.polytope import Polytope
from pixrs.constraints.unknowns import Unknowns
from pixrs.errors import SpecError
from pixrs.fitting.problem import Problem
from pixrs.presentation.text import counted, size_in_bytes
from pixrs.solver import available_memory, thread_count, working_memory
from pixrs.spec import ResolvedLens, ResolvedSpec

_INTERPRETER = 60_000_000  # bytes: Python and the libraries that a fit loads
_BYTES_PER_ENTRY = 48  # of a row: its column and value, in the constraint, its block and the solver
_ROWS_PER_IMAGE = 9
_PRIOR_ENTRIES_PER_PIXEL = 24
_SMALLEST_PIXRAD = 2


def require_memory(problem: Problem, threads: int | None = None, models: int | None = None) -> None:
    """Refuse a problem that is too big for the machine, before assembling it.

    `models` is how many are to be kept, by default the spec's number.
    """
    if (available := available_memory()) is None:
        return
    spec, threads = problem.spec, thread_count(threads)
    models = spec.models if models is None else models
    if (needed := needed_memory(spec, threads, models)) > available:
        ways = ", or ".join(_ways_to_fit(spec, threads, models, available))
        raise SpecError(
            f"this would take about {size_in_bytes(needed)} of memory, and there is "
            f"{size_in_bytes(available)}. "
            + (f"It would fit with {ways}." if ways else "Fit fewer lenses or images at a time.")
        )


def needed_memory(spec: ResolvedSpec, threads: int | None, models: int) -> int:
    """About the most bytes that the process holds during a fit."""
    alike = defaultdict(list)
    for lens in spec.lenses:
        alike[lens.pixrad, lens.symmetric].append(lens)
    total, working, available = _INTERPRETER, 0, available_memory() or float("inf")
    # One lens stands for all that have its grid, so that a thousand are judged at once.
    for lenses in alike.values():
        largest = max(lenses, key=_long_rows)
        size = Unknowns(spec, largest).size
        entries = size * sum(_long_rows(lens) + _PRIOR_ENTRIES_PER_PIXEL for lens in lenses)
        total += _BYTES_PER_ENTRY * entries + 8 * models * size * len(lenses)
        if _BYTES_PER_ENTRY * size * _long_rows(largest) < available / 2:
            block = assemble_lens(spec, largest).block()
            working += len(lenses) * working_memory(Polytope((block,)), threads)
        else:
            working += 8 * size * size * len(lenses) + int(available / 2)
    return total + working


def _long_rows(lens: ResolvedLens) -> int:
    """About how many of a lens's rows involve every pixel."""
    data = sum(_ROWS_PER_IMAGE * len(s.images) + 2 * len(s.delays) for s in lens.sources)
    return data + len(lens.constraints)


def _ways_to_fit(spec: ResolvedSpec, threads: int, models: int, available: int) -> Iterator[str]:
    @cache
    def fits(threads: int, models: int, pixrad: int) -> bool:
        return needed_memory(_coarser(spec, pixrad), threads, models) <= available

    finest = max(lens.pixrad for lens in spec.lenses)
    spare = available - needed_memory(spec, threads, 0)
    per_model = (needed_memory(spec, threads, 1) - (available - spare)) or 1
    ways = []
    if spare >= per_model:
        ways.append(counted(_round_down(spare // per_model), "model"))
    if pixrad := _most(lambda p: fits(threads, models, p), _SMALLEST_PIXRAD, finest - 1):
        ways.append(f"pixrad {pixrad}")
    if fewer := _most(lambda t: fits(t, models, finest), 1, threads - 1):
        ways.append(counted(fewer, "thread"))
    few = min(models, 200)
    if not ways and (pixrad := _most(lambda p: fits(1, few, p), _SMALLEST_PIXRAD, finest)):
        ways.append(f"pixrad {pixrad}, {counted(few, 'model')} and 1 thread together")
    return iter(ways)


def _coarser(spec: ResolvedSpec, pixrad: int) -> ResolvedSpec:
    """A spec of the size that it would have with no map finer than `pixrad`."""
    lenses = tuple(
        ResolvedLens.derived(lens, pixrad=pixrad, stellar_map=None, constraints=())
        if lens.pixrad > pixrad
        else lens
        for lens in spec.lenses
    )
    return ResolvedSpec.derived(spec, lenses=lenses)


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
