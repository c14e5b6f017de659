"""Critical curves and caustics."""

import numpy as np

from pixrs.analysis.lattice import Lattice, field_of_view, zero_contours
from pixrs.model.lens_set import LensSet, remembered
from pixrs.model.selection import batches
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

_ACROSS, _ACROSS_FOR_AREA = 200, 60


@remembered
def within_critical_curves(lens: LensSet, source: int) -> Floats:
    """(models, 2): the square arcseconds within the tangential critical curves, and their ∫κ."""
    lattice, sums = Lattice(lens, _ACROSS_FOR_AREA), []
    for rows in batches(len(lens), len(lattice.axis) ** 2):
        xx, xy, yy = lattice.field("hessian", lens[rows], source)
        kappa = (xx + yy) / 2
        excess = kappa + np.hypot((xx - yy) / 2, xy) - 1
        # The share of each cell that is inside, if the eigenvalue is linear across it.
        slope = np.hypot(*np.gradient(excess, axis=(1, 2))) + 1e-12
        inside = (0.5 + excess / slope).clip(0, 1)
        sums.append(np.stack([inside, inside * kappa], axis=1).sum(axis=(2, 3)))
    total: Floats = np.concatenate(sums) * lattice.step**2
    return total


class CriticalCurves:
    """Where one model's magnification diverges, for one source.

    The Hessian of a pixelated map jumps at every edge and diverges at every corner, which would
    fray each curve into a staircase and islands. It is averaged over one pixel first.
    """

    def __init__(
        self, model: LensSet, source: int, radius: float | None = None, z: float | None = None
    ) -> None:
        """`z` takes the place of the source's redshift."""
        least, most = model.spec.maprad / 4, 8 * field_of_view(model.spec)
        if radius is not None and not least <= radius <= most:
            raise SpecError(f"{model.name}: give a radius from {least:.3g} to {most:.3g} arcsec")
        self._model = model
        self._factor = model.source_factor(source)[0] if z is None else model.factor_at(z)
        self.lattice = Lattice(model, _ACROSS, radius, smooth=True)
        xx, xy, yy = self.lattice.field("hessian", model, None)[:, 0] / self._factor
        self.inverse_magnification: Floats = (1 - xx) * (1 - yy) - xy**2
        self._places = zero_contours(self.inverse_magnification)
        self.curves = [self.lattice.arcsec(places) for places in self._places]

    def caustics(self) -> list[Floats]:
        """Each curve, carried to the source plane by the same averaged map."""
        from scipy.ndimage import map_coordinates

        lattice = self.lattice
        beta = lattice.points - lattice.field("deflection", self._model, None)[:, 0] / self._factor
        return [
            np.column_stack([map_coordinates(b, at.T[::-1], order=1, mode="nearest") for b in beta])
            for at in self._places
        ]
