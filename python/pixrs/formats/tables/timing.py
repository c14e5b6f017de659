"""The delays of a source, from a column of delays or arrival times."""

import math
from collections import defaultdict
from itertools import permutations
from typing import Any

import numpy as np

from pixrs.formats.tables.columns import Columns, Measure
from pixrs.formats.tables.headings import TIMES, Role
from pixrs.formats.tables.table import Point, Remarks, Row
from pixrs.specification.ordering import Geometry
from pixrs.support.text import listing, printable, shown

_PLACEHOLDERS = (-99, -99.9, -99.99, -999, -9999, 9999)
_DECIMALS = 9
_CLEAR_ODDS = math.log(200)  # against the delays as they stand, before their signs are turned
_STATED_ODDS = 20.0  # in the logarithm, for a pair whose order or parities are stated
_MOST_IMAGES = 6  # whose order the geometry can tell


def arrival_times(columns: Columns, rows: dict[str, Row]) -> dict[str, Measure]:
    """The time of each image that has one, or of none if only one has. `rows` is by name."""
    role, say, doubt = _role(columns), columns.remarks.say, columns.remarks.doubt
    if role is None:
        return {}
    read = {name: columns.days(row, role) for name, row in rows.items()}
    times = {name: time for name, time in read.items() if time}
    for name in [name for name, time in times.items() if time.value in _PLACEHOLDERS]:
        if not times[name].below:
            doubt(f"{printable(name)}'s delay of {times.pop(name).value:g} was taken to mean none.")
    if times and not any(any(time) for time in times.values()):
        if len(times) > 1:
            say("Every delay is 0, which was taken to mean that none is known.")
        return {}

    blank = [name for name in rows if name not in times]
    if times and blank and not any(time.value == 0 for time in times.values()):
        stated = [name for name in blank if name.lower() == columns[role].reference]
        if stated or (len(blank) == 1 and (role is Role.DELAY or len(times) == 1)):
            name = (stated or blank)[0]
            times[name] = Measure(0.0)
            (say if stated else doubt)(
                f"The delays were taken to be counted from {printable(name)}, which has none."
            )
        elif len(times) == 1:
            fault = "it is unclear which image this is counted from; give that image a 0"
            columns.fault(rows[next(iter(times))], role, fault)
        elif role is Role.DELAY:
            doubt(
                f"No image has a delay of 0, so only the differences among {listing(times)} were "
                "used. Give a 0 to the image that they are counted from."
            )
    if len(times) < 2:
        return {}

    exact = defaultdict(list)
    for name, time in times.items():
        if not (time.below or time.above):
            exact[time.value].append(name)
    for names in (names for names in exact.values() if len(names) > 1):
        doubt(
            f"{listing(names)} have the same time, and were taken to arrive exactly together. "
            "Leave a cell empty if its delay is unknown, or give it an error."
        )
    return times


def _role(columns: Columns) -> Role | None:
    return next((role for role in TIMES if role in columns), None)


def with_sign_settled(
    columns: Columns,
    times: dict[str, Measure],
    at: dict[str, Point] | None,
    ranks: dict[str, float],
) -> dict[str, Measure]:
    """The times, turned if a larger one plainly arrives earlier.

    `at` has all the images of a galaxy, and `ranks` what the table states of their order.
    """
    role = _role(columns)
    if not times or role is None:
        return times
    heading = shown(columns[role].text)
    if role is Role.DELAY and at and _run_backwards(times, at, ranks):
        columns.remarks.doubt(
            f"Every sign in {heading} was reversed: by the images' geometry a larger value arrives "
            "earlier, as in COSMOGRAIL's Δt_AB = t_A − t_B. If that is wrong, check the centre, or "
            'head the column "arrival time".'
        )
        return {name: Measure(-t.value, t.above, t.below) for name, t in times.items()}
    columns.remarks.say(f"{heading} was read as arrival times: a larger value arrives later.")
    return times


def _run_backwards(
    times: dict[str, Measure], at: dict[str, Point], ranks: dict[str, float]
) -> bool:
    names, points = list(at), np.array(list(at.values()))
    is_sound = len({*at.values()}) == len(at) and bool((np.hypot(*points.T) > 1e-6).all())
    if len(at) > _MOST_IMAGES or not is_sound or not np.abs(points).max() < 1e3:
        return False
    before, odds = Geometry(points).before, []
    for (a, first), (b, second) in permutations(times.items(), 2):
        if second.value - first.value > 2 * math.hypot(first.above, second.below):
            i, j = names.index(a), names.index(b)
            stated = np.sign(ranks[a] - ranks[b]) if a in ranks and b in ranks else 0
            odds.append(_STATED_ODDS * stated or before[j, i] - before[i, j])
    # One mistyped sign among several is no convention.
    return sum(odds) > _CLEAR_ODDS and min(odds) > -_CLEAR_ODDS


def delay_keys(times: dict[str, Measure], remarks: Remarks, *, gaussian: bool) -> dict[str, Any]:
    """A source's delays, from one reference image to each other that has a time."""

    def rank(name: str) -> tuple[bool, bool, float]:
        time = times[name]
        return bool(time.below or time.above), time.value != 0, time.value

    def added(first: float, second: float) -> float:
        return round(math.hypot(first, second) if gaussian else first + second, _DECIMALS)

    if not times:
        return {}
    reference = min(times, key=rank)
    start, delays, signs, variances = times[reference], [], [], []
    for name, time in sorted(times.items(), key=lambda item: item[1].value):
        if name == reference:
            continue
        days = round(time.value - start.value, _DECIMALS)
        below, above = added(time.below, start.above), added(time.above, start.below)
        delay: dict[str, Any] = {"from": reference, "to": name, "days": days}
        if days < 0:
            delay, below, above = {"from": name, "to": reference, "days": -days}, above, below
        if below or above:
            delay["error"] = below if below == above else [below, above]
        delays.append(delay)
        signs.append(-1 if days < 0 else 1)
        variances.append(time.below * time.above)
    if not (start.below or start.above):
        return {"delays": delays}
    remarks.say(f"The error of {printable(reference)}'s time was added to each delay from it.")
    if not gaussian or len(delays) < 2 or any(t.below != t.above for t in times.values()):
        return {"delays": delays}
    covariance = np.diag(variances) + start.below**2 * np.outer(signs, signs)
    return {"delays": delays, "delay_covariance": covariance.round(2 * _DECIMALS).tolist()}
