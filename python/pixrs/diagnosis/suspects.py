"""Which lenses are at fault when no model fits, and the inquiry into each."""

import math
import time
from contextlib import suppress
from dataclasses import replace

from pixrs.analysis.remarks import is_usual
from pixrs.constraints.allowed import overlap, own_times
from pixrs.constraints.assembly import LensProgram
from pixrs.constraints.problem import Problem
from pixrs.diagnosis.conflict import describe_conflict, find_conflict
from pixrs.diagnosis.findings import Diagnosis, Fault, Mend
from pixrs.diagnosis.mends import find_mends
from pixrs.diagnosis.trials import Trials
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec, review
from pixrs.specification.resolution import ASSUMED_H0
from pixrs.specification.resolved import hubble_key
from pixrs.specification.values import Range
from pixrs.support.errors import SpecError
from pixrs.support.text import printable
from pixrs.support.wording import figure, time_span

SECONDS = 6.0  # for all the searches of one diagnosis; a cluster gets twice as long
_MOST_IN_A_GALAXY = 10  # images
_MOST_INQUIRIES = 3
_MOST_PIXELS = 500  # A finer map is searched at the pixrad below, if it fails there too.
_COARSE_PIXRAD = 10


def diagnose(problem: Problem, threads: int | None) -> Diagnosis:
    """Explain a problem that is known to have no model."""
    spec, programs = problem.spec, {program.name: program for program in problem.programs}
    ranges = dict(zip(programs, own_times(problem.programs, None, threads), strict=True))
    agreed = _largest_agreement(ranges, spec.hubble_bounds)
    window = overlap(spec.hubble_bounds, *agreed.values()) or spec.hubble_bounds
    faults = [_fault(spec, n, ranges[n], agreed) for n in programs if n not in agreed]

    images = (sum(len(s.images) for s in programs[f.lens].unknowns.lens.sources) for f in faults)
    end = time.monotonic() + SECONDS * (2 if max(images) > _MOST_IN_A_GALAXY else 1)
    count = min(len(faults), _MOST_INQUIRIES)
    for number, fault in enumerate(faults[:count]):
        seconds = (end - time.monotonic()) / (count - number)
        trials = Trials(spec, window, threads)
        fault = _inquire(fault, programs[fault.lens], ranges[fault.lens], trials, seconds)
        others = _mends_of_the_file(spec, fault, ranges, window if len(faults) == 1 else None)
        faults[number] = replace(fault, mends=(*fault.mends, *others))
    return Diagnosis(tuple(faults), ranges, review(spec).warnings)


def _largest_agreement(ranges: dict[str, Range | None], bounds: Range) -> dict[str, Range]:
    """The most lenses that share a Hubble time within the bounds, and a believable one if any."""
    fitting = {name: allowed for name, allowed in ranges.items() if allowed}
    likely = H0_TIMES_HUBBLE_TIME / ASSUMED_H0
    times = {likely, *bounds, *(end for allowed in fitting.values() for end in allowed)}
    times = {t for t in times if bounds[0] <= t <= bounds[1] and 0 < t < math.inf}

    def allowing(t: float) -> dict[str, Range]:
        return {name: allowed for name, allowed in fitting.items() if allowed[0] <= t <= allowed[1]}

    def merit(t: float) -> tuple[bool, int, float]:
        count = len(allowing(t))
        return count > 0 and is_usual((t, t)), count, -abs(math.log(t / likely))

    agreed = allowing(max(sorted(times), key=merit))
    if len(agreed) == len(ranges):
        # The ranges touch, within rounding. Blame the lens that reaches least far down.
        del agreed[max(agreed, key=lambda name: agreed[name][0])]
    return agreed


def _fault(spec: ResolvedSpec, name: str, own: Range | None, agreed: dict[str, Range]) -> Fault:
    shown = printable(name)
    if own is None:
        alone = " even alone," if len(spec.lenses) > 1 else ""
        return Fault(name, "alone", f"{shown} has no model,{alone} whatever the Hubble time.")
    if not (overlap(own, spec.hubble_bounds) and agreed):
        gap = _gap(own, spec.hubble_bounds)
        needs = f"{shown} needs a Hubble time of {time_span(own, gap)}"
        return Fault(name, "hubble_bounds", f"{needs}, but {_bounds_in_words(spec, gap)}.")
    other = max(agreed, key=lambda other: _gap(own, agreed[other]))
    lower, upper = sorted([own, agreed[other]])
    gap = min(_gap(lower, upper), 1.0)
    over, under = f"over {figure(upper[0], gap)} Gyr", f"under {figure(lower[1], gap)} Gyr"
    mine, theirs = (over, under) if upper is own else (under, over)
    summary = (
        f"{shown} fits alone, but not with the other lenses: it needs a Hubble time {mine}, and "
        f"{printable(other)} needs one {theirs}. Check the delays and redshifts of both."
    )
    return Fault(name, "other_lenses", summary)


def _gap(one: Range, other: Range) -> float:
    """How far apart two ranges are; negative if they overlap."""
    return max(one[0] - other[1], other[0] - one[1])


def _bounds_in_words(spec: ResolvedSpec, gap: float) -> str:
    low, high = spec.hubble_bounds
    verb = "fixes it at" if low == high else "holds it to"
    assumed = "" if spec.has_measured_delay else ", which is assumed when no delay is measured,"
    return f'"{hubble_key(spec)}"{assumed} {verb} {time_span(spec.hubble_bounds, gap)}'


def _inquire(
    fault: Fault, program: LensProgram, own: Range | None, trials: Trials, seconds: float
) -> Fault:
    end = time.monotonic() + seconds
    mends: list[Mend] = []
    if len(program.unknowns.grid) > _MOST_PIXELS:
        with suppress(SpecError):  # The user's own constraints hold for one pixrad only.
            coarse = trials.program(program.unknowns.lens.replace(pixrad=_COARSE_PIXRAD))
            if trials.allowed(coarse) is None:
                program, fault = coarse, replace(fault, tried_at_pixrad=_COARSE_PIXRAD)
            else:
                maprad = f'"maprad": {program.unknowns.lens.maprad:.6g}'
                mends.append(Mend(f'set "pixrad": {_COARSE_PIXRAD}, {maprad}', None))
    trials.allow((end - time.monotonic()) / 2)
    conflict = find_conflict(program, trials)
    phrases = list(describe_conflict(conflict))
    if own is not None:
        phrases.append(f"a Hubble time of {time_span(trials.window)}")

    later = Trials(trials.spec, trials.window, trials.threads, deadline=end)
    mends += find_mends(program, conflict, later, absurd=own is not None and not is_usual(own))
    cut_short = trials.cut_short or later.cut_short
    return replace(
        fault,
        conflict=tuple(phrases),
        mends=tuple(mends),
        search="cut short" if cut_short else "complete",
    )


def _mends_of_the_file(
    spec: ResolvedSpec, fault: Fault, ranges: dict[str, Range | None], without: Range | None
) -> list[Mend]:
    """Changes outside the lens. `without` is what the others allow, if they are all sound."""
    mends = []
    known = [allowed for allowed in ranges.values() if allowed]
    if len(known) == len(ranges) and (free := overlap(*known)):
        key = hubble_key(spec)
        change = f'leave out "{key}", or widen it' if spec.has_measured_delay else f'change "{key}"'
        mends.append(Mend(change, free))
    if without and len(ranges) > 1:
        measured = any(lens.has_measured_delay for lens in spec.lenses if lens.name != fault.lens)
        shown = without if measured and without[0] < without[1] else None
        mends.append(Mend(f"leave out {printable(fault.lens)}", shown))
    return mends
