"""What a sampler of a polytope finds of H0 from one lens of several."""

from dataclasses import dataclass

from pixrs.model.galaxy_findings import Interval


@dataclass(frozen=True)
class LensAlone:
    name: str
    h0: Interval
    """From a short run of this lens alone, in km/s/Mpc."""
    h0_without: Interval | None = None
    """From a short run of all the others. It is made only for a lens that stands out."""
