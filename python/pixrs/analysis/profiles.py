"""A lens's mass as a function of radius, and the numbers that sum it up.

Circles are laid over the square pixels exactly, so a profile can be had at any radius.
"""

from collections.abc import Callable

import numpy as np

from pixrs.arrays import Floats
from pixrs.constraints.priors import annulus_weights
from pixrs.ensemble import LensModels

_ANGLES = (np.arange(360) + 0.5) * np.pi / 180
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_LEAST_KAPPA = 1e-6  # Stands in for an empty ring under a logarithm.


def kappa_profile(lens: LensModels, radii: Floats, *, external: bool = True) -> Floats:
    """(models, radii): the mean κ around each circle."""
    weights = [_over_pixels(lens, radii, _arc) / (2 * np.pi)]
    for component in lens._unknowns.components[1:] if external else ():
        xx, _, yy = component.hessian(_on_circles(radii))
        weights.append((xx + yy).reshape(len(radii), len(_CIRCLE), -1).mean(axis=1) / 2)
    return _applied(lens, np.hstack(weights))


def mean_kappa(lens: LensModels, radii: Floats, *, external: bool = True) -> Floats:
    """(models, radii): the mean κ within each circle."""
    unknowns, column = lens._unknowns, radii[:, None]
    weights = [_over_pixels(lens, radii, _area) / np.pi]
    for component in unknowns.components[1:] if external else ():
        # Gauss's theorem: the mean κ within a circle is its mean outward deflection over R.
        alpha = component.deflection(_on_circles(radii)).reshape(2, len(radii), len(_CIRCLE), -1)
        weights.append(np.einsum("krpn,pk->rn", alpha, _CIRCLE) / (len(_CIRCLE) * column))
    operator = np.hstack(weights)
    if external:
        # The sum round a circle fails where it passes close to a point mass.
        distances = np.array([np.hypot(mass.x, mass.y) for mass in lens.spec.point_masses])
        operator[:, unknowns.point_masses] = (distances < column) / (np.pi * column**2)
    return _applied(lens, operator)


def einstein_radius(lens: LensModels, source: int = 0) -> Floats:
    """Where the mean κ within a circle first falls below critical; 0 if it is never above."""
    edge = lens.spec.pixrad + 1
    pixels = np.concatenate([np.arange(0.5, edge, 1 / 8), np.geomspace(edge, 20 * edge, 40)])
    radii = pixels * lens.pixel_size
    critical = lens._unknowns.source_factors[source]
    excess = np.log(mean_kappa(lens, radii).clip(_LEAST_KAPPA) / critical)
    falls = (excess[:, :-1] >= 0) & (excess[:, 1:] < 0)
    crosses = falls.any(axis=1)
    before = falls[crosses].argmax(axis=1)
    inner, outer = excess[crosses, before], excess[crosses, before + 1]
    theta_e = np.zeros(len(lens))
    growth = radii[before + 1] / radii[before]
    theta_e[crosses] = radii[before] * growth ** (inner / (inner - outer))
    return theta_e


def steepness_annulus(lens: LensModels) -> tuple[float, float]:
    """The radii that the images span, kept on the map and made at least two pixels wide."""
    radii = np.concatenate([source.radii for source in lens.spec.sources]) / lens.pixel_size
    first, last = 1.0, lens.spec.pixrad - 0.25  # clear of the central pixel and of the rim
    inner, outer = np.clip([radii.min(), radii.max()], first, last)
    width = min(max(outer - inner, 2.0), last - first)
    start = float(np.clip((inner + outer - width) / 2, first, last - width))
    return start * lens.pixel_size, float(start + width) * lens.pixel_size


def steepness(lens: LensModels) -> Floats:
    """s of the power law κ ∝ R^(−s) that best fits the map between the images."""
    radii = np.geomspace(*steepness_annulus(lens), 32)
    log_kappa = np.log(kappa_profile(lens, radii, external=False).clip(_LEAST_KAPPA))
    lever = np.log(radii) - np.log(radii).mean()
    slope: Floats = -log_kappa @ lever / (lever @ lever)
    return slope


def annulus_density(lens: LensModels) -> Floats:
    """The mean κ of the rings that the images span, as the prior of that name defines it."""
    weights = annulus_weights(lens._unknowns)
    return np.zeros(len(lens)) if weights is None else _applied(lens, weights[None])[:, 0]


def _applied(lens: LensModels, operator: Floats) -> Floats:
    return lens._masses[:, : operator.shape[1]] @ operator.T


def _on_circles(radii: Floats) -> Floats:
    points: Floats = np.multiply.outer(radii, _CIRCLE).reshape(-1, 2)
    return points


def _over_pixels(
    lens: LensModels, radii: Floats, measure: Callable[[Floats, Floats], Floats]
) -> Floats:
    """(radii, independent pixels): each pixel's share of a measure of the unit circle.

    `measure(x, y)` is the share of the rectangle from the origin to (x, y) in the first quadrant.
    """
    pixrad = lens.spec.pixrad
    edges = (np.arange(-pixrad, pixrad + 2) - 0.5) * lens.pixel_size / radii[:, None]
    x, y = edges[:, None, :], edges[:, :, None]
    corners = np.sign(x * y) * measure(np.minimum(abs(x), 1), np.minimum(abs(y), 1))
    return lens._unknowns.grid.fold(np.diff(np.diff(corners, axis=1), axis=2))


def _arc(x: Floats, y: Floats) -> Floats:
    radians: Floats = np.maximum(np.arcsin(y) - np.arccos(x), 0)
    return radians


def _area(x: Floats, y: Floats) -> Floats:
    # A sector, and a triangle on either side of it; or the whole rectangle, if that is inside.
    cut = (_arc(x, y) + x * np.sqrt(1 - x**2) + y * np.sqrt(1 - y**2)) / 2
    return np.where(x**2 + y**2 <= 1, x * y, cut)
