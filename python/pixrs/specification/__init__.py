"""The lens specification: its types, its checks and its defaults."""

from pixrs.specification.cosmology import H0_TIMES_HUBBLE_TIME, Cosmology
from pixrs.specification.doubts import review
from pixrs.specification.problems import Review
from pixrs.specification.resolution import resolve
from pixrs.specification.resolved import (
    DelayRange,
    ResolvedImage,
    ResolvedLens,
    ResolvedMass,
    ResolvedMember,
    ResolvedSource,
    ResolvedSpec,
    ResolvedStellarMap,
)
from pixrs.specification.types import (
    Box,
    Center,
    Delay,
    ExternalMass,
    Image,
    KappaConstraint,
    Lens,
    Priors,
    Shear,
    Source,
    Spec,
    StellarMap,
    VelocityDispersion,
)
from pixrs.specification.values import Parity, bounds

__all__ = [
    "H0_TIMES_HUBBLE_TIME",
    "Box",
    "Center",
    "Cosmology",
    "Delay",
    "DelayRange",
    "ExternalMass",
    "Image",
    "KappaConstraint",
    "Lens",
    "Parity",
    "Priors",
    "ResolvedImage",
    "ResolvedLens",
    "ResolvedMass",
    "ResolvedMember",
    "ResolvedSource",
    "ResolvedSpec",
    "ResolvedStellarMap",
    "Review",
    "Shear",
    "Source",
    "Spec",
    "StellarMap",
    "VelocityDispersion",
    "bounds",
    "resolve",
    "review",
]
