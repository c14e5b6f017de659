"""The rows of a table that are galaxies: the lens centre, and its companions."""

import math
import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.headings import Role
from pixrs.formats.tables.image_data import flux_in
from pixrs.formats.tables.table import Point, Row
from pixrs.specification.placement import rough_einstein_radius
from pixrs.support.text import listing, parse_number, printable

_CENTER = re.compile(
    r"(?i)g|gal|bcg|deflector|lens|(?:(?:lens|lensing|main)[ _]?)?(?:galaxy|cent(?:re|er))"
    r"(?:[ _]g)?|lens[ _]g|g \(.*\)"
)
_GALAXY = re.compile(
    r"(?i)(?:g|gal|galaxy|lens|bcg)[ _]?(\d\d?|x|'+|′|″)|(?:sat(?:ellite)?|companion|perturber)\d?"
)
_OF_THE_GAP = 0.8  # a companion's Einstein radius is under this share of its way to any image
_SCATTER = 0.5  # about the Faber–Jackson relation, as a share of the Einstein radius


class Sorted(NamedTuple):
    """A lens's rows by their kind."""

    center: Row | None
    companions: list[Row]
    images: list[Row]


def name_in(columns: Columns, row: Row) -> str:
    """The row's name, without any mark of a footnote."""
    marks = r"(?i)^image (?=\S)|(?<=\w)([*†‡]+|\^\{?[\w*†‡,]{1,3}\}?)$"
    return re.sub(marks, "", columns.text(row, Role.IMAGE))


def is_center(columns: Columns, row: Row) -> bool:
    labels = (name_in(columns, row), columns.text(row, Role.SOURCE))
    kind = columns.text(row, Role.PARITY)
    return any(map(_CENTER.fullmatch, labels)) or bool(kind[1:] and _CENTER.fullmatch(kind))


def sort_rows(columns: Columns, rows: list[Row]) -> Sorted:
    if columns.table.only_images:
        return Sorted(None, [], rows)
    names = {row.place: name_in(columns, row) for row in rows}
    centers = [row for row in rows if is_center(columns, row)]
    others = [row for row in rows if _GALAXY.fullmatch(names[row.place])]
    # G is also the seventh letter, of which a cluster's sources may have need.
    systems = Counter(columns.text(row, Role.SOURCE) for row in rows)
    if "F" in systems and systems["G"] > 1:
        centers, others = (
            [row for row in each if columns.text(row, Role.SOURCE) != "G"]
            for each in (centers, others)
        )
    lettered = [row for row in rows if re.fullmatch(r"[A-Za-z]\d", names[row.place])]
    letters = Counter(names[row.place][0].upper() for row in lettered)
    is_series = len(lettered) == len(rows) and min(letters.values()) > 1
    if letters["F"] or (is_series and (letters["G"] > 2 or len(rows) - letters["G"] > 4)):
        if taken := [names[row.place] for row in others if row in lettered and not letters["F"]]:
            columns.remarks.doubt(
                f"{listing(taken)} were taken for images. If galaxies, call the main one G."
            )
        others = [row for row in others if row not in lettered]

    centers = [row for row in centers if row not in others] or centers[:1]
    centers = centers or [row for row in others if re.search(r"\D1$", names[row.place])]
    if len(centers) > 1:
        fault = f"is a second lens centre, after {centers[0].place}; keep one of them"
        columns.problems.add(centers[1].place, fault)
    skipped = {row.place for row in centers + others}
    return Sorted(
        next(iter(centers), None),
        [row for row in others if row not in centers],
        [row for row in rows if row.place not in skipped],
    )


def companions(
    columns: Columns, rows: Sorted, at: dict[str, Point], sources: list[list[Point]]
) -> list[dict[str, Any]]:
    """Isothermal spheres, each no stronger than the main lens, and too weak to split an image."""
    main, spheres = rough_einstein_radius(np.array(max(sources, key=len))), []
    for row in rows.companions:
        here, name = at[row.place], name_in(columns, row)
        gap = min(math.dist(here, image) for images in sources for image in images)
        low, high, why = 0.0, min(main, math.hypot(*here) / 2, _OF_THE_GAP * gap), "its place"
        if rows.center and (ratio := _brightness(columns, row, rows.center)):
            likely = main * math.sqrt(ratio)  # θ ∝ σ² ∝ √L
            high, why = min(likely * (1 + _SCATTER), _OF_THE_GAP * gap), "its light"
            low = min(likely * (1 - _SCATTER), high / 3)
        radius = [float(f"{end:.2g}") for end in (low, high)]
        spheres.append({"name": name, "x": here[0], "y": here[1], "einstein_radius": radius})
        columns.remarks.say(
            f"{printable(name)} was taken for another galaxy, and kept as a companion with an "
            f"Einstein radius of {radius[0]:g} to {radius[1]:g} arcsec, a guess from {why}. Change "
            'it under "isothermal_spheres".'
        )
    return spheres


def _brightness(columns: Columns, row: Row, main: Row) -> float | None:
    """A galaxy's light over the main one's."""
    own, other = (
        parse_number(columns.text(each, Role.MAG).partition("±")[0]) for each in (row, main)
    )
    if own and other and abs(own - other) < 10:
        return float(10 ** (0.4 * (other - own)))
    first, second = flux_in(columns, row), flux_in(columns, main)
    return first.value / second.value if first and second else None
