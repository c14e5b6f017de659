"""What a diagnosis finds, and how it reads. The fields are the keys that `check --json` prints."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from pixrs.specification.values import Range
from pixrs.support.errors import InfeasibleError
from pixrs.support.text import listing, printable
from pixrs.support.wording import time_span

Cause = Literal["alone", "hubble_bounds", "other_lenses"]

_MOST_RANGES = 20


@dataclass(frozen=True)
class Mend:
    """A change that was tried and fits, with the Hubble times that it then allows."""

    change: str
    hubble_range: Range | None
    """None if they say nothing, because H0 is fixed or no delay is measured."""


@dataclass(frozen=True)
class Fault:
    """One lens that stands in the way."""

    lens: str
    cause: Cause
    summary: str
    conflict: tuple[str, ...] = ()
    """Data and priors that no model meets together."""
    mends: tuple[Mend, ...] = ()
    tried_at_pixrad: int | None = None
    """Set if the search used a coarser map than the lens's own."""
    search: Literal["complete", "cut short", "skipped"] = "skipped"

    def lines(self) -> Iterator[str]:
        yield self.summary
        if self.search == "skipped":
            return
        if self.tried_at_pixrad:
            yield f"  To be quick, what follows was found at pixrad {self.tried_at_pixrad}."
        yield "  These cannot all hold:"
        yield from (f"    - {item}" for item in self.conflict)
        if self.mends:
            yield "  Each of these changes was tried, and fits:"
        elif self.search == "complete":
            yield "  No change that was tried fits. Check the positions, the centre and the order."
        for mend in self.mends:
            times = f" (Hubble time {time_span(mend.hubble_range)})" if mend.hubble_range else ""
            yield f"    - {mend.change}{times}"
        if self.search == "cut short":
            yield "  The search ran out of time, so there may be a smaller conflict or other mends."


@dataclass(frozen=True)
class Diagnosis:
    faults: tuple[Fault, ...]
    hubble_ranges: dict[str, Range | None]
    """What each lens allows alone, whatever the bounds on H0. None if it has no model."""
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        paragraphs = ["\n".join(f.lines()) for f in self.faults if f.search != "skipped"]
        if others := [fault.lens for fault in self.faults if fault.search == "skipped"]:
            paragraphs.append(f"Also at fault, and not looked into: {listing(others)}.")
        if len(self.hubble_ranges) > 1:
            paragraphs.append("\n".join(self._range_lines()))
        paragraphs += (f"Warning: {warning}" for warning in self.warnings)
        return "\n\n".join(paragraphs)

    def _range_lines(self) -> Iterator[str]:
        yield "The Hubble times that each lens allows alone:"
        at_fault = {fault.lens for fault in self.faults}
        names = sorted(self.hubble_ranges, key=lambda name: name not in at_fault)[:_MOST_RANGES]
        width = max(len(printable(name)) for name in names)
        for name in names:
            allowed = self.hubble_ranges[name]
            yield f"  {printable(name):{width}}  {time_span(allowed) if allowed else 'none'}"
        if hidden := len(self.hubble_ranges) - len(names):
            yield f"  and {hidden} more"


class NoModelFits(InfeasibleError):
    def __init__(self, diagnosis: Diagnosis) -> None:
        super().__init__(diagnosis)
        self.diagnosis = diagnosis

    def __str__(self) -> str:
        return f"no model fits.\n\n{self.diagnosis}"
