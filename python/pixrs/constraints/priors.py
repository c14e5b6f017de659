"""What is assumed of a lens's mass.

A prior is a function marked `@prior`. It takes the lens and its unknowns, and yields
constraints, or none when it is switched off. Its setting is a field of the lens specification.
"""

from collections.abc import Callable, Iterator

import numpy as np

from pixrs.constraints.power_law import ring_ratios
from pixrs.constraints.rows import Bounds, Constraint, Rows
from pixrs.model.grid import OFF_MAP, Grid
from pixrs.model.unknowns import Unknowns, annulus_weights
from pixrs.specification import ResolvedLens, bounds
from pixrs.specification.cosmology import RADIANS_PER_ARCSEC, SPEED_OF_LIGHT
from pixrs.specification.distributions import law
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

Prior = Callable[[ResolvedLens, Unknowns], Iterator[Constraint]]
PRIORS: list[Prior] = []
NON_NEGATIVE = "κ ≥ 0"

_FAINTEST = 1e-12  # of the brightest pixel: a row for fainter stars would only repeat κ ≥ 0
_EDGES = [(1, 0), (-1, 0), (0, 1), (0, -1)]
_CORNERS = [(1, 1), (-1, 1), (1, -1), (-1, -1)]


def prior(function: Prior) -> Prior:
    PRIORS.append(function)
    return function


