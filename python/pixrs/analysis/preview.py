"""What can be known of a fit before it is run."""

from dataclasses import dataclass

from pixrs.specification import ResolvedSpec
from pixrs.specification.values import Range


@dataclass(frozen=True)
class Preview:
    spec: ResolvedSpec
    unknowns: tuple[int, ...]
    """For each lens, without the Hubble time that all share."""
    hubble_range: Range | None
    """None if no model fits."""
    lens_ranges: tuple[Range | None, ...]
    """What each lens allows alone, whatever the bounds on H0."""
    threads: int
    seconds: float | None
    memory: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
