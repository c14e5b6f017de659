"""Lenses to start from."""

from importlib.resources import files

import numpy as np

from pixrs import fit
from pixrs.formats.picture import Picture
from pixrs.formats.specs import parse_spec
from pixrs.specification import Spec

EXAMPLES = {
    "quad": "PG 1115+080: a quad, on a simulated picture",
    "double": "SDSS J1650+4251: a double",
    "cluster": "SMACS J0723: a cluster",
}
_PIXEL, _SIDE, _SEEING = 0.04, 141, 0.055  # arcsec, pixels, and a Gaussian's σ in arcsec
_HOST = 0.09  # arcsec: the scale length of the quasar's host galaxy


def example_spec(name: str) -> Spec:
    return parse_spec((files(__package__) / "lenses" / f"{name}.json").read_text(encoding="utf-8"))


def simulated_picture(spec: Spec) -> Picture:
    """A galaxy, a quasar's images and the ring of its host, as the mean model makes them."""
    from scipy.ndimage import gaussian_filter

    model = fit(spec, progress=False).lenses[0].mean()
    axis = (np.arange(_SIDE) - _SIDE // 2) * _PIXEL
    x, y = np.meshgrid(axis, axis)
    (beta_x, beta_y), source = model.ray_shooting(x, y), model.source_positions[0, 0]
    host = 30 * np.exp(-np.hypot(beta_x[0] - source[0], beta_y[0] - source[1]) / _HOST)
    galaxy = 6000 * np.exp(-6.5 * (np.hypot(x, 1.1 * y) + _PIXEL / 3) ** 0.25)
    light = gaussian_filter(host + galaxy, _SEEING / _PIXEL)
    images = zip(model.spec.sources[0].positions, model.image_magnifications()[0], strict=True)
    for (at_x, at_y), mu in images:
        light += 150 * abs(mu) * np.exp(-((x - at_x) ** 2 + (y - at_y) ** 2) / (2 * _SEEING**2))
    light += np.random.default_rng(0).normal(0, 0.4, light.shape)
    return Picture("a simulated picture", light, _PIXEL)
