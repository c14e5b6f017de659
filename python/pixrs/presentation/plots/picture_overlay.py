"""A lens's models, drawn over a picture of it."""

import math
import os
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pixrs.analysis.images import UNOBSERVED, bright_extras, find_images
from pixrs.formats.picture import Picture, read_picture
from pixrs.model.fields import SourceKey
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import spread_over
from pixrs.presentation.plots import sky
from pixrs.presentation.plots.sky import OneLens, one_lens
from pixrs.presentation.plots.smooth_model import SmoothModel
from pixrs.presentation.plots.style import Size

OVERLAY: Size = (3.5, 3.95)

_ACROSS = 900  # points at which the picture is sampled
_MODELS = 24  # whose further images are marked
_LEVELS = 2.0 ** np.arange(-2, 2)
_CONTOURS, _CRITICAL, _LISTED, _PREDICTED = "#56b4e9", "#f0e442", "#2fe0a0", "#ff5a4f"
_DARK = "#30343a"  # behind the legend, whose lines are meant for a dark picture


def overlay(
    lens: OneLens,
    picture: Picture | str | os.PathLike[str],
    ax: Axes | None = None,
    *,
    model: int | None = None,
    source: SourceKey = 0,
    stretch: str | None = None,
) -> Axes:
    """Contours of κ, critical curves and images, over a picture from `read_picture` or a file."""
    lens = one_lens(lens)
    one, number = lens.one(model), lens.source_index(source)
    picture = picture if isinstance(picture, Picture) else read_picture(picture)
    critical = SmoothModel(one, number)
    radius, middle = sky.close_radius(lens.spec, critical.curves), lens.spec.map_center
    offsets = (2 * np.arange(_ACROSS) + 1 - _ACROSS) * radius / _ACROSS
    x, y = np.meshgrid(offsets + middle[0], offsets + middle[1])
    shades = picture.sampled(x, y, lens.spec.sky_center).shades(stretch)

    ax = sky.sky_axes(ax, lens.spec, radius, size=OVERLAY)
    ax.imshow(shades, "gray", vmin=0, vmax=255, origin="lower", extent=sky.extent(offsets, middle))
    keys = _contours(ax, one, critical)
    style: dict[str, Any] = {"color": _CRITICAL, "lw": 0.9, "label": "critical curve"}
    keys += [ax.plot(*line.T, scalex=False, scaley=False, **style)[0] for line in critical.curves][
        :1
    ]
    keys += _images(ax, lens if model is None else one, number)
    sky.legend(ax, keys, behind=_DARK)
    sky.set_title(ax, lens, model, number)
    return ax


def _contours(ax: Axes, model: LensSet, critical: SmoothModel) -> list[Line2D]:
    """Of all the mass, out to the rim of the map."""
    lattice, spec = critical.lattice, model.spec
    beyond = np.hypot(*np.meshgrid(lattice.axis, lattice.axis)) > spec.maprad - model.pixel_size
    kappa = np.ma.masked_array(critical.kappa, beyond)
    levels = _LEVELS[(kappa.min() < _LEVELS) & (kappa.max() > _LEVELS)]
    if not len(levels):
        return []
    widths = np.where(levels == 1, 1.1, 0.5).tolist()
    ax.contour(lattice.x, lattice.y, kappa, levels, colors=_CONTOURS, linewidths=widths)
    thin = ", ".join(f"{level:g}" for level in levels if level != 1)
    return [
        Line2D([], [], color=_CONTOURS, lw=width, label=rf"$\kappa$ = {label}")
        for width, label in ((1.1, "1" * (1 in levels)), (0.5, thin))
        if label
    ]


def _images(ax: Axes, lens: LensSet, source: int) -> list[Line2D]:
    """Open marks, through which the picture shows."""
    listed = np.vstack([each.positions for each in lens.spec.sources])
    size = np.clip(40 / math.sqrt(len(listed)), 3, 11)
    (ring,) = ax.plot(
        *listed.T, "o", ms=size, mfc="none", mec=_LISTED, mew=0.7, label="listed image"
    )
    sky.name_images(ax, lens.spec.sources, gap=size / 2)

    some = lens[spread_over(len(lens), _MODELS)]
    found = find_images(some, source)
    keys = [ring]
    for chosen, colour, label in (
        (found.observed != UNOBSERVED, _LISTED, "predicted"),
        (bright_extras(some, source, found), _PREDICTED, "predicted, not listed"),
    ):
        if chosen.any():
            x, y = found.position[chosen].T
            keys += ax.plot(x, y, "+", ms=3.5, mew=0.5, color=colour, label=label)
    return keys