@prior
def kappa_limits(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    priors = lens.priors
    yield Constraint(NON_NEGATIVE, Bounds(unknowns.kappa, lower=0.0))
    if priors.min_kappa is not None:
        yield Constraint("min_kappa", Bounds(unknowns.kappa, lower=priors.min_kappa))
    if priors.max_kappa is not None:
        yield Constraint("max_kappa", Bounds(unknowns.kappa, upper=priors.max_kappa))
    if priors.max_central_kappa is not None:
        yield Constraint("max_central_kappa", Bounds(slice(1), upper=priors.max_central_kappa))


@prior
def gradient_cone(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    """κ rises toward the centre, to within the cone."""
    if lens.priors.gradient_cone is None:
        return
    i, j = unknowns.grid.pixels[1:].T
    turn = np.radians(90 - lens.priors.gradient_cone)
    columns = unknowns.grid.neighbours(_EDGES)[1:]
    for sine in sorted({np.sin(turn), -np.sin(turn)}):
        x, y = i * np.cos(turn) - j * sine, i * sine + j * np.cos(turn)
        outward_rise = np.column_stack([x, -x, y, -y])
        outward_rise[np.abs(outward_rise) < 1e-12] = 0.0  # Rounding, on the cone's own edge.
        # On the rim, a row with no pixel on its outer side says no more than κ ≥ 0.
        binding = ((outward_rise > 0) & (columns != OFF_MAP)).any(axis=1)
        rows = Rows.sparse(columns[binding], outward_rise[binding], upper=0.0)
        yield Constraint("gradient_cone", rows)


@prior
def smoothing(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    """No pixel stands far above its neighbours."""
    priors, grid = lens.priors, unknowns.grid
    if priors.smoothing is None:
        return
    if priors.smoothing == "paper":
        columns = grid.neighbours([(0, 0), *_EDGES, *_CORNERS])
        count = (columns[:, 1:] != OFF_MAP).sum(axis=1)
    else:
        # PixeLens adds up five of the neighbours, and divides as if there were eight.
        columns = grid.neighbours([(0, 0), *_EDGES, (1, 1)])
        count = np.full(len(grid), 8)
    excess = np.full(columns.shape, -priors.smoothing_factor)
    excess[:, 0] = count
    yield Constraint("smoothing", Rows.sparse(columns[1:], excess[1:], upper=0.0))
    if priors.smooth_center:
        yield Constraint("smooth_center", Rows.sparse(columns[:1], excess[:1], upper=0.0))


@prior
def min_steepness(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    """Ring means fall at least as fast as a power of the radius."""
    if (slope := lens.priors.min_steepness) is None:
        return
    outer = np.arange(1, lens.pixrad + 1)
    ratios = ((outer - 1).clip(1) / outer) ** slope
    excess = _ring_excess(unknowns.grid, ratios)
    if lens.priors.ring_slope:  # Long rows are costly, so leave out those that it implies.
        excess = excess[ratios < ring_ratios(unknowns.grid, lens.priors.ring_slope[0]) - 1e-12]
    if len(excess):
        yield Constraint("min_steepness", Rows.dense(excess, upper=0.0))


@prior
def max_steepness(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    """From the first ring to the last but one, they fall no faster than another power."""
    if (slope := lens.priors.max_steepness) is not None:
        means = unknowns.grid.ring_means
        excess = means[1] - lens.pixrad**slope * means[-2]
        yield Constraint("max_steepness", Rows.dense(excess, upper=0.0))


@prior
def ring_slope(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    """Each ring's mean over that of the ring inside it lies between those of two power laws."""
    if lens.priors.ring_slope is None:
        return
    grid, (low, high) = unknowns.grid, lens.priors.ring_slope
    shallow, steep = (_ring_excess(grid, ring_ratios(grid, slope)) for slope in (low, high))
    yield Constraint("ring_slope", Rows.dense(shallow, 0.0 if low == high else -np.inf, 0.0))
    if low < high:
        yield Constraint("ring_slope", Rows.dense(steep, lower=0.0))


@prior
def annulus_density(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    """The mean κ of the rings that the images span."""
    if lens.priors.annulus_density is None:
        return
    if (weights := annulus_weights(unknowns)) is None:
        raise _off_the_map(lens, "annulus_density", "every image")
    yield Constraint("annulus_density", Rows.dense(weights, *bounds(lens.priors.annulus_density)))


@prior
def velocity_dispersion(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    """The mass within a radius is that of an isothermal sphere with this dispersion."""
    if (measured := lens.velocity_dispersion) is None:
        return
    grid = unknowns.grid
    last_ring = int(measured.radius / grid.pixel_size)
    if last_ring > lens.pixrad:
        raise _off_the_map(lens, "velocity_dispersion", f"its radius of {measured.radius:g} arcsec")
    ratio = unknowns.spec.cosmology.distance_ratio(lens.z_lens, lens.z_reference)
    speeds = np.array(measured.km_s) / SPEED_OF_LIGHT
    # The 1.5 turns the dispersion of the stars into that of the mass.
    einstein_radii = 1.5 * 4 * np.pi * speeds**2 / ratio / RADIANS_PER_ARCSEC
    low, high = np.pi * einstein_radii * (last_ring + 0.5) * grid.pixel_size
    areas = np.where(grid.rings <= last_ring, grid.multiplicity * grid.pixel_size**2, 0.0)
    yield Constraint("velocity_dispersion", Rows.dense(areas, low, high))


@prior
def stellar_map(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    """Each pixel holds at least its stars."""
    if lens.stellar_map is None:
        return
    grid = unknowns.grid
    stars = np.zeros(len(grid))
    # Two pixels that share an unknown must hold the stars of either.
    np.maximum.at(stars, grid.index[grid.on_map], lens.stellar_map.kappa[grid.on_map])
    low, high = lens.stellar_map.scale
    yield Constraint("stellar_map", Bounds(unknowns.stellar_scale, low, high))
    if low == high:
        yield Constraint("stellar_map", Bounds(unknowns.kappa, lower=low * stars))
        return
    lit = np.flatnonzero(stars > _FAINTEST * stars.max())
    columns = np.column_stack([lit, np.full(len(lit), unknowns.stellar_scale.start)])
    dark = np.column_stack([np.ones(len(lit)), -stars[lit]])
    yield Constraint("stellar_map", Rows.sparse(columns, dark, lower=0.0))


@prior
def users_own(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    for number, own in enumerate(lens.constraints, 1):
        weights = unknowns.grid.fold(np.array(own.weights))
        unit = float(np.abs(weights).max()) or 1.0  # They may be in solar masses, say.
        rows = Rows.dense(weights / unit, *np.divide(bounds(own.bounds), unit))
        yield Constraint("constraints", rows, own.name or str(number))


@prior
def shear(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    if lens.shear:
        lowest = -lens.shear.max if lens.shear.angle is None else 0.0
        yield Constraint("shear", Bounds(unknowns.shear, lowest, lens.shear.max))


@prior
def external_masses(lens: ResolvedLens, unknowns: Unknowns) -> Iterator[Constraint]:
    if lens.point_masses:
        low, high = (
            np.pi
            * np.array([law(m.einstein_radius).walls for m in lens.point_masses]).T.clip(0) ** 2
        )
        yield Constraint("point_masses", Bounds(unknowns.point_masses, low, high))
    if lens.isothermal_spheres:
        low, high = np.array(
            [law(m.einstein_radius).walls for m in lens.isothermal_spheres]
        ).T.clip(0)
        yield Constraint("isothermal_spheres", Bounds(unknowns.isothermal_spheres, low, high))
    if lens.external_convergence:
        limits = Bounds(unknowns.external_convergence, *law(lens.external_convergence).walls)
        yield Constraint("external_convergence", limits)


def _ring_excess(grid: Grid, ratios: Floats) -> Floats:
    """For rings 1 and up, the mean κ less `ratios` times that of the ring inside."""
    return grid.ring_means[1:] - ratios[:, None] * grid.ring_means[:-1]


def _off_the_map(lens: ResolvedLens, key: str, what: str) -> SpecError:
    return SpecError(
        f"{lens.name}: {key}: {what} lies beyond the map, whose radius is {lens.maprad:.3g} "
        "arcsec; raise maprad"
    )
