"""The objects of a lens file that describe galaxies for the posterior sampler."""

from typing import Annotated

from pydantic import Field

from pixrs.specification import values as v
from pixrs.specification.distributions import Distribution, Gaussian
from pixrs.specification.node import Node

SLOPE_LIMITS = (1.2, 2.8)
"""Of any one galaxy. At 1 it is a uniform sheet, and at 3 a point."""
USUAL_BETA = Gaussian(0.05, 0.15, 0.15)
"""Massive ellipticals are nearly isotropic within their effective radii (Cappellari 2016)."""

_WIDTH = v.number(least=1e-4, most=0.5)
_SHARE = v.number(least=0, most=0.5)
_SIZE = v.number("arcsec", least=1e-3, most=100)


class Population(Node):
    """The galaxies of the sample. Widths are standard deviations; docs/trust.md gives reasons."""

    mean_slope: Annotated[Distribution, v.distribution(v.number(least=1.4, most=2.6))] = Field(
        default=Gaussian(2.08, 0.08, 0.08), description="Of the three-dimensional density."
    )
    scatter: Annotated[float, _SHARE] = Field(
        default=0.16, description="Of each galaxy's slope about the mean."
    )
    curvature: Annotated[float, _WIDTH] = Field(
        default=0.08, description="Departures of the radial profile from a power law."
    )
    ellipticity: Annotated[float, _WIDTH] = Field(
        default=0.12, description="Each component of (1 − q)/(1 + q)."
    )
    twist: Annotated[float, _WIDTH] = Field(default=0.03, description="Its change with radius.")
    lopsidedness: Annotated[float, _WIDTH] = Field(
        default=0.01, description="The first and third harmonics of κ, as a share of it."
    )
    boxiness: Annotated[float, _WIDTH] = Field(
        default=0.01, description="The fourth, beyond an ellipse's."
    )
    shear: Annotated[float, _WIDTH] = Field(
        default=0.05, description="Each component of the external shear."
    )
    sheet: Annotated[float, v.number(least=0.005, most=0.3)] = Field(
        default=0.03, description="κ of a galaxy's own uniform core, which images cannot see."
    )
    disturbed: Annotated[float, _SHARE] = Field(
        default=0.1, description="The share of galaxies whose shapes depart several times as far."
    )
    outliers: Annotated[float, _SHARE] = Field(
        default=0.01, description="The share whose delays are off for a reason that is not known."
    )


class Light(Node):
    """The galaxy's stars, as a round Sérsic profile."""

    effective_radius: Annotated[Distribution, v.distribution(_SIZE, "arcsec")] = Field(
        description="Arcseconds that hold half the light."
    )
    sersic_index: Annotated[float, v.number(least=0.5, most=10)] = Field(
        default=4.0, description="1 is exponential, and 4 de Vaucouleurs's."
    )


class Aperture(Node):
    """A rectangle or a circle, centred on the galaxy."""

    width: Annotated[float | None, v.optional(_SIZE)] = Field(default=None, description="Arcsec.")
    height: Annotated[float | None, v.optional(_SIZE)] = Field(default=None, description="Arcsec.")
    radius: Annotated[float | None, v.optional(_SIZE)] = Field(default=None, description="Arcsec.")
    inner_radius: Annotated[float | None, v.optional(v.number("arcsec", least=0))] = Field(
        default=None, description="Makes the circle a ring."
    )


class Dispersion(Node):
    """The stars' velocity dispersion along the line of sight, within an aperture."""

    km_s: Annotated[float, v.number("km/s", least=10, most=2000)] = Field(description="km/s.")
    error: Annotated[float, v.number("km/s", least=0.1)] = Field(description="km/s, one σ.")
    aperture: Aperture
    seeing: Annotated[float, v.number("arcsec", least=0, most=10)] = Field(
        description="The FWHM of a Gaussian, in arcseconds."
    )


class Anisotropy(Node):
    """The stars' orbits: one of two forms."""

    beta: Annotated[Distribution | None, v.optional(v.distribution(v.number(least=-3, most=1)))] = (
        Field(default=None, description="1 − σ_t²/σ_r², the same at all radii.")
    )
    radius: Annotated[
        Distribution | None, v.optional(v.distribution(v.number(least=0.01, most=1e4)))
    ] = Field(default=None, description="Of Osipkov and Merritt's model, in effective radii.")
