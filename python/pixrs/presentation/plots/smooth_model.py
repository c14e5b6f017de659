"""One model's critical curves and caustics, without the ripple that flat pixels give them."""

import numpy as np
from scipy import ndimage

from pixrs.analysis.lattice import Field, Lattice, zero_contours
from pixrs.analysis.misfits import is_galaxy
from pixrs.model.lens_set import LensSet
from pixrs.support.arrays import Floats

_ACROSS = 240
# In pixels:
_BLUR = 0.45
_CENTRE = 2.0
_CUSP = (1.5, 3.0)  # The blur sets in between these radii, since it would flatten the centre.


class SmoothModel:
    def __init__(self, model: LensSet, source: int) -> None:
        self._model, self._factor = model, float(model.source_factor(source)[0])
        self.lattice = Lattice(model, _ACROSS, smooth=True)
        hessian = self._field("hessian")
        self.kappa: Floats = (hessian[0] + hessian[2]) / 2
        """Of all the masses."""
        xx, xy, yy = hessian / self._factor
        self.inverse_magnification: Floats = (1 - xx) * (1 - yy) - xy**2
        self._places = zero_contours(self.inverse_magnification)
        curves = map(self.lattice.arcsec, self._places)
        self.curves = [curve for curve in curves if not self._is_unresolved(curve)]

    def caustics(self) -> list[Floats]:
        beta = self.lattice.points - self._field("deflection") / self._factor
        return [
            np.column_stack([ndimage.map_coordinates(b, at.T[::-1], order=1) for b in beta])
            for at in self._places
        ]

    def _is_unresolved(self, curve: Floats) -> bool:
        """A galaxy's cusp has a curve as small as its pixels, which would hide the caustic."""
        reach = np.hypot(*(curve - self.lattice.center).T).max() / self._model.pixel_size
        return bool(reach < _CENTRE and is_galaxy(self._model) and len(self._places) > 1)

    def _field(self, name: Field) -> Floats:
        lattice, model = self.lattice, self._model
        field: Floats = lattice.field(name, model, None)[:, 0]
        if model.spec.bilinear:
            return field
        pixels, width = lattice.of_map(name, model)[:, 0], _BLUR * model.pixel_size / lattice.step
        radii = np.hypot(*np.meshgrid(lattice.axis, lattice.axis)) / model.pixel_size
        blurred = ndimage.gaussian_filter(pixels, (0, width, width), mode="nearest")
        return field + np.interp(radii, _CUSP, (0, 1)) * (blurred - pixels)
