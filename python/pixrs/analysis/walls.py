"""Stated limits that most models sit at, so that the limit counts for more than the data."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pixrs.model.lens_set import LensSet
from pixrs.specification import Shear
from pixrs.specification.distributions import Distribution, law
from pixrs.specification.values import Range
from pixrs.support.arrays import Floats

_NEAR = 1 / 16  # of the range
_MOST = 0.6  # of the models
_NEAR_A_TIGHT_SHEAR = 0.9
_ON_THE_SHEAR_BOUND = 0.99


class Wall(NamedTuple):
    what: str
    side: str
    limit: float
    unit: str
    share: float

    def __str__(self) -> str:
        return (
            f"{self.what} sits at its {self.side} limit of {self.limit:.4g}{self.unit} in "
            f"{100 * self.share:.0f} % of the models"
        )


def walls_met(lens: LensSet) -> Iterator[Wall]:
    """Those of a lens's delays, sheet and companions."""
    spec = lens.spec
    for number, source in enumerate(spec.sources):
        pairs = zip(source.delays, source.delay_ranges, strict=True)
        ranged = [(d, limits) for d, limits in pairs if isinstance(d.days, tuple)]
        days = lens.image_delays(number) if ranged else np.empty(0)
        of = f" of source {source.name}" if len(spec.sources) > 1 else ""
        for delay, (earlier, later, low, high) in ranged:
            values = days[:, later] - days[:, earlier]
            yield from _met(
                f"the delay {delay.from_} → {delay.to}{of}", values, (low, high), " days"
            )
    if sheet := spec.external_convergence:
        yield from _met("the external convergence", lens.external_convergence, _walls(lens, sheet))
    for kind, masses, radii in (
        ("point mass", spec.point_masses, lens.point_mass_radii),
        ("isothermal sphere", spec.isothermal_spheres, lens.isothermal_sphere_radii),
    ):
        for number, mass in enumerate(masses):
            what = f"the Einstein radius of {mass.name or f'{kind} {number + 1}'}"
            yield from _met(what, radii[:, number], _walls(lens, mass.einstein_radius), " arcsec")


def is_shear_pressed(lens: LensSet, *, is_distorted: bool) -> bool:
    """Whether the bound on the shear is in the way.

    Algorithm S holds a double's shear at any bound, however wide. That says nothing of the lens
    unless the bound is tight, or the map `is_distorted`.
    """
    shear = lens.spec.shear
    if lens.unknowns.spec.is_posterior or not (shear and shear.max):
        return False
    reach = np.median(np.abs(lens.shear @ lens.unknowns.shear_basis).max(axis=1)) / shear.max
    if shear.max < Shear.derived().max or is_distorted:
        return bool(reach > _NEAR_A_TIGHT_SHEAR)
    return bool(reach > _ON_THE_SHEAR_BOUND) and any(len(s.images) >= 4 for s in lens.spec.sources)


def _walls(lens: LensSet, stated: Distribution) -> Range:
    """The posterior sampler has none but the ends of a range."""
    if lens.unknowns.spec.is_posterior and not isinstance(stated, tuple):
        return -math.inf, math.inf
    return law(stated).walls


def _met(what: str, values: Floats, limits: Range, unit: str = "") -> Iterator[Wall]:
    low, high = limits
    for side, limit in (("lower", low), ("upper", high)):
        width = high - low if math.isfinite(high - low) else abs(limit)
        if math.isfinite(limit) and width:
            share = float(np.mean(abs(values - limit) < _NEAR * width))
            if share > _MOST:
                yield Wall(what, side, limit, unit, share)
