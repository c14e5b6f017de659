"""A spec as tables, for Jupyter."""

from collections.abc import Iterator
from typing import Any

from pixrs.support.markup import Markup, cell, prose, table, tag
from pixrs.support.wording import counted

_MOST_IMAGES = 40


def spec_html(keys: dict[str, Any]) -> str:
    """`keys` is the spec as it stands in a lens file."""
    lenses = [{"name": f"lens {n}"} | _given(lens) for n, lens in enumerate(keys["lenses"], 1)]
    settings = {key: value for key, value in keys.items() if isinstance(value, int | float | str)}
    said = ", ".join(f"{key} {value}" for key, value in settings.items() if key != "note")
    parts = [
        tag("p", tag("b", counted(len(lenses), "lens")), f": {said}" if said else ""),
        table(["lens", "z", "sources", "images", "delays"], map(_lens_row, lenses)),
    ]
    if sum(_count(lens, "images") for lens in lenses) <= _MOST_IMAGES:
        parts += [part for lens in lenses for part in _sources(lens)]
    else:
        parts.append(tag("p", prose("`to_dict()` has every image.")))
    return cell(*parts)


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _count(lens: dict[str, Any], key: str) -> int:
    return sum(len(source.get(key, ())) for source in lens["sources"])


def _lens_row(lens: dict[str, Any]) -> list[str]:
    counts = len(lens["sources"]), _count(lens, "images"), _count(lens, "delays")
    return [lens["name"], _words(lens["z_lens"]), *map(str, counts)]


def _sources(lens: dict[str, Any]) -> Iterator[Markup]:
    for number, source in enumerate(lens["sources"], 1):
        name = source.get("name") or number
        yield tag("p", tag("b", lens["name"]), f", source {name}, z = {_words(source['z'])}")
        images = [{"name": str(n)} | _given(i) for n, i in enumerate(source["images"], 1)]
        tables = [_table(rows) for rows in (images, source.get("delays")) if rows]
        yield tag("div", *tables, style="display:flex;flex-wrap:wrap;gap:2em;align-items:start")


def _table(rows: list[dict[str, Any]]) -> Markup:
    """A column for each key that any row has."""
    keys = list(dict.fromkeys(key for row in rows for key in _given(row)))
    return table(keys, ([_words(row.get(key, "")) for key in keys] for row in rows))


def _words(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_words, value))}]"
    if isinstance(value, dict) and "samples" in value:
        return counted(len(value["samples"]), "sample")
    if isinstance(value, dict):
        return " ± ".join(map(_words, value.values()))
    return f"{value:.10g}" if isinstance(value, float) else "–" if value is None else str(value)
