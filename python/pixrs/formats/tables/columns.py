"""The values in a table's columns, in the units of a lens file."""

import math
import re
from collections import Counter
from typing import NamedTuple

from pixrs.formats.tables.headings import (
    ARCSEC_PER,
    DAYS_PER,
    ERRORS,
    POSITIONS,
    TIMES,
    Heading,
    Role,
    read_heading,
    without_unit,
)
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
_WITH_ERRORS = re.compile(rf"(.*?\d\.?)[\s(^_]*([+-]){_UNSIGNED}[\s/^_]*(?!\2)[+-]{_UNSIGNED}\)?")
_WITH_DIGITS = re.compile(r"([+-]?\d+[.,](\d{1,20}))\s?\((\d{1,3})\)")  # 13.3(12) is 13.3 ± 1.2
_PARITY_WORDS = {"m": "min", "l": "min", "i": "min", "s": "saddle", "ii": "saddle"}
_PARITY_WORDS |= {"h": "max", "iii": "max"} | dict.fromkeys(
    ("-", "-1", "neg", "negative"), "saddle"
)
_NAMES_A_DELAY = r"delay|time|[dδ]t|(?<![a-z])t(?![a-z])"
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
        self.index: dict[Role, int] = {}
        self.read: set[Role] = set()
        self.find_roles()
        cells = [
            cell for row in table.rows for cell in row.cells if not may_be_thousands(cell, ",.")
        ]
        self.marks = {m for m in ",." if any(re.match(rf"[+-]?\d+\{m}\d", c) for c in cells)}

    def find_roles(self) -> None:
        for i, heading in enumerate(self.headings):
            role = heading.role
            if role in ERRORS and not self.is_error_of_delay(i):
                continue
            if role and role not in self.index:
                self.index[role] = i
            elif role and role is not Role.NAME:
                twins = f"{shown(self[role].text)} and {shown(heading.text)}"
                self.problems.add(self.table.place, f"{twins} are duplicates; remove one column")
        labels = [row.cells[0] for row in self.table.rows]
        if not (self.headings[0].text or Role.IMAGE in self or "".join(labels).isdecimal()):
            self.index.setdefault(Role.NAME, 0)
        if Role.IMAGE not in self and Role.NAME in self:
            self.index[Role.IMAGE] = self.index.pop(Role.NAME)
        for role in (Role.LENS, Role.SOURCE):
            if Role.IMAGE not in self and role in self and self.is_unique(role):
                self.index[Role.IMAGE] = self.index.pop(role)
        # Beside a column of images, names that repeat are those of their sources or lenses.
        if Role.NAME in self and not self.is_unique(Role.NAME):
            spare = Role.LENS if Role.SOURCE in self else Role.SOURCE
            self.index.setdefault(spare, self.index.pop(Role.NAME))

    def is_error_of_delay(self, i: int) -> bool:
        """Whether the heading says so, or else its neighbours: an error follows its value."""
        heading = self.headings[i]
        if re.search(_NAMES_A_DELAY, heading.text.lower()) or heading.unit in DAYS_PER:
            return True
        before = [h.role for h in self.headings[:i] if h.role not in ERRORS][-1:]
        after = [h.role for h in self.headings[i:] if h.role not in ERRORS][:1]
        owners = before if {*before} & {*TIMES, *POSITIONS, None} else after
        return bool({*owners} & {*TIMES})

    def __contains__(self, role: Role) -> bool:
        return role in self.index

    def __getitem__(self, role: Role) -> Heading:
        return self.headings[self.index[role]]

    def is_unique(self, role: Role) -> bool:
        return max(Counter(r.cells[self.index[role]] for r in self.table.rows).values()) == 1

    def unused(self) -> list[str]:
        """The headings of the columns that were never read."""
        used = {self.index[role] for role in self.read}
        return [h.text for i, h in enumerate(self.headings) if h.text and i not in used]

    def raw(self, row: Row, role: Role) -> str:
        """The cell as it stands; empty if there is no such column."""
        if role not in self:
            return ""
        self.read.add(role)
        return row.cells[self.index[role]]

    def text(self, row: Row, role: Role) -> str:
        """The cell, with any mark for "no value" made empty."""
        text = self.raw(row, role)
        return "" if _BLANK.fullmatch(text) else text

    def fault(self, row: Row, role: Role, message: str) -> float:
        self.problems.add((row.place, f"column {shown(self[role].text)}"), message)
        return math.nan

    def scale(self, role: Role, units: dict[str, float], default: str) -> float:
        """What turns the column's numbers into the first of `units`."""
        heading = self[role]
        if (unit := heading.unit or default) in units:
            return heading.sign * units[unit]
        fault = f"the unit {shown(unit)} cannot be used here; give it in {listing(units)}"
        self.problems.add((self.table.place, f"column {shown(heading.text)}"), fault)
        return math.nan

    def measure(self, row: Row, role: Role, *, may_be_large: bool = False) -> Measure | None:
        """The number in a cell, with any error bars; None if it is empty."""
        text = self.text(row, role).lstrip("≡=' ")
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
        units = ARCSEC_PER
        if role in (Role.EAST, Role.RA) and dec is not None:
            shrunk = 1.0 if "cos" in self[role].text.lower() else math.cos(math.radians(dec))
            units = units | {"s": 15 * shrunk}
        elif self[role].unit == "s" and role is Role.EAST:
            fault = "seconds of time need the declination; give the centre (--center RA DEC)"
            self.problems.stop((self.table.place, f"column {shown(self[role].text)}"), fault)
        scale = self.scale(role, units, "arcsec")
        return scale * self.required(row, role, may_be_large=self[role].unit == "mas")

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

    def days(self, row: Row, role: Role) -> Measure | None:
        """A delay or an arrival time, with its error from the cell or from another column."""
        time = self.measure(row, role, may_be_large=True)
        sizes = {}
        for error in (error for error in ERRORS if error in self):
            if size := self.measure(row, error):
                scale = self.scale(error, DAYS_PER, self[role].unit or "d")
                sizes[error] = abs(size.value * scale)
        if time is None:
            return None
        scale = self.scale(role, DAYS_PER, "d")
        below = sizes.get(Role.ERROR_BELOW, sizes.get(Role.ERROR, time.below * abs(scale)))
        above = sizes.get(Role.ERROR_ABOVE, sizes.get(Role.ERROR, time.above * abs(scale)))
        return Measure(time.value * scale, *((below, above) if scale > 0 else (above, below)))

    def redshift(self, row: Row, role: Role) -> float | None:
        """None for an unknown one, which catalogues also mark with 0 or −1."""
        z = self.measure(row, role)
        return None if z is None or z.value <= 0 else z.value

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
                self.read.discard(Role.PARITY)
                found.append(None)
        return found
