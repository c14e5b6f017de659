"""The lens specification: its types, its files, its checks and its defaults."""

from pixrs.spec.cosmology import H0_TIMES_HUBBLE_TIME, Cosmology
from pixrs.spec.files import format_spec, parse_spec, read_spec, write_spec
from pixrs.spec.remarks import Review, review
from pixrs.spec.resolution import resolve
from pixrs.spec.resolved import (
    DelayRange,
    ResolvedImage,
    ResolvedLens,
    ResolvedMass,
    ResolvedSource,
    ResolvedSpec,
    ResolvedStellarMap,
)
from pixrs.spec.types import (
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
from pixrs.spec.values import Parity, bounds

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
    "format_spec",
    "parse_spec",
    "read_spec",
    "resolve",
    "review",
    "write_spec",
]
