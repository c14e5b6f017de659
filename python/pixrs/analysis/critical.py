"""Critical curves and caustics."""

import numpy as np

from pixrs.analysis.lattice import Lattice, field_of_view, zero_contours
from pixrs.model.lens_set import LensSet
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

_ACROSS = 200


class CriticalCurves:
    """Where one model's magnification diverges, for one source.

    The Hessian of a pixelated map jumps at every edge and diverges at every corner, which would
    fray each curve into a staircase and islands. It is averaged over one pixel first.
    """

    def __init__(self, model: LensSet, source: int, radius: float | None = None) -> None:
        least, most = model.spec.maprad / 4, 8 * field_of_view(model.spec)
        if radius is not None and not least <= radius <= most:
            raise SpecError(f"{model.name}: give a radius from {least:.3g} to {most:.3g} arcsec")
        self._model, self._source = model, source
        self.lattice = Lattice(model, _ACROSS, radius, smooth=True)
        xx, xy, yy = self.lattice.field("hessian", model, source)[:, 0]
        self.inverse_magnification: Floats = (1 - xx) * (1 - yy) - xy**2
        self._places = zero_contours(self.inverse_magnification)
        self.curves = [self.lattice.arcsec(places) for places in self._places]

    def caustics(self) -> list[Floats]:
        """Each curve, carried to the source plane by the same averaged map."""
        from scipy.ndimage import map_coordinates

        lattice = self.lattice
        beta = lattice.points - lattice.field("deflection", self._model, self._source)[:, 0]
        return [
            np.column_stack([map_coordinates(b, at.T[::-1], order=1, mode="nearest") for b in beta])
            for at in self._places
        ]
