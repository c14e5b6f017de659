"""The redshifts of a lens and of its sources: spectroscopic, photometric, modelled or unknown."""

import math
import re
from collections import defaultdict
from statistics import median, pstdev
from typing import Any, NamedTuple

from pixrs.formats.tables.columns import Columns, Measure
from pixrs.formats.tables.headings import LIMITS, REDSHIFTS, Role
from pixrs.formats.tables.table import Row
from pixrs.support.text import listing, shown

SAME_REDSHIFT = 0.01
_PLACEHOLDERS = (99, 99.9, 99.99, 99.999, 999, 9999)
_ROUGH = 0.1  # σ/(1 + z) of an estimate that has no error of its own
_NEAREST, _FARTHEST = 0.2, 8.0  # an unknown source lies between z_lens + the first, and the second
_MARKS = re.compile(r"(?<=[\d)\]])\s*(?:[*†‡§]+|\^?\{?[a-z](?:,[a-z])*\}?|\^\{?[*†‡]\}?)$")
_HEDGED = re.compile(r"[~≈∼]\s*(.+)|(.+?)\s*[?:]|[(\[]([^()\[\]]+)[)\]]")
_NUMBER = r"(\d+\.?\d*)"
_RANGE = re.compile(
    rf"(?:{_NUMBER}\s*(?=[(\[]))?[(\[]?{_NUMBER}\s*(?:-+|to|,\s|:)\s*{_NUMBER}[)\]]?"
)
_KINDS = {"ph": Role.Z_PHOT, "mo": Role.Z_MODEL, "fi": Role.Z_MODEL, "fr": Role.Z_MODEL}


class Stated(NamedTuple):
    """A redshift in one row."""

    row: Row
    z: Measure
    kind: Role  # Z_SPEC for any that is exact


def stated_in(columns: Columns, row: Row, roles: tuple[Role, ...] = REDSHIFTS) -> Stated | None:
    """The best redshift that a row has."""
    found = [each for role in roles if (each := _in_column(columns, row, role))]
    return min(found, key=lambda each: REDSHIFTS.index(each.kind), default=None)


def exact_in(columns: Columns, row: Row) -> float | None:
    stated = stated_in(columns, row)
    return stated.z.value if stated and stated.kind is Role.Z_SPEC else None


def _in_column(columns: Columns, row: Row, role: Role) -> Stated | None:
    """None for an unknown one, which catalogues also mark with 0, −1 or 99."""
    text = _MARKS.sub("", columns.text(row, role)[:200])
    bars = columns.error_bars(row, role)
    low, high = (columns.measure(row, (role, limit)) for limit in LIMITS)
    kind: Role = role if role in (Role.Z_PHOT, Role.Z_MODEL) else Role.Z_SPEC
    if role is Role.Z:
        kind = _KINDS.get(columns.text(row, Role.Z_KIND).lower()[:2], kind)
    hedged, z = None, None
    if span := _RANGE.fullmatch(text):
        low, high = Measure(float(span[2])), Measure(float(span[3]))
        z = Measure(float(span[1]) if span[1] else (low.value + high.value) / 2)
    elif text.lower() != "free":
        hedged = _HEDGED.fullmatch(text)
        z = columns.parsed(hedged[hedged.lastindex or 0] if hedged else text, row, role)
    if z is None or not z.value > 0 or z.value in _PLACEHOLDERS:
        return None
    if low and high and not bars:
        are_limits = low.value <= z.value <= high.value
        bars = (z.value - low.value, high.value - z.value)
        bars = bars if are_limits else (abs(low.value), abs(high.value))
    if bars and max(bars) not in _PLACEHOLDERS:
        z = Measure(z.value, *bars)
    if kind is Role.Z_SPEC and (hedged or max(z.below, z.above) > 2 * SAME_REDSHIFT):
        kind = Role.Z_PHOT
    return Stated(row, z, kind)


def _agreed(columns: Columns, stated: list[Stated], whose: str, mend: str) -> float:
    first = stated[0]
    for other in stated:
        if abs(other.z.value - first.z.value) > SAME_REDSHIFT:
            columns.problems.add(
                other.row.place,
                f"the redshift of {whose} is {other.z.value:g} here, but {first.z.value:g} in "
                f"{first.row.place}; {mend}",
            )
    return first.z.value


