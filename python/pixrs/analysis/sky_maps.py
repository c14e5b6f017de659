"""Every model's fields on a fine grid, summed up a strip at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pixrs.analysis.lattice import Field, Lattice, beside_map
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import batches
from pixrs.support.progress import check_cancelled

Singles = NDArray[np.float32]

_LARGEST_MAGNIFICATION = 1e6


class SkyMap(NamedTuple):
    name: str
    meaning: str
    unit: str
    z: float | None
    """None for D_LS/D_S = 1."""
    models: Singles
    """(models, y, x)."""

    def percentiles(self) -> Singles:
        """(3, y, x): the 16th, the median and the 84th."""
        ordered = np.sort(np.ascontiguousarray(np.moveaxis(self.models, 0, -1)))
        places = (len(self.models) - 1) * np.array([0.16, 0.5, 0.84])
        low, high = (
            ordered[..., np.floor(places).astype(int)],
            ordered[..., np.ceil(places).astype(int)],
        )
        return np.asarray(np.moveaxis(low + (high - low) * (places % 1), -1, 0), np.float32)


def sky_maps(lens: LensSet, lattice: Lattice, redshifts: Sequence[float]) -> Iterator[SkyMap]:
    """What cluster modellers publish. Shear and deflection are along the map's x and y."""
    spec = lens.spec
    unit = lens.unknowns.spec.cosmology.distance_ratio(spec.z_lens, spec.z_reference)
    xx, xy, yy = unit_hessian(lens, lattice)
    kappa, gamma1, gamma2 = (xx + yy) * (unit / 2), (xx - yy) * (unit / 2), xy * unit
    del xx, xy, yy
    yield SkyMap("kappa", "convergence", "", None, kappa)
    yield SkyMap("gamma1", "shear, (psi_xx - psi_yy)/2", "", None, gamma1)
    yield SkyMap("gamma2", "shear, psi_xy", "", None, gamma2)
    gamma = np.hypot(gamma1, gamma2)
    del gamma1, gamma2
    yield SkyMap("gamma", "size of the shear", "", None, gamma)
    for z in redshifts:
        strength = 1 / (unit * lens.factor_at(z))
        inverse = abs((1 - strength * kappa) ** 2 - (strength * gamma) ** 2)
        mu = 1 / inverse.clip(1 / _LARGEST_MAGNIFICATION)
        yield SkyMap(f"magnification_z{z:g}", "size of the magnification", "", z, mu)
    del kappa, gamma
    for axis, alpha in zip("xy", _field("deflection", lens, lattice), strict=True):
        yield SkyMap(
            f"deflection_{axis}", f"deflection along +{axis}", "arcsec", None, alpha * unit
        )


def unit_hessian(lens: LensSet, lattice: Lattice) -> Singles:
    """(3, models, y, x): xx, xy and yy, in κ's own unit."""
    return _field("hessian", lens, lattice)


def _field(name: Field, lens: LensSet, lattice: Lattice) -> Singles:
    side = len(lattice.axis)
    field = np.empty((3 if name == "hessian" else 2, len(lens), side, side), np.float32)
    for rows in batches(len(lens), 12 * side**2):
        check_cancelled()
        field[:, rows] = lattice.of_map(name, lens[rows])
    for rows in batches(side, 3 * side * len(lens)):
        check_cancelled()
        points = np.ascontiguousarray(lattice.points[:, rows].reshape(2, -1).T)
        field[:, :, rows] += beside_map(name, lens, points).reshape(len(field), len(lens), -1, side)
    return field
