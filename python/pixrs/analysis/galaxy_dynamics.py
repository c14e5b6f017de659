"""Slopes and stellar velocity dispersions, as the posterior sampler drew them or from the maps."""

import numpy as np

from pixrs.analysis import profiles
from pixrs.model.galaxy_jeans import dispersions_of, lens_weights
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.model.unknowns import GALAXY_COLUMNS
from pixrs.support.arrays import Floats

_RADII = 24
_REACH = 0.85  # of the map: further out, its edge shows in the profile


def drawn(lens: LensSet, name: str) -> Floats | None:
    """One of `GALAXY_COLUMNS`, if the sampler recorded them."""
    columns = lens.points[:, lens.unknowns.galaxy]
    return columns[:, GALAXY_COLUMNS.index(name)] if columns.size else None


def slope(lens: LensSet) -> Floats:
    """Of the three-dimensional density."""
    found = drawn(lens, "slope")
    return 1 + profiles.steepness(lens) if found is None else found


def mean_slope(ensemble: ModelSet) -> Floats:
    """That of the population, or for a sampler that has none, the mean over the lenses."""
    found = drawn(ensemble.lenses[0], "mean_slope")
    return np.mean([slope(lens) for lens in ensemble.lenses], axis=0) if found is None else found


def velocity_dispersions(lens: LensSet) -> Floats:
    """(models, apertures): km/s. From a map alone, the anisotropy and light are their medians."""
    unknowns, spec = lens.unknowns, lens.spec
    recorded = lens.points[:, unknowns.dispersions]
    if recorded.size or not spec.kinematics:
        return recorded
    radii = np.geomspace(0.7 * spec.pixel_size, _REACH * spec.maprad, _RADII)
    mean_kappa = lens.points[:, unknowns.kappa] @ unknowns.components[0].mean_kappa(radii).T
    return dispersions_of(lens_weights(unknowns.spec, spec)[0], radii, mean_kappa)