def _chosen(columns: Columns, whose: str, used: float, other: float | None, *, sure: bool) -> float:
    if other and other != used:
        columns.remarks.say(
            f"The table and the option differ on the redshift of {whose}: {used:g} was used, "
            f"not {other:g}.",
            sure=sure,
        )
    return used


def _missing(columns: Columns, whose: str, option: str) -> float:
    how = f"--z-{option} (z_{option}= in Python), or a column z_{option}"
    columns.problems.add("", f"{whose} has no redshift; give it with {how}")
    return math.nan


def of_lens(
    columns: Columns, rows: list[Row], images: list[Row], galaxy: Row | None, given: float | None
) -> float:
    """From the option, a column of its own, or the galaxy's row."""
    stated = [each for row in rows if (each := _in_column(columns, row, Role.Z_LENS))]
    if galaxy and (own := stated_in(columns, galaxy)):
        others = (stated_in(columns, row) for row in images)
        stated += [] if any(other and other.z == own.z for other in others) else [own]
    if not stated:
        return given or _missing(columns, "the lens", "lens")
    z = _agreed(columns, stated, "the lens", "give it once")
    return _chosen(columns, "the lens", given or z, z, sure=False)


def of_sources(
    columns: Columns,
    sources: dict[str, list[Row]],
    z_lens: float,
    given: float | None,
    *,
    may_vary: bool,
) -> list[Any]:
    """Each source's `z`, which may be a distribution only if `may_vary`."""
    found: list[Any] = []
    named: dict[Role | None, list[str]] = defaultdict(list)
    alone, wide = len(sources) == 1, [round(z_lens + _NEAREST, 2), max(_FARTHEST, 2 * z_lens)]
    for label, rows in sources.items():
        whose = "the source" if alone else f"the source {shown(label)}"
        stated = [each for row in rows if (each := stated_in(columns, row))]
        kind = min((each.kind for each in stated), key=REDSHIFTS.index, default=None)
        stated = [each for each in stated if each.kind is kind]
        if kind is None:
            found.append(given or (wide if may_vary else _missing(columns, whose, "source")))
        elif kind is Role.Z_SPEC:
            mend = 'mend one, head the column "z_phot", or see --group-by'
            z = _agreed(columns, stated, whose, mend)
            used, other = (given or z, z) if alone else (z, given)
            found.append(_chosen(columns, whose, used, other, sure=not alone))
        elif alone and given:
            found.append(_chosen(columns, whose, given, stated[0].z.value, sure=False))
            continue
        else:
            estimate = _estimate([each.z for each in stated], kind)
            found.append(estimate if may_vary else estimate["mean"])
        named[kind].append(label or "1")

    say = columns.remarks.say
    for kind, word in ((Role.Z_PHOT, "an uncertain"), (Role.Z_MODEL, "only a modelled")):
        if named[kind]:
            use = "is fitted about that value" if may_vary else "was taken to be exact"
            say(f"{_each_of(named[kind])} has {word} redshift, which {use}.", sure=may_vary)
    if named[None] and given and not alone:
        say(f"{_each_of(named[None])} was put at the z given, {given:g}.", sure=False)
    elif named[None] and may_vary and not given:
        span = f"{wide[0]:g} and {wide[1]:g}"
        say(f"{_each_of(named[None])} has no redshift, so it is fitted between {span}.")
        if len(named[None]) == len(sources):
            advice = "Give one in the table, or --z-source."
            say(f"No source has a redshift, so the mass has no sure scale. {advice}", sure=False)
    return found


def _each_of(labels: list[str]) -> str:
    return f"{'Each of the sources' if labels[1:] else 'The source'} {listing(labels)}"


def _estimate(values: list[Measure], kind: Role) -> dict[str, Any]:
    """One Gaussian for a source's images, whose errors are far from independent."""
    z = median(value.value for value in values)
    rough, scatter = _ROUGH * (1 + z), pstdev(value.value for value in values)
    sides = [median(side) or rough for side in list(zip(*values, strict=True))[1:]]
    # Another model's error comes from these same images, and must not count twice.
    floor = rough if kind is Role.Z_MODEL else scatter
    below, above = (round(max(side, floor, 1e-3), 4) for side in sides)
    return {"mean": round(z, 6), "sigma": below if below == above else [below, above]}
