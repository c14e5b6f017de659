"""Where the rows of a table lie, in arcseconds west and north of the lens centre."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.headings import ARCSEC_PER, PLANES, SKY, Role
from pixrs.formats.tables.table import Row
from pixrs.specification.sky import offset
from pixrs.support.text import parse_number, shown

Point = tuple[float, float]

_DECIMALS = 7
_WIDEST_FIELD = 0.2  # degrees


class Placed(NamedTuple):
    """The images' x and y, and the centre's RA and Dec if they are known."""

    positions: list[Point]
    sky_center: Point | None


def place(
    columns: Columns,
    images: list[Row],
    galaxy: Row | None,
    center: Point | None,
    say: Callable[[str], None],
) -> Placed:
    """Positions from the best pair of columns, measured from `center` or else from `galaxy`."""
    on_sky = all(role in columns for role in SKY)
    plane = next((pair for pair in PLANES if all(role in columns for role in pair)), None)
    if on_sky and not plane and _are_offsets(columns, [*images, *filter(None, [galaxy])]):
        on_sky, plane = False, SKY
        say("RA and Dec are too far apart to be degrees, so they were read as offsets.")
    origin = columns.table.origin
    if plane and on_sky and (galaxy or center):
        # Bare x and y beside RA and Dec are as likely to be pixels.
        is_sure = plane[0] is Role.EAST or columns[plane[0]].unit in ARCSEC_PER
        plane = plane if is_sure and (galaxy or not center) else None

    def sky(row: Row) -> Point:
        return columns.degrees(row, Role.RA), columns.degrees(row, Role.DEC)

    if plane is None:
        if center:
            rival = f", not the galaxy of {galaxy.place}" if galaxy else ""
            say(f"The centre is the one given{rival}.")
        elif galaxy:
            center = sky(galaxy)
            say(f"The centre is the galaxy of {galaxy.place}.")
        elif origin:
            center = origin
            say("The centre is the #REFERENCE point; give another with --center RA DEC.")
        else:
            columns.problems.stop(
                "",
                "positions in RA and Dec need the lens centre: add a row called G, or give "
                "--center RA DEC (center= in Python)",
            )
        say("RA and Dec were turned into x = −ΔRA·cos δ and y = ΔDec, so that east is to the left.")
        return Placed([_tidy(offset(*sky(row), *center)) for row in images], center)

    across, up = plane
    sign = 1 if across is Role.X else -1
    known = center or origin or (sky(galaxy) if galaxy and on_sky else None)

    def flat(row: Row) -> Point:
        dec = known[1] if known else None
        return sign * columns.offset(row, across, dec), columns.offset(row, up, dec)

    x0 = y0 = 0.0
    if galaxy:
        x0, y0 = flat(galaxy)
        say(f"The centre is the galaxy of {galaxy.place}.")
    elif center and origin:
        x0, y0 = offset(*center, *origin)
        say("The centre is the one given.")
    else:
        say(
            "No row is called G, so the lens centre was taken to be at (0, 0)."
            + (" The centre given is its place on the sky, and moves no image." if center else "")
        )
    heading = columns[across]
    unit = heading.unit or "arcsec (no unit is given)"
    if sign * heading.sign > 0:
        say(f"{shown(heading.text)} is in {unit}, and was taken to grow to the west, as x does.")
    else:
        say(f"{shown(heading.text)} is in {unit} and grows to the east, so x is minus it.")
    return Placed([_tidy((x - x0, y - y0)) for x, y in map(flat, images)], known)


def _are_offsets(columns: Columns, rows: list[Row]) -> bool:
    """Whether columns called plainly RA and Dec hold arcseconds, as in many papers."""
    if columns[Role.RA].unit or columns[Role.DEC].unit:
        return False
    for role in SKY:
        numbers = [parse_number(columns.text(row, role).partition("±")[0]) for row in rows]
        values = [number for number in numbers if number is not None]
        steps = [
            abs(math.remainder(value - values[0], 360)) for value in values if abs(value) < 1e9
        ]
        # One mistyped place on the sky is not a table of offsets.
        if 2 * sum(step > _WIDEST_FIELD for step in steps) >= len(rows):
            return max(map(abs, values)) < 90 and min(map(abs, values)) <= 2 * max(steps)
    return False


def _tidy(point: Point) -> Point:
    return round(point[0], _DECIMALS) + 0.0, round(point[1], _DECIMALS) + 0.0
