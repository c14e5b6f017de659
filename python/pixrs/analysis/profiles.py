"""A lens's mass as a function of radius, and the numbers that sum it up."""

import numpy as np

from pixrs.analysis.critical import within_critical_curves
from pixrs.model.lens_set import LensSet, remembered
from pixrs.model.unknowns import annulus_weights
from pixrs.support.arrays import Floats

_LEAST_KAPPA = 1e-6  # Stands in for an empty ring under a logarithm.


def kappa_profile(lens: LensSet, radii: Floats, *, external: bool = True) -> Floats:
    """(models, radii): the mean κ around each circle. `external=False` is the map alone."""
    components = lens.unknowns.components[: None if external else 1]
    return _applied(lens, np.hstack([each.ring_kappa(radii, lens.center) for each in components]))


def mean_kappa(lens: LensSet, radii: Floats, *, external: bool = True) -> Floats:
    """(models, radii): the mean κ within each circle."""
    components = lens.unknowns.components[: None if external else 1]
    return _applied(lens, np.hstack([each.mean_kappa(radii, lens.center) for each in components]))


def surface_density(lens: LensSet, radii: Floats, *, external: bool = True) -> Floats:
    """(models, radii): Σ(R) in solar masses per square kpc."""
    critical = lens.sigma_crit_angle / lens.kpc_per_arcsec**2
    return kappa_profile(lens, radii, external=external) * critical[:, None]


def enclosed_mass(lens: LensSet, radii: Floats, *, external: bool = True) -> Floats:
    """(models, radii): the projected mass M(<R) in solar masses."""
    critical = np.outer(lens.sigma_crit_angle, np.pi * radii**2)
    return mean_kappa(lens, radii, external=external) * critical


@remembered
def theta_e(lens: LensSet) -> Floats:
    """The Einstein radius for the first source."""
    return einstein_radius(lens)


def einstein_mass(lens: LensSet) -> Floats:
    """Solar masses within the Einstein radius; for a cluster, within its critical curves."""
    if lens.unknowns.spec.preset == "cluster":
        return within_critical_curves(lens, 0)[:, 1] * lens.sigma_crit_angle
    return np.pi * theta_e(lens) ** 2 * lens.sigma_crit_angle


def einstein_radius(lens: LensSet, source: int = 0) -> Floats:
    """Where the mean κ within a circle first falls below critical; 0 if it is never above.

    A cluster has no one centre, so its radius is that of the area within its critical curves.
    """
    if lens.unknowns.spec.preset == "cluster":
        return np.sqrt(within_critical_curves(lens, source)[:, 0] / np.pi)
    edge = lens.spec.pixrad + 1
    pixels = np.concatenate([np.arange(0.5, edge, 1 / 8), np.geomspace(edge, 20 * edge, 40)])
    radii = pixels * lens.pixel_size
    critical = lens.source_factor(source)[:, None]
    excess = np.log(mean_kappa(lens, radii).clip(_LEAST_KAPPA) / critical)
    falls = (excess[:, :-1] >= 0) & (excess[:, 1:] < 0)
    crosses = falls.any(axis=1)
    before = falls[crosses].argmax(axis=1)
    inner, outer = excess[crosses, before], excess[crosses, before + 1]
    theta_e = np.zeros(len(lens))
    growth = radii[before + 1] / radii[before]
    theta_e[crosses] = radii[before] * growth ** (inner / (inner - outer))
    return theta_e


def steepness_annulus(lens: LensSet) -> tuple[float, float]:
    """The radii that the images span, kept on the map and made at least two pixels wide."""
    images = np.vstack([source.positions for source in lens.spec.sources]) - lens.center
    radii = np.hypot(*images.T) / lens.pixel_size
    first, last = 1.0, lens.spec.pixrad - 0.25  # clear of the central pixel and of the rim
    inner, outer = np.clip([radii.min(), radii.max()], first, last)
    width = min(max(outer - inner, 2.0), last - first)
    start = float(np.clip((inner + outer - width) / 2, first, last - width))
    return start * lens.pixel_size, float(start + width) * lens.pixel_size


def steepness(lens: LensSet) -> Floats:
    """s of the power law κ ∝ R^(−s) that best fits the map between the images."""
    radii = np.geomspace(*steepness_annulus(lens), 32)
    log_kappa = np.log(kappa_profile(lens, radii, external=False).clip(_LEAST_KAPPA))
    lever = np.log(radii) - np.log(radii).mean()
    slope: Floats = -log_kappa @ lever / (lever @ lever)
    return slope


def annulus_density(lens: LensSet) -> Floats:
    """The mean κ of the rings that the images span, as the prior of that name defines it."""
    weights = annulus_weights(lens.unknowns)
    return np.zeros(len(lens)) if weights is None else _applied(lens, weights[None])[:, 0]


def _applied(lens: LensSet, operator: Floats) -> Floats:
    return lens.masses[:, : operator.shape[1]] @ operator.T
