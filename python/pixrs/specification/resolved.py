"""A spec with every default filled in, and the quantities that follow from it.

Each class narrows the types of the one that users write, and adds no key. Only `resolve` makes
them: `replace` gives the editable class back, to be resolved again.
"""

import math
from typing import ClassVar, NamedTuple

import numpy as np

from pixrs.specification.cosmology import H0_TIMES_HUBBLE_TIME
from pixrs.specification.delay_data import DelayData, delay_data, is_significant
from pixrs.specification.types import ExternalMass, Image, Lens, Member, Source, Spec, StellarMap
from pixrs.specification.values import Grid, Parity, Range, bounds
from pixrs.support.arrays import Floats


class DelayRange(NamedTuple):
    """Days from one image to a later one in the list, by index, with infinities for open ends."""

    earlier: int
    later: int
    low: float
    high: float

    @property
    def exact(self) -> bool:
        return self.low == self.high

    @property
    def measured(self) -> bool:
        """Whether it excludes zero, and so says something about the Hubble time."""
        return self.low > 0 or self.high < 0


class ResolvedImage(Image):
    """An image with a name and a parity, in arcseconds from the lens centre."""

    is_resolved: ClassVar[bool] = True
    x: float
    y: float
    name: str
    parity: Parity


class ResolvedSource(Source):
    """A source whose images are in arrival order, and whose delays all run forward."""

    is_resolved: ClassVar[bool] = True
    name: str
    z: float
    images: tuple[ResolvedImage, ...]

    @property
    def positions(self) -> Floats:
        """(images, 2): x and y."""
        return np.array([(image.x, image.y) for image in self.images])

    @property
    def radii(self) -> Floats:
        """Each image's distance from the lens centre."""
        return np.array([math.hypot(image.x, image.y) for image in self.images])

    @property
    def parities(self) -> tuple[Parity, ...]:
        return tuple(image.parity for image in self.images)

    def label(self, image: str) -> str:
        """An image's name with its source's, which a cluster's images usually have already."""
        return (
            image if image.startswith(self.name) and image != self.name else f"{self.name}.{image}"
        )

    @property
    def delay_ranges(self) -> tuple[DelayRange, ...]:
        """The stated delays."""
        index = {name: i for i, name in enumerate(self.image_names)}
        return tuple(DelayRange(index[d.from_], index[d.to], *d.bounds) for d in self.delays)

    @property
    def delay_data(self) -> DelayData:
        """The stated delays as the posterior sampler takes them."""
        return delay_data(self)


class ResolvedMember(Member):
    """A cluster's galaxy, in arcseconds from the lens centre."""

    is_resolved: ClassVar[bool] = True
    x: float
    y: float


class ResolvedMass(ExternalMass):
    """An external mass, in arcseconds from the lens centre."""

    is_resolved: ClassVar[bool] = True
    x: float
    y: float


class ResolvedStellarMap(StellarMap):
    """A stellar map as κ on the lens's own pixels."""

    is_resolved: ClassVar[bool] = True
    pixel_size: float
    values: Grid

    @property
    def kappa(self) -> Floats:
        """(2·pixrad + 1, 2·pixrad + 1), indexed [y, x], before `scale`. The corners are filled."""
        return np.array(self.values)


class ResolvedLens(Lens):
    """A lens centred on the origin, with its preset applied."""

    is_resolved: ClassVar[bool] = True
    name: str
    maprad: float
    point_masses: tuple[ResolvedMass, ...] = ()
    isothermal_spheres: tuple[ResolvedMass, ...] = ()
    members: tuple[ResolvedMember, ...] = ()
    sources: tuple[ResolvedSource, ...]
    stellar_map: ResolvedStellarMap | None = None

    @property
    def pixel_size(self) -> float:
        """Arcseconds."""
        return self.maprad / self.pixrad

    @property
    def sky_center(self) -> tuple[float, float] | None:
        """RA and Dec of the centre in degrees, if known."""
        if self.center is None or self.center.ra is None or self.center.dec is None:
            return None
        return self.center.ra, self.center.dec

    @property
    def has_measured_delay(self) -> bool:
        return any(is_significant(delay) for source in self.sources for delay in source.delays)

    @property
    def reference_source(self) -> int:
        """The index of the source whose critical density is κ's unit: the first of fixed z."""
        return next((i for i, source in enumerate(self.sources) if not source.z_prior), 0)

    @property
    def z_reference(self) -> float:
        return self.sources[self.reference_source].z

    def elongation_bounds(self, image: Image) -> Range:
        """Limits on R/T, an image's tangential over its radial stretch; (0, inf) for none."""
        limit = self.priors.elongation if image.elongation is None else image.elongation
        if isinstance(limit, tuple):
            return bounds(limit, lowest=0.0)
        return (limit, 1 / limit) if limit else (0.0, math.inf)


class ResolvedSpec(Spec):
    """A spec that needs no default and no other file."""

    is_resolved: ClassVar[bool] = True
    lenses: tuple[ResolvedLens, ...]

    @property
    def hubble_bounds(self) -> Range:
        """The lowest and highest Hubble time in Gyr: equal if fixed, (0, inf) if free."""
        if self.h0 is None:
            return bounds(self.hubble_time, lowest=0.0)
        low, high = bounds(self.h0, lowest=0.0)
        return H0_TIMES_HUBBLE_TIME / high, H0_TIMES_HUBBLE_TIME / low if low else math.inf

    @property
    def has_measured_delay(self) -> bool:
        """If not, H0 is an assumption and not a result."""
        return any(lens.has_measured_delay for lens in self.lenses)

    def time_scale(self, lens: ResolvedLens) -> float:
        """T for the reference source: a delay is Δτ · T · (Hubble time in Gyr) days."""
        return self.cosmology.time_scale(lens.z_lens, lens.z_reference)

    def source_factors(self, lens: ResolvedLens) -> Floats:
        """Each source's D_S/D_LS over that of the reference source."""
        ratios = [self.cosmology.distance_ratio(lens.z_lens, s.z) for s in lens.sources]
        return np.array([ratio / ratios[lens.reference_source] for ratio in ratios])


def hubble_key(spec: ResolvedSpec) -> str:
    """The key by which a spec bounds the Hubble time."""
    return "hubble_time" if spec.h0 is None else "h0"
