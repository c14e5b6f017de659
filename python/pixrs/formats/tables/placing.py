"""Where the rows of a table lie, in arcseconds west and north of the lens centre."""

import math
from statistics import fmean
from typing import NamedTuple

from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.headings import ARCSEC_PER, PLANES, SKY, Role
from pixrs.formats.tables.table import Point, Row
from pixrs.specification.sky import ARCSEC_PER_DEGREE, offset
from pixrs.support.text import parse_number, shown

_DECIMALS = 7
_WIDEST_FIELD = 0.2  # degrees
_AGREEMENT = 0.3  # arcsec, between a row's offsets and its RA and Dec


class Frame(NamedTuple):
    """Where the lens centre is."""

    sky: Point | None = None  # its RA and Dec
    shift: Point = (0.0, 0.0)  # its x and y in the table
    is_arbitrary: bool = False  # None is known, and the middle of the rows stands in.


class Placed(NamedTuple):
    """The rows' x and y, by their places in the table."""

    at: dict[str, Point]
    frame: Frame
    axes: tuple[Role, Role]  # the columns that were used
    on_sky: bool = False


def place(columns: Columns, rows: list[Row], galaxy: Row | None, center: Point | None) -> Placed:
    """Positions from the best pair of columns, measured from `center` or else from `galaxy`."""
    on_sky = all(role in columns for role in SKY)
    plane = next((pair for pair in PLANES if all(role in columns for role in pair)), None)
    if on_sky and not plane and not any(columns[role].unit for role in SKY):
        cells = [[columns.text(row, role).partition("±")[0] for row in rows] for role in SKY]
        if are_offsets(*cells):
            on_sky, plane = False, SKY
            columns.remarks.say(
                "RA and Dec are too far apart to be degrees, so they were read as offsets."
            )
    if plane and on_sky and (galaxy or center):
        # Bare x and y beside RA and Dec are as likely to be pixels.
        is_sure = plane[0] is Role.EAST or columns[plane[0]].unit in ARCSEC_PER
        plane = plane if is_sure and (galaxy or not center) else None
    if plane and on_sky and columns[plane[0]].unit == "pixels":
        plane = None
    if plane is None:
        return _on_the_sky(columns, rows, galaxy, center)
    known = center or columns.table.origin or (_sky(columns, galaxy) if galaxy and on_sky else None)
    placed = _in_the_plane(columns, rows, galaxy, center, plane, known)
    if on_sky and not known:
        return placed._replace(frame=Frame(_implied_center(columns, rows, placed.at)))
    return placed


def _sky(columns: Columns, row: Row) -> Point:
    return columns.degrees(row, Role.RA), columns.degrees(row, Role.DEC)


def _on_the_sky(
    columns: Columns, rows: list[Row], galaxy: Row | None, center: Point | None
) -> Placed:
    say, places = columns.remarks.say, {row.place: _sky(columns, row) for row in rows}
    if center:
        rival = f", not the galaxy of {galaxy.place}" if galaxy else ""
        say(f"The centre is the one given{rival}.")
    elif galaxy:
        center = places[galaxy.place]
        say(f"The centre is the galaxy of {galaxy.place}.")
    elif center := columns.table.origin:
        say("The centre is the #REFERENCE point; give another with --center RA DEC.")
    is_arbitrary = center is None
    center = center or _middle(list(places.values()))
    say("RA and Dec were turned into x = −ΔRA·cos δ and y = ΔDec, so that east is to the left.")
    at = {name: tidy(offset(*point, *center)) for name, point in places.items()}
    return Placed(at, Frame(center, is_arbitrary=is_arbitrary), SKY, on_sky=True)


def _middle(places: list[Point]) -> Point:
    first = places[0][0]
    ra = first + fmean((ra - first + 180) % 360 - 180 for ra, _ in places)
    return round(ra % 360, 6), round(fmean(dec for _, dec in places), 6)


def _in_the_plane(
    columns: Columns,
    rows: list[Row],
    galaxy: Row | None,
    center: Point | None,
    plane: tuple[Role, Role],
    known: Point | None,
) -> Placed:
    say, origin, (across, up) = columns.remarks.say, columns.table.origin, plane
    sign, dec = 1 if across is Role.X else -1, known[1] if known else None
    flat = {
        row.place: (sign * columns.offset(row, across, dec), columns.offset(row, up, dec))
        for row in rows
    }
    x0 = y0 = 0.0
    if galaxy:
        x0, y0 = flat[galaxy.place]
        say(f"The centre is the galaxy of {galaxy.place}.")
    elif center and origin:
        x0, y0 = offset(*center, *origin)
        say("The centre is the one given.")
    else:
        say(
            ("The" if columns.table.only_images else "No row is called G, so the")
            + " lens centre was taken to be at (0, 0)."
            + (" The centre given is its place on the sky, and moves no image." if center else "")
        )
    heading = columns[across]
    unit = heading.unit or "arcsec (no unit is given)"
    if abs(heading.factor) != 1:
        unit = f"units of {abs(heading.factor):g} {unit}"
    if sign * heading.factor > 0:
        say(f"{shown(heading.text)} is in {unit}, and was taken to grow to the west, as x does.")
    else:
        say(f"{shown(heading.text)} is in {unit} and grows to the east, so x is minus it.")
    at = {name: tidy((x - x0, y - y0)) for name, (x, y) in flat.items()}
    return Placed(at, Frame(known, (x0, y0)), plane)


def _implied_center(columns: Columns, rows: list[Row], at: dict[str, Point]) -> Point | None:
    """The place on the sky of (0, 0), from rows that have both kinds of position."""
    both = [row for row in rows if all(columns.text(row, role) for role in SKY)]
    pairs = [(_sky(columns, row), at[row.place]) for row in both]
    if len(pairs) < 2:
        return None
    dec = fmean(sky[1] - y / ARCSEC_PER_DEGREE for sky, (_, y) in pairs)
    stretch = ARCSEC_PER_DEGREE * math.cos(math.radians(dec))
    center = _middle([(sky[0] + x / stretch, dec) for sky, (x, _) in pairs])
    if all(math.dist(offset(*sky, *center), flat) < _AGREEMENT for sky, flat in pairs):
        columns.remarks.say("RA and Dec gave the place of (0, 0) on the sky.")
        return center
    columns.remarks.doubt(
        "The offsets were used, but they disagree with RA and Dec: they may be pixels, or grow to "
        "the east. Give --center RA DEC to use RA and Dec."
    )
    return None


def are_offsets(ra: list[str], dec: list[str]) -> bool:
    """Whether cells that might be RA and Dec hold arcseconds, as in many papers."""
    for cells in (ra, dec):
        values = [n for n in map(parse_number, cells) if n is not None and abs(n) < 1e9]
        steps = [abs(math.remainder(value - values[0], 360)) for value in values]
        # One mistyped place on the sky is not a table of offsets.
        if values and 2 * sum(step > _WIDEST_FIELD for step in steps) >= len(cells):
            return max(map(abs, values)) < 300 and min(map(abs, values)) <= 2 * max(steps)
    return False


def tidy(point: Point) -> Point:
    return round(point[0], _DECIMALS) + 0.0, round(point[1], _DECIMALS) + 0.0
