"""Smooth galaxies as models on a lens's pixels.

Averaging over pixels and cutting the map off both move the images a little. So the map takes the
least change that gives back the galaxy's own arrival times, deflections and Jacobians at them.
"""

import numpy as np

from pixrs.model.unknowns import Unknowns
from pixrs.posterior.galaxy.data import GalaxyData
from pixrs.posterior.galaxy.evidence import Drawn
from pixrs.posterior.galaxy.maps import kappa_on
from pixrs.support.arrays import Floats

_ROUGHNESS = 0.3  # of the change from pixel to pixel, beside that over the Einstein radius
_FREE = 1e4  # the variance of the shear and the source, beside that of κ
_TOLERANCES = np.array([1e-6, 1e-5, 1e-5, 1e-4, 1e-4, 1e-4])
_EMPTIEST = 0.9  # the share of κ among the images that a negative sheet may take
_MOST_PASSES = 40


class Renderer:
    def __init__(self, data: GalaxyData) -> None:
        self._data = data
        self.unknowns = unknowns = Unknowns(data.spec, data.lens)
        places, unit, grid = data.positions, data.radius, unknowns.grid
        self._units = np.array([unit**2, unit, unit, 1, 1, 1])
        x, y = places.T
        empty = np.column_stack([(x**2 + y**2) / 2, x, y, 1 + 0 * x, 0 * x, 1 + 0 * x])
        self._empty = (empty / self._units).ravel()

        # Columns for the masses, then for each source its place and the zero of its time.
        fields = [unknowns.potential(places)[None], unknowns.deflection(places)]
        bending = np.concatenate([*fields, unknowns.hessian(places)]).swapaxes(0, 1)
        sources = np.zeros((len(places), 6, len(data.spans), 3))
        for k, span in enumerate(data.spans):
            sources[span, 0, k] = np.column_stack([places[span], np.full(len(x[span]), unit)])
            sources[span, 1, k, 0] = sources[span, 2, k, 1] = 1
        columns = [bending / data.factors[:, None, None], sources.reshape(len(places), 6, -1)]
        rows = -np.concatenate(columns, axis=-1) / self._units[:, None]
        self._rows = rows.reshape(6 * len(places), -1)

        radii = np.hypot(*grid.pixels.T) * grid.pixel_size
        self._among_images = radii <= np.hypot(x, y).max() + grid.pixel_size
        spread = 1 / (radii / unit + 0.5)
        side = np.arange(2 * grid.pixrad + 1) * grid.pixel_size / unit
        blur = np.exp(-2 * (side[:, None] - side) ** 2)
        weighted = self._rows[:, unknowns.kappa] * spread
        smooth = grid.fold(blur @ grid.to_map(weighted) @ blur)
        changes = np.zeros_like(self._rows)
        changes[:, unknowns.kappa] = (smooth + _ROUGHNESS**2 * weighted) * spread
        changes[:, unknowns.shear] = _FREE * self._rows[:, unknowns.shear]
        changes[:, unknowns.masses.stop :] = _FREE * unit**2 * self._rows[:, unknowns.masses.stop :]
        slack = np.diag(np.tile(_TOLERANCES**2, len(places)))
        self._mends = np.linalg.solve(changes @ self._rows.T + slack, changes)

    def models(self, drawn: Drawn, log_h0: Floats, mean_slopes: Floats) -> Floats:
        """The lens's own unknowns."""
        data, unknowns, (seeds, galaxies, scalable, log_scale) = self._data, self.unknowns, drawn
        count, scale = len(log_scale), np.exp(log_scale)
        masses, _ = self._masses(drawn)
        points = np.empty((count, unknowns.h.start))
        points[:, unknowns.masses] = masses[:, unknowns.masses]
        for k, columns in enumerate(unknowns.sources):
            points[:, columns] = masses[:, unknowns.masses.stop + 3 * k :][:, :2]

        offsets = seeds.nonlinear[:, : data.center_columns.start].reshape(count, -1, 2)
        images = [
            data.positions + offsets * data.errors[:, None],
            (galaxies.days * np.exp(log_scale + scalable.log_h0 - log_h0)[:, None])[..., None],
            galaxies.solved[..., 3:] * self._surface_scales(drawn),
        ]
        points[:, unknowns.images] = np.concatenate(images, axis=-1).reshape(count, -1)
        galaxy = [seeds.slope, mean_slopes, 1 - scale, self._centers(drawn)]
        points[:, unknowns.galaxy] = np.column_stack(galaxy)
        points[:, unknowns.dispersions] = scalable.dispersions * np.sqrt(scale)[:, None]
        return points

    def misses(self, drawn: Drawn) -> Floats:
        """The most by which each galaxy's map misses a deflection or a Jacobian at an image."""
        worst: Floats = abs(self._masses(drawn)[1]).max(axis=1)
        return worst

    def _masses(self, drawn: Drawn) -> tuple[Floats, Floats]:
        data, unknowns, (seeds, galaxies, _, log_scale) = self._data, self.unknowns, drawn
        outer = seeds.external_convergence[:, None]
        factor = (1 - outer) * np.exp(log_scale)[:, None]
        kappa = factor * kappa_on(
            unknowns.grid, data.radius, seeds.slope, galaxies.coefficients, self._centers(drawn)
        )
        sheet = 1 - outer - factor
        least = kappa[:, self._among_images].min(axis=1, keepdims=True).clip(min=0)
        own = np.maximum(sheet, -_EMPTIEST * least)

        masses = np.zeros((len(kappa), self._rows.shape[1]))
        masses[:, unknowns.kappa] = np.maximum(kappa + own, 0)
        masses[:, unknowns.shear] = factor * galaxies.coefficients[:, -2:]
        radii, points = data.companion_radii(seeds.nonlinear), len(data.lens.point_masses)
        masses[:, unknowns.point_masses] = np.pi * radii[:, :points] ** 2
        masses[:, unknowns.isothermal_spheres] = radii[:, points:]
        masses[:, unknowns.external_convergence] = outer + (sheet - own)

        wanted = (galaxies.listed * self._surface_scales(drawn)).reshape(len(kappa), -1)
        wanted -= self._empty
        # The second change takes up what rounding left of the first, which is large.
        for _ in range(2):
            masses += (wanted - masses @ self._rows.T) @ self._mends
        for _ in range(_MOST_PASSES):
            rows = np.flatnonzero(masses[:, unknowns.kappa].min(axis=1) < -1e-5)
            if not len(rows):
                break
            # A reflection converges far sooner than a projection does.
            masses[rows, unknowns.kappa] = abs(masses[rows, unknowns.kappa])
            masses[rows] += (wanted[rows] - masses[rows] @ self._rows.T) @ self._mends
        np.maximum(masses[:, unknowns.kappa], 0, out=masses[:, unknowns.kappa])
        return masses, wanted - masses @ self._rows.T

    def _surface_scales(self, drawn: Drawn) -> Floats:
        """(galaxies, images, 1): what the two sheets multiply the arrival-time surface by."""
        outer = 1 - drawn.seeds.external_convergence[:, None] / self._data.factors
        scales: Floats = (outer * np.exp(drawn.log_scale)[:, None])[..., None]
        return scales

    def _centers(self, drawn: Drawn) -> Floats:
        data = self._data
        return drawn.seeds.nonlinear[:, data.center_columns] * (data.lens.center_error or 0.0)
