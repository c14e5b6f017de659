"""The values in a table's columns, in the units of a lens file."""

import math
import re
from typing import NamedTuple

from pixrs.formats.tables.headings import (
    ARCSEC_PER,
    DAYS_PER,
    ERRORS,
    POSITIONS,
    Heading,
    Role,
    read_heading,
    without_unit,
)
from pixrs.formats.tables.roles import Key, find_roles
from pixrs.formats.tables.table import Row, Table
from pixrs.specification import values as v
from pixrs.specification.limits import MAX_NUMBER
from pixrs.specification.problems import Problems
from pixrs.specification.sky import parse_angle
from pixrs.support.text import listing, may_be_thousands, parse_number, shown

_BLANK = re.compile(r"(?i)[-.…·?*_ ]*|n/?a|#n/a|n\.a\.|nan|null|none|nodata|[cl]?dots|unknown")
_LONGEST_NUMBER = 100
_UNSIGNED = r"((?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)"
_WITH_ERROR = re.compile(rf"(.*?\d\.?)\s*\(?(?:±|\+/?-)\s*{_UNSIGNED}\)?")
_WITH_ERRORS = re.compile(
    rf"(.*?\d\.?)[\s(^_]*([+-]) ?{_UNSIGNED}[\s/^_,]*(?!\2)[+-] ?{_UNSIGNED}\)?"
)
_WITH_DIGITS = re.compile(r"([+-]?\d+[.,](\d{1,20}))\s?\((\d{1,3})\)")  # 13.3(12) is 13.3 ± 1.2
_PARITY_WORDS = {"m": "min", "l": "min", "i": "min", "s": "saddle", "ii": "saddle"}
_PARITY_WORDS |= {"h": "max", "iii": "max"} | dict.fromkeys(
    ("-", "-1", "neg", "negative"), "saddle"
)
_DEGREES_PER = {"deg": 1.0, "h": 15.0, "rad": math.degrees(1)}
_POSITIVE = ("+", "+1", "pos", "positive")


class Measure(NamedTuple):
    """A number and its error bars."""

    value: float
    below: float = 0.0
    above: float = 0.0


