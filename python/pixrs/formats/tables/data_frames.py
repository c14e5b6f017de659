"""Tables held in Python: polars, pandas, astropy, or a dictionary of columns."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pixrs.formats.tables.table import Row, Table, check_size
from pixrs.specification.problems import Problems
from pixrs.support.text import plain, shown


def split_frame(frame: Any, problems: Problems) -> Table:
    """The frame's cells as text, with any units moved into the headings."""
    headings: list[str] = []
    columns: list[list[str]] = []
    for name, column in _columns(frame, problems):
        if isinstance(column, str) or not hasattr(column, "__len__") or _is_scalar(column):
            problems.stop(f"column {shown(name)}", "must hold one value for each image")
        check_size(len(column), len(columns) + 1, problems)
        for heading, values in _plain_columns(name, column):
            headings.append(heading)
            columns.append([_text(value) for value in values])
    if len({len(column) for column in columns}) > 1:
        problems.stop("", "the columns are of different lengths")
    rows = [Row(f"row {i}", list(cells)) for i, cells in enumerate(zip(*columns, strict=True), 1)]
    return Table(headings, [row for row in rows if any(row.cells)])


def _is_scalar(column: Any) -> bool:
    return getattr(column, "shape", None) == ()


def _columns(frame: Any, problems: Problems) -> list[tuple[str, Any]]:
    if hasattr(frame, "collect"):
        frame = frame.collect()
    if hasattr(frame, "reset_index"):  # pandas keeps names in its index as often as not
        index = [(frame.index.name or "", frame.index)]
        return [(str(name), column) for name, column in [*index, *frame.items()]]
    if isinstance(frame, Mapping):
        names = list(frame)
    elif isinstance(frame, np.ndarray):
        names = list(frame.dtype.names or ())
    else:
        names = list(getattr(frame, "columns", ()))
    if not names:
        wanted = "a path, or a polars, pandas or astropy table with named columns"
        problems.stop("", f"a table of images is {wanted}, not {shown(frame)}")
    return [(str(name), frame[name]) for name in names]


def _plain_columns(name: str, column: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(column, "icrs"):
        yield "RA (deg)", column.icrs.ra.deg
        yield "Dec (deg)", column.icrs.dec.deg
    elif unit := str(getattr(column, "unit", None) or ""):
        yield f"{name} ({unit})", column.value
    else:
        yield name, column


def _text(value: Any) -> str:
    if value is None or np.ma.is_masked(value) or bool(np.any(getattr(value, "mask", False))):
        return ""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return "" if text in ("nan", "<NA>") else plain(text).strip()
