"""One model as lenstronomy takes it."""

from typing import Any, get_args

import numpy as np

from pixrs.analysis.lattice import Field, Lattice
from pixrs.model.components.pixels import Pixels
from pixrs.model.lens_set import LensSet
from pixrs.specification import Cosmology
from pixrs.support.extras import require

_ACROSS = 300
_FAR = 30  # The tables reach this many times farther than the field of view.


def to_lenstronomy(model: LensSet, source: int) -> tuple[Any, list[dict[str, Any]]]:
    """The map is an INTERPOL profile. Shear and external masses are lenstronomy's own."""
    lens_model = require("lenstronomy", "lenstronomy.LensModel.lens_model")
    spec, factor = model.spec, float(model.source_factor(source)[0])
    profiles = [("INTERPOL", _tables(model, source))]
    if spec.shear:
        gamma1, gamma2 = (model.shear[0] / factor).tolist()
        profiles.append(("SHEAR", {"gamma1": gamma1, "gamma2": gamma2, "ra_0": 0, "dec_0": 0}))
    for name, masses, radii in (
        ("POINT_MASS", spec.point_masses, model.point_mass_radii[0] / factor**0.5),
        ("SIS", spec.isothermal_spheres, model.isothermal_sphere_radii[0] / factor),
    ):
        for mass, radius in zip(masses, radii.tolist(), strict=True):
            profiles.append((name, {"theta_E": radius, "center_x": mass.x, "center_y": mass.y}))
    if spec.external_convergence:
        kappa = float(model.external_convergence[0]) / factor
        profiles.append(("CONVERGENCE", {"kappa": kappa, "ra_0": 0, "dec_0": 0}))

    z_lens, z_source = spec.z_lens, float(model.source_redshifts[0, source])
    cosmo = _astropy_cosmology(model.unknowns.spec.cosmology, float(model.h0[0]), z_lens, z_source)
    names, arguments = (list(column) for column in zip(*profiles, strict=True))
    return lens_model.LensModel(names, z_lens=z_lens, z_source=z_source, cosmo=cosmo), arguments


def _tables(model: LensSet, source: int) -> dict[str, Any]:
    """The map's potential and its derivatives on a rectangular grid.

    Lines are added through each image, since magnification would amplify any error of
    interpolation there, and others carry the grid far beyond the map.
    """
    lattice = Lattice(model, _ACROSS)
    far = lattice.axis[-1] + np.geomspace(lattice.step, _FAR * lattice.axis[-1], 40)
    axes = []
    for middle, images in zip(lattice.center, model.image_positions(source)[0].T, strict=True):
        axis = middle + np.concatenate([-far[::-1], lattice.axis, far])
        for image in images:
            if abs(axis - image).min() > 1e-6 * lattice.step:
                axis = np.union1d(axis, [image])
        axes.append(axis)
    x, y = np.meshgrid(*axes)
    regular = np.isin(x, lattice.x) & np.isin(y, lattice.y)
    others = np.column_stack([x[~regular], y[~regular]])
    unknowns, fields = model.unknowns, np.empty((6, *x.shape))
    known = [lattice.of_map(name, model) for name in get_args(Field)]
    fields[:, regular] = np.concatenate(known).reshape(6, -1)
    kappa, first = model.masses[:, unknowns.kappa], np.zeros(x.size, dtype=np.int64)
    fields[:, ~regular] = Pixels(unknowns.grid).fields(
        others, first[: len(others)], kappa, potential=True
    )
    # lenstronomy has no profile for a cluster's members or its outskirts.
    masses = np.zeros_like(model.masses)
    for columns in (unknowns.members, unknowns.outskirts):
        masses[:, columns] = model.masses[:, columns]
    if masses.any():
        points = np.column_stack([x.ravel(), y.ravel()])
        fields += unknowns.fields(points, first, masses, potential=True).reshape(fields.shape)
    fields /= model.source_factor(source)[0]
    names = ("grid_interp_x", "grid_interp_y", "f_", "f_x", "f_y", "f_xx", "f_xy", "f_yy")
    return dict(zip(names, (*axes, *fields), strict=True))


def _astropy_cosmology(cosmology: Cosmology, h0: float, z_lens: float, z_source: float) -> Any:
    """ΛCDM with these densities. For any other cosmology, H0 is scaled so that delays agree."""
    from astropy.cosmology import LambdaCDM

    plain = Cosmology(omega_m=cosmology.omega_m, omega_lambda=cosmology.omega_lambda)
    h0 *= plain.time_scale(z_lens, z_source) / cosmology.time_scale(z_lens, z_source)
    return LambdaCDM(h0, plain.omega_m, plain.omega_lambda)
