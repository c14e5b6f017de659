"""Which column of a table holds what, where the headings alone leave doubt."""

import re

from pixrs.formats.tables.headings import (
    DAYS_PER,
    ERRORS,
    LIMITS,
    MEASURED,
    POSITIONS,
    REDSHIFTS,
    TIMES,
    Heading,
    Role,
)
from pixrs.formats.tables.table import Table
from pixrs.specification.problems import Problems
from pixrs.support.text import shown

Key = Role | tuple[Role, Role]
"""A column's role; or what it is of, and which kind of error or limit it is."""

_FIRST_SERVES = (Role.NAME, Role.FLUX, Role.MAG, Role.Z_SPEC, Role.Z_PHOT, Role.Z_MODEL)
_OFFSET = re.compile(r"(?i)\s*(d|delta|δ|∆)[ _]?[xy]\b")
_AXES = (
    (Role.X, Role.EAST, Role.RA),
    (Role.Y, Role.NORTH, Role.DEC),
    TIMES,
    REDSHIFTS,
)


def find_roles(table: Table, headings: list[Heading], problems: Problems) -> dict[Key, int]:
    """The place of each column that has a use."""
    index: dict[Key, int] = {}
    for i, heading in enumerate(headings):
        key = _key(headings, i)
        if key is None:
            continue
        if key not in index or (key is Role.NAME and _only_counts(table, index[key])):
            index[key] = i
        elif isinstance(key, Role) and key not in _FIRST_SERVES:
            twins = f"{shown(headings[index[key]].text)} and {shown(heading.text)}"
            problems.add(table.place, f"{twins} are duplicates; remove one column")
    _settle_labels(table, headings, index)
    return index


def _key(headings: list[Heading], i: int) -> Key | None:
    heading, role = headings[i], headings[i].role
    if role is not None and role in (*ERRORS, *LIMITS):
        owner = _owner(headings, i)
        return (owner, role) if owner else None
    twins = [other.text for j, other in enumerate(headings) if other.role is role and j != i]
    if heading.text.startswith("_") and any(not twin.startswith("_") for twin in twins):
        return None  # VizieR's own copy
    if role and _OFFSET.match(heading.text) and twins and not any(map(_OFFSET.match, twins)):
        return role, Role.ERROR  # dx beside x
    return role


def _owner(headings: list[Heading], i: int) -> Role | None:
    """What an error is of: what its heading says, or else the value that it follows."""
    heading, present = headings[i], [heading.role for heading in headings]
    before = [role for role in present[:i] if role not in (*ERRORS, *LIMITS)][-1:]
    after = [role for role in present[i:] if role not in (*ERRORS, *LIMITS)][:1]
    of = heading.of
    if of is None and heading.unit in DAYS_PER and not {*before} & {Role.RA, Role.EAST}:
        of = Role.DELAY
    if of:
        # "sigma_ra" may go with "dRA", and "z_err" with "z_phot".
        kin = next((axis for axis in _AXES if of in axis), ())
        near = (role for role in (of, *before, *reversed(kin)) if role in kin and role in present)
        return next(near, of)
    owner = next(iter(before if {*before} & {*MEASURED, None} else after), None)
    if owner in POSITIONS and heading.text.strip() == "e":
        return None  # as likely an ellipticity
    return owner if owner in MEASURED else None


def _cells(table: Table, i: int) -> list[str]:
    return [row.cells[i] for row in table.rows]


def _is_unique(table: Table, i: int) -> bool:
    return len(set(_cells(table, i))) == len(table.rows)


def _only_counts(table: Table, i: int) -> bool:
    return "".join(_cells(table, i)).isdecimal() and _is_unique(table, i)


def _settle_labels(table: Table, headings: list[Heading], index: dict[Key, int]) -> None:
    """Tell the names of images from those of their sources and lenses."""
    if not (headings[0].text or Role.IMAGE in index or "".join(_cells(table, 0)).isdecimal()):
        index.setdefault(Role.NAME, 0)
    if Role.IMAGE not in index and Role.NAME in index:
        index[Role.IMAGE] = index.pop(Role.NAME)
    for role in (Role.LENS, Role.SOURCE):
        if role in index and _is_unique(table, index[role]) and not table.only_images:
            # It differs on every row, as Gaia's source_id does, so it groups nothing.
            if Role.IMAGE not in index:
                index[Role.IMAGE] = index.pop(role)
            elif role is Role.SOURCE:
                del index[role]
    # Beside a column of images, names that repeat are those of their sources or lenses.
    if Role.NAME in index and not _is_unique(table, index[Role.NAME]):
        spare = Role.LENS if Role.SOURCE in index else Role.SOURCE
        index.setdefault(spare, index.pop(Role.NAME))
