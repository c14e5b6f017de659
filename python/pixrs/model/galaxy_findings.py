"""What the posterior sampler learns of galaxies that no single model holds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Interval:
    median: float
    q16: float
    q84: float


@dataclass(frozen=True)
class Arrangement:
    """One way in which a source's images may arrive."""

    source: str
    images: tuple[str, ...]
    parities: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class GalaxyFit:
    name: str
    h0: Interval | None
    """From this lens alone, in km/s/Mpc. None if it has no delay, or H0 is not measured."""
    time_delay_distance: Interval | None
    """The same as a distance, in Mpc."""
    chi_squared: float
    """Of its positions, delays and fluxes, and of the prior on an undisturbed galaxy."""
    degrees_of_freedom: int
    p_value: float
    """How often a galaxy of that prior would fit as badly."""
    disturbed: float
    """The probability that it is one of the galaxies with a disturbed shape."""
    tension: float | None
    """Standard deviations by which its H0 lies above that of the other lenses."""
    h0_without: float | None
    """The joint H0 of the other lenses."""
    effective_draws: float
    """How many independent draws its importance sample is worth."""
    arrangements: tuple[Arrangement, ...]
    """The likeliest few, for each source."""


@dataclass(frozen=True)
class ErrorBudget:
    """Standard deviations of ln H0. `data` and `slope` add in quadrature to `total`."""

    total: float
    data: float
    """What would be left if every slope were known: errors, shapes and sheets."""
    slope: float
    mean_slope: float
    """The part of `slope` that all lenses share."""


@dataclass(frozen=True)
class GalaxyFindings:
    lenses: tuple[GalaxyFit, ...]
    budget: ErrorBudget | None
    """None unless H0 is measured."""
    agreement: float | None
    """How often lenses that share one H0 would differ as much. None for fewer than two."""
