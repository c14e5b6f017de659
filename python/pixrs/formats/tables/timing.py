"""The delays of a source, from a column of delays or arrival times."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from pixrs.formats.tables.columns import Columns, Measure
from pixrs.formats.tables.headings import TIMES, Role
from pixrs.formats.tables.table import Row
from pixrs.support.text import listing, printable, shown

_PLACEHOLDERS = (-99, -99.9, -99.99, -999, -9999, 9999)
_DECIMALS = 9


def delays_of(
    columns: Columns,
    rows: dict[str, Row],
    say: Callable[[str], None],
    doubt: Callable[[str], None],
) -> list[dict[str, Any]]:
    """Delays from one reference image to each other image that has a time. `rows` is by name."""
    role = next((role for role in TIMES if role in columns), None)
    if role is None:
        return []
    read = {name: columns.days(row, role) for name, row in rows.items()}
    times = {name: time for name, time in read.items() if time}
    for name in [name for name, time in times.items() if time.value in _PLACEHOLDERS]:
        if not times[name].below:
            doubt(f"{printable(name)}'s delay of {times.pop(name).value:g} was taken to mean none.")
    if times and not any(any(time) for time in times.values()):
        if len(times) > 1:
            say("Every delay is 0, which was taken to mean that none is known.")
        return []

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
        return []

    exact = defaultdict(list)
    for name, time in times.items():
        if not (time.below or time.above):
            exact[time.value].append(name)
    for names in (names for names in exact.values() if len(names) > 1):
        doubt(
            f"{listing(names)} have the same time, and were taken to arrive exactly together. "
            "Leave a cell empty if its delay is unknown, or give it an error."
        )
    say(f"{shown(columns[role].text)} was read as arrival times: a larger value arrives later.")
    return _from_reference(times, say)


def _from_reference(times: dict[str, Measure], say: Callable[[str], None]) -> list[dict[str, Any]]:
    def rank(name: str) -> tuple[bool, bool, float]:
        time = times[name]
        return bool(time.below or time.above), time.value != 0, time.value

    reference = min(times, key=rank)
    start, delays = times[reference], []
    if start.below or start.above:
        say(f"The error of {printable(reference)}'s time was added to that of each delay from it.")
    for name, time in sorted(times.items(), key=lambda item: item[1].value):
        if name == reference:
            continue
        days, below, above = (
            round(number, _DECIMALS)
            for number in (
                time.value - start.value,
                time.below + start.above,
                time.above + start.below,
            )
        )
        delay: dict[str, Any] = {"from": reference, "to": name, "days": days}
        if days < 0:
            delay, below, above = {"from": name, "to": reference, "days": -days}, above, below
        if below or above:
            delay["error"] = below if below == above else [below, above]
        delays.append(delay)
    return delays
