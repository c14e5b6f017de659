"""Ensembles made by hand from analytic lenses, with no solver."""

import numpy as np
from pixrs import Ensemble, Spec
from pixrs.model.record import Run
from pixrs.model.unknowns import Unknowns
from pixrs.specification import resolve

THETA_E = 1.2
BETA = 0.45
DIRECTION = np.array([np.cos(0.5), np.sin(0.5)])
Z_LENS, Z_SOURCE = 0.5, 2.0


def isothermal(x, y):
    return THETA_E / (2 * np.hypot(x, y))


def pixelated(kappa=isothermal, pixrad=8, hubble_times=(14.0,), beta=BETA * DIRECTION, **keys):
    """κ(x, y) averaged over pixels, listed with the two images that `isothermal` makes."""
    places = np.outer([BETA + THETA_E, BETA - THETA_E], DIRECTION)
    images = [{"name": n, "x": x, "y": y} for n, (x, y) in zip("AB", places.tolist(), strict=True)]
    lens = {"name": "sphere", "z_lens": Z_LENS, "pixrad": pixrad, "maprad": 2.4}
    spec = resolve(Spec(lenses=[lens | {"sources": [{"z": Z_SOURCE, "images": images}]} | keys]))
    unknowns = Unknowns(spec, spec.lenses[0])

    def averages(pixels, samples):
        offsets = (np.arange(samples) + 0.5) / samples - 0.5
        i, j = pixels.T[..., None, None]
        size = unknowns.grid.pixel_size
        return kappa((i + offsets[:, None]) * size, (j + offsets) * size).mean(axis=(1, 2))

    points = np.zeros((len(hubble_times), unknowns.size))
    points[:, unknowns.kappa] = averages(unknowns.grid.pixels, 12)
    points[:, 0] = averages(unknowns.grid.pixels[:1], 600)  # The cusp needs more care.
    points[:, unknowns.sources[0]] = beta
    points[:, -1] = 1 / np.array(hubble_times)
    return Ensemble(spec, points, Run())


def with_unknown(ensemble, kind, values):
    """The same models with other values of one kind of unknown, such as "point_masses"."""
    points = ensemble.points.copy()
    points[:, getattr(ensemble.lenses[0].unknowns, kind)] = values
    return Ensemble(ensemble.spec, points, ensemble.run)


def crowded():
    """Two models with every kind of mass, no symmetry, and a second source."""

    def source(name, z, *places):
        return {"name": name, "z": z, "images": [{"x": x, "y": y} for x, y in places]}

    ensemble = pixelated(
        lambda x, y: 0.6 / np.hypot(x - 0.3 * y, 0.8 * y) * (1 + 0.1 * x),
        pixrad=5,
        hubble_times=(12.0, 16.0),
        symmetric=False,
        shear={"angle": 20},
        point_masses=[{"x": 1.9, "y": -1.0, "einstein_radius": [0, 0.4]}],
        isothermal_spheres=[{"x": -4.0, "y": 1.0, "einstein_radius": [0, 0.5]}],
        external_convergence=[0, 0.1],
        sources=[
            source("near", Z_SOURCE, (1.4, 0.8), (-0.6, -0.4)),
            source("far", 4.0, (-0.3, 1.9), (0.1, -0.7)),
        ],
    )
    for kind, values in {
        "shear": [[0.02, 0.06], [0.05, 0.01]],
        "point_masses": [[0.3], [0.1]],
        "isothermal_spheres": [[0.2], [0.4]],
        "external_convergence": [[0.08], [0.03]],
    }.items():
        ensemble = with_unknown(ensemble, kind, values)
    return ensemble
