"""What the posterior sampler learns of a cluster that no single model holds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ImageFit:
    miss: float | None
    """Arcseconds to the best model's image. None if the lens equation has no solution near."""
    left_out: float
    """The same for a fit that lacks the image's whole source."""
    suspect: bool
    """Whether the rest of the data reject it, so that it was given no weight."""


@dataclass(frozen=True)
class ClusterFit:
    name: str
    position_error: float | None
    """Arcseconds on each axis, as inferred. None if every image's is stated."""
    chi_squared: float
    """Of the data and of the prior together."""
    degrees_of_freedom: int
    log_evidence: float
    halos: int
    member_scatter: float | None
    """Of ln mass, about the members' relation to their light."""
    kept: float
    """The share of trial draws that reached the data, and broke no stated parity or limit."""
    sources: tuple[tuple[ImageFit, ...], ...]
