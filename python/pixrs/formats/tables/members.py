"""A cluster's galaxies, from Lenstool's catalogue of them or from any table."""

import math
import re
from collections.abc import Callable
from typing import Any

from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.headings import Role
from pixrs.formats.tables.lenstool import galaxy_catalogue
from pixrs.formats.tables.opening import columns_of, opened, table_in
from pixrs.formats.tables.placing import Frame, place, tidy
from pixrs.formats.tables.table import Point, Remarks, Row
from pixrs.specification.fallback import spread
from pixrs.specification.limits import MAX_MEMBERS
from pixrs.specification.problems import Problems
from pixrs.support.arrays import Floats
from pixrs.support.decoding import Content
from pixrs.support.text import listing, parse_number, shown
from pixrs.support.wording import counted

_Reader = Callable[[Row], float | None]

_BAND = "[ugrizjhkv]|ks"
_DISPERSION = "v?disp|veldisp|sigmav?|sigma0|velocitydispersion"
_FAINTEST = 40.0  # past it, a magnitude such as 99 stands for none
_FARTHEST = 3.0  # of the nearest member from the images' middle, in their spreads


def read_members(
    source: Any, frame: Frame, images: Floats, remarks: Remarks
) -> list[dict[str, Any]]:
    """The `members` of a lens, with x and y from its centre."""
    source = opened(source)
    is_file = isinstance(source, Content)
    problems = Problems(source.name if is_file else "members")
    table = (is_file and galaxy_catalogue(source, problems)) or table_in(source, problems)
    table.only_images = False
    columns, rows = columns_of(table, problems), table.rows
    if len(rows) > MAX_MEMBERS:
        fault = f"there are {len(rows):,} members, over the limit of {MAX_MEMBERS:,}"
        problems.stop("", f"{fault}; keep the brightest")
    at = _places(columns, frame)
    light, magnitude = _magnitudes(columns)
    ratio, angle = _axis_ratios(columns), _angles(columns)

    members, dark = [], []
    for row in columns.table.rows:
        if (mag := magnitude(row)) is None or not abs(mag) < _FAINTEST:
            dark.append(row.place)
            continue
        member = {"name": columns.text(row, Role.IMAGE) or None, "mag": round(mag, 4)}
        member |= dict(zip("xy", at[row.place], strict=True))
        if (q := ratio(row)) and 0 < q < 1 and (turn := angle(row)) is not None:
            member |= {"axis_ratio": round(q, 4) or None, "angle": round(turn % 180, 3)}
        members.append({key: value for key, value in member.items() if value is not None})
    problems.check()
    if not members:
        problems.stop("", f"no member has a number under {light}")
    gap = min(math.dist(point, images.mean(axis=0)) for point in at.values())
    if gap > _FARTHEST * spread(images) + 30:
        fault = f"the nearest member is {gap:.4g} arcseconds from the images"
        problems.stop("", f"{fault}; check that both lists have the same centre and unit")

    shapes = ", with their shapes" if any("angle" in member for member in members) else ""
    remarks.say(f"{counted(len(members), 'member')} took their light from {light}{shapes}.")
    remarks.doubts += (f"Members: {doubt}" for doubt in table.remarks.doubts)
    if dark:
        remarks.doubt(f"Members without a magnitude were left out: {listing(dark)}.")
    if len(members) > 2 and len({member["mag"] for member in members}) == 1:
        remarks.doubt("All the members have one magnitude. Is that the list of galaxies?")
    return members


def _places(columns: Columns, frame: Frame) -> dict[str, Point]:
    placed = place(columns, columns.table.rows, None, frame.sky)
    if placed.on_sky and not frame.sky:
        columns.problems.stop(
            "",
            "the members are in RA and Dec, but the images are not. Give --center RA DEC, the "
            "place on the sky of the images' centre",
        )
    if placed.on_sky or (frame.sky and columns.table.origin):
        return placed.at
    if frame.is_arbitrary:
        columns.problems.stop(
            "", "the members are offsets, but from no known place. Give it as --center RA DEC"
        )
    x0, y0 = frame.shift
    return {name: tidy((x - x0, y - y0)) for name, (x, y) in placed.at.items()}


def _column(columns: Columns, pattern: str) -> tuple[str, _Reader] | None:
    """The heading and the numbers of the first column that matches, whatever its unit."""
    for i, heading in enumerate(columns.headings):
        if re.fullmatch(pattern, re.sub(r"[(\[].*|[_ .-]|deg$", "", heading.text.lower())):
            scale = math.degrees(1) if "rad)" in heading.text else 1.0
            return shown(heading.text), _numbers(i, scale)
    return None


def _numbers(i: int, scale: float = 1.0) -> _Reader:
    def read(row: Row) -> float | None:
        number = parse_number(row.cells[i].partition("±")[0])
        return scale * number if number is not None and math.isfinite(number) else None

    return read


def _magnitudes(columns: Columns) -> tuple[str, _Reader]:
    """From the first column that has any: magnitudes, fluxes, or dispersions with L ∝ σ⁴."""
    by_role = [
        (shown(columns[role].text), _numbers(columns.index[role])) if role in columns else None
        for role in (Role.MAG, Role.FLUX)
    ]
    choices = (
        (by_role[0], 0.0),
        (_column(columns, r"(?!.*err|e)\w*mag(?!nif|e)\w*"), 0.0),
        (_column(columns, _BAND.replace("z", "")), 0.0),
        (by_role[1], 2.5),
        (_column(columns, _DISPERSION), 10.0),
    )
    for found, slope in choices:
        values = [found[1](row) for row in columns.table.rows] if found else []
        if found and any(values):
            return found[0], _as_magnitudes(found[1], slope, max(filter(None, values)))
    names = listing(heading.text for heading in columns.headings)
    columns.problems.stop("", f'the members need a column "mag" or "flux", but have {names}')


def _as_magnitudes(read: _Reader, slope: float, greatest: float) -> _Reader:
    def magnitude(row: Row) -> float | None:
        value = read(row)
        if not value or not slope:
            return value or None
        # Only differences count, so the brightest may as well be 17.
        return 17 + slope * (math.log10(greatest) - math.log10(value)) if value > 0 else None

    return magnitude


def _axis_ratios(columns: Columns) -> _Reader:
    if ratio := _column(columns, "axisratio|q|b/a|ba"):
        return ratio[1]
    a, b = (_column(columns, f"{axis}(world|image)?|{word}") for axis, word in _AXES)

    def divided(row: Row) -> float | None:
        major, minor = (a[1](row), b[1](row)) if a and b else (None, None)
        return minor / major if major and minor else None

    return divided


_AXES = (("a", "(semi)?major"), ("b", "(semi)?minor"))


def _angles(columns: Columns) -> _Reader:
    """Degrees from +x toward +y, as Lenstool has them; a position angle starts at north."""
    if angle := _column(columns, "angle|theta"):
        return angle[1]
    east_of_north = _column(columns, "pa|posang|positionangle|thetaj2000")

    def turned(row: Row) -> float | None:
        value = east_of_north[1](row) if east_of_north else None
        return None if value is None else value + 90

    return turned