class Columns:
    """Reads cells by what their column holds. A fault is reported, and reads as NaN."""

    def __init__(self, table: Table, problems: Problems) -> None:
        self.table, self.problems = table, problems
        self.headings = [read_heading(text) for text in table.headings]
        self.remarks = table.remarks
        self.index = find_roles(table, self.headings, problems)
        self.read: set[int] = set()
        cells = [
            cell for row in table.rows for cell in row.cells if not may_be_thousands(cell, ",.")
        ]
        self.marks = {m for m in ",." if any(re.match(rf"[+-]?\d+\{m}\d", c) for c in cells)}

    def __contains__(self, role: Key) -> bool:
        return role in self.index

    def __getitem__(self, role: Key) -> Heading:
        return self.headings[self.index[role]]

    def unused(self) -> list[Heading]:
        """The headings of the columns that hold something, and were never read."""
        return [
            heading
            for i, heading in enumerate(self.headings)
            if heading.text and i not in self.read and any(row.cells[i] for row in self.table.rows)
        ]

    def forget(self, *roles: Key) -> None:
        """Count columns as unused after all."""
        self.read -= {self.index[role] for role in roles if role in self}

    def raw(self, row: Row, role: Key) -> str:
        """The cell as it stands; empty if there is no such column."""
        if role not in self:
            return ""
        self.read.add(self.index[role])
        return row.cells[self.index[role]]

    def text(self, row: Row, role: Key) -> str:
        """The cell, with any mark for "no value" made empty."""
        text = self.raw(row, role)
        return "" if _BLANK.fullmatch(text) else text

    def fault(self, row: Row, role: Key, message: str) -> float:
        self.problems.add((row.place, f"column {shown(self[role].text)}"), message)
        return math.nan

    def scale(self, role: Key, units: dict[str, float], default: str) -> float:
        """What turns the column's numbers into the first of `units`."""
        heading = self[role]
        if (unit := heading.unit or default) in units:
            return heading.factor * units[unit]
        fault = f"the unit {shown(unit)} cannot be used here; give it in {listing(units)}"
        self.problems.add((self.table.place, f"column {shown(heading.text)}"), fault)
        return math.nan

    def measure(self, row: Row, role: Key, *, may_be_large: bool = False) -> Measure | None:
        """The number in a cell, with any error bars; None if it is empty."""
        return self.parsed(self.text(row, role), row, role, may_be_large=may_be_large)

    def parsed(
        self, text: str, row: Row, role: Key, *, may_be_large: bool = False
    ) -> Measure | None:
        """As `measure`, for a part of the cell."""
        text = re.sub("[{}]", "", text).lstrip("≡=' ±" if isinstance(role, tuple) else "≡=' ")
        if not text:
            return None
        if len(text) > _LONGEST_NUMBER:
            return Measure(self.fault(row, role, f"{shown(text)} is not a number"))
        text = without_unit(text, self[role].unit or ("arcsec" if role in POSITIONS else "d"))
        words, scale = [text], 1.0
        if match := _WITH_ERROR.fullmatch(text):
            words = [match[1], match[2], match[2]]
        elif match := _WITH_DIGITS.fullmatch(text):
            words, scale = [match[1], match[3], match[3]], 10.0 ** -len(match[2])
        elif match := _WITH_ERRORS.fullmatch(text):
            words = [match[1], *(match.group(4, 3) if match[2] == "+" else match.group(3, 4))]
        numbers = [parse_number(re.sub(r"^([+-]) ", r"\1", word)) for word in words]
        value, *errors = (math.nan if number is None else number for number in numbers)
        if not all(abs(number) < MAX_NUMBER for number in (value, *errors)):
            value = self.fault(row, role, f"{shown(text)} is not a finite number")
        elif may_be_large and (mark := self.doubtful_mark(words[0])):
            whole, part = words[0].split(mark)
            fault = (
                f"{shown(text)} may have a decimal mark or a thousands separator; write "
                f"{whole}{part} or {whole}{mark}{part}0"
            )
            value = self.fault(row, role, fault)
        return Measure(value, *(error * scale for error in errors))

    def doubtful_mark(self, word: str) -> str | None:
        """The mark in a number such as 1,234, unless the rest of the table shows it is decimal."""
        if may_be_thousands(word, ",") and self.marks != {","}:
            return ","
        return "." if may_be_thousands(word, ".") and self.marks == {","} else None

    def required(self, row: Row, role: Role, *, may_be_large: bool = False) -> float:
        if measure := self.measure(row, role, may_be_large=may_be_large):
            return measure.value
        text = self.raw(row, role)
        return self.fault(row, role, f"{shown(text)} is not a number" if text else "is empty")

    def offset(self, row: Row, role: Role, dec: float | None) -> float:
        """Arcseconds. `dec` is needed for seconds of right ascension."""
        if self[role].unit == "s" and role is Role.EAST and dec is None:
            fault = "seconds of time need the declination; give the centre (--center RA DEC)"
            self.problems.stop((self.table.place, f"column {shown(self[role].text)}"), fault)
        scale = self.scale(role, self.angles(role, dec), "arcsec")
        return scale * self.required(row, role, may_be_large=self[role].unit == "mas")

    def angles(self, role: Role, dec: float | None) -> dict[str, float]:
        """Arcseconds for each unit that a position's column may have."""
        if role not in (Role.EAST, Role.RA) or dec is None:
            return ARCSEC_PER
        shrunk = 1.0 if "cos" in self[role].text.lower() else math.cos(math.radians(dec))
        return ARCSEC_PER | {"s": 15 * shrunk}

    def degrees(self, row: Row, role: Role) -> float:
        """RA or Dec."""
        text, unit = self.text(row, role), self[role].unit
        try:
            if not text or parse_number(text) is not None:
                angle = self.required(row, role) * self.scale(role, _DEGREES_PER, "deg")
            else:
                angle = parse_angle(text, hours=role is Role.RA and unit != "deg")
                if role is Role.RA and angle < 24 and unit == "deg" and not {*text} & {*"hd°"}:
                    raise ValueError(f"{shown(text)} looks like hours; take deg out of the heading")
            return angle if math.isnan(angle) else (v.RA if role is Role.RA else v.DEC).read(angle)
        except ValueError as error:
            return self.fault(row, role, str(error))

    def error_bars(
        self, row: Row, role: Role, units: dict[str, float] | None = None, default: str = ""
    ) -> tuple[float, float] | None:
        """Below and above, from the columns that hold the errors of `role`."""
        sizes = {}
        for side in ERRORS:
            key = (role, side)
            if size := self.measure(row, key):
                scale = self.scale(key, units, default) if units else 1.0
                if role in self and not self[key].unit:  # It shares its value's unit.
                    scale *= self[role].factor
                sizes[side] = abs(size.value * scale)
        if not sizes:
            return None
        either = sizes.get(Role.ERROR, max(sizes.values()))
        return sizes.get(Role.ERROR_BELOW, either), sizes.get(Role.ERROR_ABOVE, either)

    def days(self, row: Row, role: Role) -> Measure | None:
        """A delay or an arrival time, with its error from the cell or from another column."""
        time = self.measure(row, role, may_be_large=True)
        bars = self.error_bars(row, role, DAYS_PER, self[role].unit or "d")
        if time is None:
            return None
        scale = self.scale(role, DAYS_PER, "d")
        below, above = bars or (time.below * abs(scale), time.above * abs(scale))
        return Measure(time.value * scale, *((below, above) if scale > 0 else (above, below)))

    def parities(self, rows: list[Row]) -> list[str | None]:
        """Each row's parity, or "+" where the table says only that it is not a saddle."""
        words = [re.sub(r"(?<=\d)\.0$", "", self.raw(row, Role.PARITY).lower()) for row in rows]
        known: dict[str, str | None] = {**_PARITY_WORDS, **dict.fromkeys(_POSITIVE, "+")}
        if "-1" in words:
            known |= {"1": "+", "0": None}
        elif "0" in words:  # the Morse index
            known |= dict(zip("012", v.PARITIES, strict=True))
        if "+" not in words:
            known["-"] = None
        found: list[str | None] = []
        for row, word in zip(rows, words, strict=True):
            try:
                blank = word not in known and _BLANK.fullmatch(word)
                found.append(
                    None if blank else known[word] if word in known else v.PARITY.read(word)
                )
            except ValueError as error:
                if not re.search("(?i)type|kind", self[Role.PARITY].text):
                    self.fault(row, Role.PARITY, str(error))
                self.forget(Role.PARITY)
                found.append(None)
        return found
