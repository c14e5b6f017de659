"""`bounds`: the Hubble times that the data and the priors allow at all."""

import math
from dataclasses import asdict, dataclass

import polars as pl

from pixrs.constraints.allowed import allowed_times
from pixrs.constraints.assembly import to_polytope
from pixrs.fitting.memory import require_memory
from pixrs.fitting.preparing import SpecLike, on_a_polytope, prepare
from pixrs.presentation.progress_bars import progress_bar
from pixrs.specification import H0_TIMES_HUBBLE_TIME
from pixrs.specification.values import Range
from pixrs.support.wording import tell

_SAME = 1e-7  # relative difference below which two limits are one

_SCHEMA = {
    "lens": pl.String,
    "joint": pl.Boolean,
    "fits": pl.Boolean,
    **dict.fromkeys(["hubble_time_low", "hubble_time_high", "h0_low", "h0_high"], pl.Float64),
    "low_set_by": pl.String,
    "high_set_by": pl.String,
}
JOINT = "all lenses"
STATED = "the lens file's own limit"


@dataclass(frozen=True)
class _Row:
    lens: str
    joint: bool
    fits: bool
    hubble_time_low: float | None = None
    hubble_time_high: float | None = None
    h0_low: float | None = None
    h0_high: float | None = None
    low_set_by: str | None = None
    high_set_by: str | None = None


def bounds(
    spec: SpecLike, *, preset: str | None = None, threads: int | None = None, progress: bool = True
) -> pl.DataFrame:
    """The exact range of Hubble times of each lens alone, and in a last row of all together.

    No sampler is involved: outside a range there is no model at all. An open end is infinite. A
    row whose `fits` is false has no range. `low_set_by` and `high_set_by` name what sets each end
    of the Hubble time; in a joint row that does not fit, they name two lenses that disagree.

    Args:
        spec: A `Spec`, or the path of a lens file.
        preset: "paper" or "calibrated", in place of the spec's.
        threads: By default all cores.
        progress: Whether to draw a bar, in a terminal or a notebook.
    """
    problem, notes = on_a_polytope(prepare(spec, preset=preset), "A range of Hubble times")
    tell(*notes)
    require_memory(problem, threads, models=0)
    stated = problem.spec.hubble_bounds
    ranges = {}
    with progress_bar("Lenses", len(problem.programs), show=progress) as advance:
        for program in problem.programs:
            ranges[program.name] = allowed_times(to_polytope([program]), threads)
            advance(1)
    rows = [_shared({name: allowed}, stated, name, joint=False) for name, allowed in ranges.items()]
    rows.append(_shared(ranges, stated, JOINT, joint=True))
    return pl.DataFrame([asdict(row) for row in rows], schema=_SCHEMA)


def _shared(ranges: dict[str, Range | None], stated: Range, name: str, *, joint: bool) -> _Row:
    """Lenses share nothing but the Hubble time, so together they allow what each one allows."""
    found = {lens: allowed for lens, allowed in ranges.items() if allowed}
    if len(found) < len(ranges):
        return _Row(name, joint, fits=False)
    raises = max(found, key=lambda lens: found[lens][0])
    lowers = min(found, key=lambda lens: found[lens][1])
    low, high = found[raises][0], found[lowers][1]
    if low > high * (1 + _SAME):
        return _Row(name, joint, fits=False, low_set_by=raises, high_set_by=lowers)
    h0 = H0_TIMES_HUBBLE_TIME / high, H0_TIMES_HUBBLE_TIME / low if low else math.inf
    setters = _setter(low, stated[0], raises), _setter(high, stated[1], lowers)
    return _Row(name, joint, True, low, high, *h0, *setters)


def _setter(limit: float, stated: float, lens: str) -> str | None:
    if limit in (0, math.inf):
        return None
    return STATED if math.isclose(limit, stated, rel_tol=_SAME) else lens
