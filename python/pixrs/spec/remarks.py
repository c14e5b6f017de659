"""What to tell the user about a spec before any fit."""

from typing import NamedTuple

from pixrs.spec.resolved import ResolvedSpec


class Review(NamedTuple):
    """Sentences for the user."""

    notes: tuple[str, ...]  # what was assumed or worked out
    warnings: tuple[str, ...]  # what looks wrong, and what to do


def review(spec: ResolvedSpec) -> Review:
    """What was assumed in `spec`, and what looks wrong."""
    return Review((), spec.caveats)
