"""Lensed images with their true order and parities, made by lenstronomy."""

import numpy as np


def mock_images(count, images, seed, *, noise=0.005, flattest=0.55, most_shear=0.12):
    """`count` power-law lenses with shear that have so many images: (positions, days, parities).

    The images are in arrival order. Arrival times are as shares of the longest delay.
    """
    from lenstronomy.LensModel.lens_model import LensModel
    from lenstronomy.LensModel.Solver.lens_equation_solver import LensEquationSolver
    from lenstronomy.Util import param_util

    rng = np.random.default_rng(seed)
    model = LensModel(["EPL", "SHEAR"])
    solver = LensEquationSolver(model)
    while count:
        radius = rng.uniform(0.6, 1.8)
        e1, e2 = param_util.phi_q2_ellipticity(rng.uniform(0, np.pi), rng.uniform(flattest, 0.98))
        shear = param_util.shear_polar2cartesian(rng.uniform(0, np.pi), rng.uniform(0, most_shear))
        slope = np.clip(rng.normal(2.08, 0.16), 1.6, 2.5)
        middle = {"center_x": 0.0, "center_y": 0.0}
        keys = [
            {"theta_E": radius, "gamma": slope, "e1": e1, "e2": e2, **middle},
            {"gamma1": shear[0], "gamma2": shear[1], "ra_0": 0.0, "dec_0": 0.0},
        ]
        reach = radius * (0.8 if images == 2 else 0.25) * np.sqrt(rng.uniform())
        angle = rng.uniform(0, 2 * np.pi)
        source = reach * np.cos(angle), reach * np.sin(angle)
        x, y = solver.image_position_from_source(*source, keys, solver="analytical")
        xx, xy, _, yy = model.hessian(x, y, keys)
        saddle = (1 - xx) * (1 - yy) < xy**2
        seen = (saddle | (xx + yy < 2)) & (np.hypot(x, y) > 0.08 * radius)
        if seen.sum() != images or 2 * saddle[seen].sum() != images:
            continue
        times = model.fermat_potential(x[seen], y[seen], keys, *source)
        order = np.argsort(times)
        positions = np.column_stack([x, y])[seen][order] + rng.normal(0, noise, (images, 2))
        parities = ["saddle" if s else "min" for s in saddle[seen][order]]
        yield positions, (times[order] - times.min()) / np.ptp(times), parities
        count -= 1
