"""How much memory a fit needs, and the refusal when the machine has less."""

from collections.abc import Callable
from functools import cache

from pixrs.constraints.problem import Problem
from pixrs.fitting.samplers import method_of
from pixrs.model.model_set import model_width
from pixrs.solver import available_memory, thread_count
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.support.errors import SpecError
from pixrs.support.wording import counted, size_in_bytes

_INTERPRETER = 60_000_000  # bytes: Python and the libraries that a fit loads
_STATISTICS = 160  # bytes a model, while the report ranks them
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
    """The memory of a spec, and of coarser versions of it."""

    def __init__(self, spec: ResolvedSpec) -> None:
        self.spec = spec
        self.pixrad = max(lens.pixrad for lens in spec.lenses)
        self.footprint = cache(self._footprint)

    def needed(self, threads: int, models: int, pixrad: int) -> int:
        """Bytes, with no map finer than `pixrad`."""
        fixed, per_model = self.footprint(threads, pixrad)
        return fixed + models * per_model

    def _footprint(self, threads: int, pixrad: int) -> tuple[int, int]:
        """The bytes needed with no model, and those for each."""
        lenses = tuple(_no_finer(lens, pixrad) for lens in self.spec.lenses)
        spec = ResolvedSpec.derived(self.spec, lenses=lenses)
        fixed = _INTERPRETER + method_of(spec.sampler).working_memory(spec, threads)
        return fixed, 8 * model_width(spec) + _STATISTICS


def _no_finer(lens: ResolvedLens, pixrad: int) -> ResolvedLens:
    if lens.pixrad <= pixrad:
        return lens
    return ResolvedLens.derived(lens, pixrad=pixrad, stellar_map=None, constraints=())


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
