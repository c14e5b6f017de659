"""What a table may hold of an image beside its place and time: an error, and a flux."""

import math
from statistics import fmean, median
from typing import Any

from pixrs.formats.tables.columns import Columns, Measure
from pixrs.formats.tables.headings import ARCSEC_PER, ERRORS, POSITIONS, Role
from pixrs.formats.tables.lines import Cell
from pixrs.formats.tables.placing import Placed
from pixrs.formats.tables.table import Row
from pixrs.support.text import listing, shown

_LARGEST_ERROR = 0.5  # of the images' mean radius
_LARGEST_IN_DEGREES = 3e-4
_LEAST_FLUX_ERROR = 0.1  # as a share: microlensing and dust do more than this


def position_errors(columns: Columns, rows: list[Row], placed: Placed) -> dict[str, float]:
    """Arcseconds on each axis, by the place of each row that has an error."""
    owners = [role for role in (Role.POSITION, *POSITIONS) if _has_error(columns, role)]
    owners = [role for role in owners if role in (Role.POSITION, *placed.axes)] or [
        role for role in owners if role not in columns
    ]
    dec = placed.frame.sky[1] if placed.frame.sky else None
    units = {role: _default_unit(columns, role, placed, rows) for role in owners}
    errors = {}
    for row in rows:
        sizes = [_in_cell(columns, row, role, dec) for role in placed.axes if not placed.on_sky]
        for role in owners:
            angles = columns.angles(role, dec) if role in columns else ARCSEC_PER
            if all(columns[key].unit in ("", *angles) for key in _keys(columns, role)):
                sizes.append(fmean(columns.error_bars(row, role, angles, units[role]) or [0]))
        if known := [size**2 for size in sizes if size > 0]:
            errors[row.place] = float(f"{math.sqrt(fmean(known)):.6g}")
    if not errors:
        return {}
    keys = [key for role in owners for key in _keys(columns, role)]
    origin = listing(shown(columns[key].text) for key in keys) or "the cells"
    typical = median(errors.values())
    if typical > _LARGEST_ERROR * fmean(math.hypot(*placed.at[row.place]) for row in rows):
        columns.remarks.doubt(
            f"The errors in {origin}, of about {typical:.3g} arcsec, are too large for these "
            'positions, and were not used. Give their unit, as in "error (mas)".'
        )
        return {}
    columns.remarks.say(f"Errors on positions, of about {typical:.3g} arcsec, are from {origin}.")
    return errors


def _keys(columns: Columns, role: Role) -> list[tuple[Role, Role]]:
    return [(role, side) for side in ERRORS if (role, side) in columns]


def _has_error(columns: Columns, role: Role) -> bool:
    return bool(_keys(columns, role))


def _in_cell(columns: Columns, row: Row, role: Role, dec: float | None) -> float:
    cell, heading = columns.measure(row, role) or Measure(0.0), columns[role]
    scale = columns.angles(role, dec).get(heading.unit or "arcsec", 0.0) * abs(heading.factor)
    return scale * (cell.below + cell.above) / 2


def _default_unit(columns: Columns, role: Role, placed: Placed, rows: list[Row]) -> str:
    """The unit of an error whose heading has none."""
    axis = role if role in placed.axes else placed.axes[1]
    keys = [key for key in _keys(columns, role) if not columns[key].unit]
    if not placed.on_sky or not keys:
        return columns[axis].unit if columns[axis].unit in (*ARCSEC_PER, "s") else "arcsec"
    if "source_id" in columns.table.headings and columns[keys[0]].text.endswith("_error"):
        return "mas"  # Gaia's archive
    sizes = [abs(size.value) for row in rows if (size := columns.measure(row, keys[0]))]
    unit = "deg" if max(sizes, default=1) < _LARGEST_IN_DEGREES else "arcsec"
    columns.remarks.doubt(f"{shown(columns[keys[0]].text)} has no unit, and was read in {unit}.")
    return unit


def flux_in(columns: Columns, row: Row) -> Measure | None:
    """A flux, whose sign may be a parity, with its error."""
    if not Cell(columns.text(row, Role.FLUX)).is_number:
        return None  # such as an upper limit
    flux = columns.measure(row, Role.FLUX)
    if not flux or not abs(flux.value) > 0:
        return None
    return Measure(abs(flux.value), *(columns.error_bars(row, Role.FLUX) or flux[1:]))


def fluxes(columns: Columns, rows: list[Row]) -> dict[str, dict[str, Any]]:
    """The keys of each image of a source whose flux has an error, if two or more do."""
    cells = [columns.text(row, Role.FLUX) for row in rows]
    if not _has_error(columns, Role.FLUX) and not any("±" in cell for cell in cells):
        columns.forget(Role.FLUX)
        return {}
    read = {row.place: flux for row in rows if (flux := flux_in(columns, row)) and flux.above}
    keys: dict[str, dict[str, Any]] = {}
    for place, flux in read.items() if len(read) > 1 else ():
        keys[place] = {"flux": flux.value}
        if (error := (flux.below + flux.above) / 2) >= _LEAST_FLUX_ERROR * flux.value:
            keys[place]["flux_error"] = error
        else:
            columns.remarks.say(
                "A flux's error of under a tenth leaves no room for microlensing or dust, so it "
                'gave way to the default, a fifth. Set "flux_error" to overrule that.'
            )
    if keys:
        columns.remarks.say(f"{shown(columns[Role.FLUX].text)} is fitted as the images' fluxes.")
    return keys
