"""PyAutoLens's point datasets in JSON, whose positions are (y, x). Its CSV is a plain table."""

import json
from collections.abc import Iterator
from typing import Any

from pixrs.formats.lens_json import is_point_dataset
from pixrs.formats.tables.points import PointImage, PointSource, table_of
from pixrs.formats.tables.table import Table
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content
from pixrs.support.text import shown

_LISTS = (
    "positions_noise_map",
    "fluxes",
    "fluxes_noise_map",
    "time_delays",
    "time_delays_noise_map",
)


def read_rows(content: Content, problems: Problems) -> Table | None:
    if not is_point_dataset(content.text):
        return None
    try:
        found = list(_datasets(_unwrapped(json.loads(content.text))))
        sources = [_source(data, str(i)) for i, data in enumerate(found, 1)]
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        problems.stop("", f"this is not a sound PyAutoLens point dataset: {shown(str(error))}")
    if len({source.name for source in sources}) < len(sources):
        problems.stop("", "two of PyAutoLens's datasets have one name; give each its own")
    return table_of("PyAutoLens's point dataset", sources, problems)


def _unwrapped(data: Any) -> Any:
    """Without the layers that name each object's class."""
    if isinstance(data, list):
        return [_unwrapped(item) for item in data]
    if not isinstance(data, dict):
        return data
    inner = next((key for key in ("arguments", "array", "values") if key in data), None)
    return _unwrapped(data[inner]) if inner else {k: _unwrapped(v) for k, v in data.items()}


def _datasets(data: Any) -> Iterator[dict[str, Any]]:
    if isinstance(data, dict) and "positions" in data:
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _datasets(item)


def _source(data: dict[str, Any], number: str) -> PointSource:
    name, positions = str(data.get("name") or number), data["positions"]
    columns = []
    for key in _LISTS:
        values = data.get(key) or 0
        values = values if isinstance(values, list) else [values] * len(positions)
        if len(values) != len(positions):
            raise ValueError(f"{key} is not as long as positions")
        columns.append([float(value) for value in values])
    images = [
        PointImage(f"dataset {number}, position {i}", float(x), float(y), *rest)
        for i, ((y, x), *rest) in enumerate(zip(positions, *columns, strict=True), 1)
    ]
    return PointSource(name, images, float(data.get("redshift") or 0))
