"""Pictures of the pixels: the mass map, its uncertainty, the grid, and single models."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from numpy.typing import NDArray

from pixrs.analysis.lattice import field_of_view
from pixrs.analysis.statistics import is_constant
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import spread_over
from pixrs.presentation.bins import MASS_COLOURS, kappa_range
from pixrs.presentation.plots import sky
from pixrs.presentation.plots.sky import OneLens, one_lens
from pixrs.presentation.plots.style import (
    GREY,
    INK,
    PALE,
    Size,
    literal,
    panels_or_new,
    plain_log_ticks,
)
from pixrs.support.arrays import Floats
from pixrs.support.wording import counted, figure

KAPPA_LABEL = r"Convergence $\kappa$"
GALLERY = 12

_CONTOUR_RATIO = 2**0.5


def mass_map(lens: OneLens, ax: Axes | None = None, *, model: int | None = None) -> Axes:
    """κ of the mean model or of one model. Contours step by √2, and the bold one is κ = 1."""
    lens = one_lens(lens)
    kappa = lens.one(model).kappa[0]
    scale = mass_scale(lens, kappa)
    ax = sky.sky_axes(ax, lens.spec, field_of_view(lens.spec))
    shown = _pixels(ax, lens, kappa.clip(scale.vmin), MASS_COLOURS, scale)
    lines = _log_contours(ax, lens, kappa.clip(scale.vmin), shown.get_clim()[1])
    bar = sky.colour_bar(
        ax,
        shown,
        KAPPA_LABEL + ", without the members" * bool(lens.spec.members),
        _beyond(kappa, scale),
    )
    plain_log_ticks(bar.ax.yaxis, *shown.get_clim())
    sky.legend(ax, sky.mark_images(ax, lens) + lines)
    sky.set_title(ax, lens, model)
    return ax


def mass_uncertainty(lens: OneLens, ax: Axes | None = None, *, relative: bool = True) -> Axes:
    """The standard deviation of each pixel's κ, over its mean unless `relative` is false."""
    lens = one_lens(lens)
    spread, label = lens.kappa.std(axis=0), r"Standard deviation of $\kappa$"
    if relative:
        mean = lens.kappa.mean(axis=0)
        spread = np.divide(spread, mean, out=np.zeros_like(mean), where=mean > 0)
        label += " / mean"
    ax = sky.sky_axes(ax, lens.spec, field_of_view(lens.spec))
    shown = _pixels(ax, lens, spread, "viridis", Normalize(0, spread.max() or 1))
    sky.colour_bar(ax, shown, label)
    sky.legend(ax, sky.mark_images(ax, lens))
    sky.set_title(ax, lens)
    return ax


def pixel_grid(lens: OneLens, ax: Axes | None = None) -> Axes:
    """The pixels, with every other ring shaded, the map radius and the images."""
    lens = one_lens(lens)
    grid, spec = lens.unknowns.grid, lens.spec
    ax = sky.sky_axes(ax, spec, field_of_view(spec))
    centres = np.argwhere(grid.on_map)[:, None, ::-1] - grid.pixrad
    corners = centres + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
    faces = ["white" if ring % 2 else PALE for ring in grid.rings[grid.index[grid.on_map]]]
    squares = list(corners * grid.pixel_size + spec.map_center)
    ax.add_collection(PolyCollection(squares, facecolors=faces, edgecolors=GREY, linewidths=0.3))
    ax.add_patch(Circle(spec.map_center, spec.maprad, fill=False, color=INK, lw=0.6, ls="--"))
    rim = Line2D([], [], color=INK, lw=0.6, ls="--", label="map radius")
    sky.legend(ax, [*sky.mark_images(ax, lens), rim])
    pixels = f"{counted(len(squares), 'pixel')} of {figure(grid.pixel_size)} arcsec"
    ax.set_title(f"{literal(lens.name, 20)}: {pixels}")
    return ax


def gallery(
    lens: OneLens, axes: NDArray[np.object_] | None = None, *, models: Sequence[int] | None = None
) -> NDArray[np.object_]:
    """The mass maps of single models on one colour scale: those listed, or an even spread."""
    lens = one_lens(lens)
    room = GALLERY if axes is None else np.size(axes)
    chosen = spread_over(len(lens), room).tolist() if models is None else list(models)
    kappa = lens[chosen].kappa
    axes, panels = panels_or_new(axes, len(chosen), "models", *gallery_layout(len(chosen)))
    scale = mass_scale(lens, kappa)
    for ax, model, values in zip(panels, chosen, kappa, strict=True):
        sky.sky_axes(
            ax, lens.spec, field_of_view(lens.spec), bare=ax is not panels[0]
        ).label_outer()
        ax.locator_params(nbins=4)
        shown = _pixels(ax, lens, values.clip(scale.vmin), MASS_COLOURS, scale)
        sky.mark_images(ax, lens, small=True)
        h0 = "" if is_constant(lens.h0) else f": $H_0$ = {figure(lens.h0[model])}"
        ax.set_title(f"model {model % len(lens)}{h0}", fontsize="medium", pad=3)
    label = f"{KAPPA_LABEL} of {literal(lens.name)}"
    bar = panels[0].figure.colorbar(
        shown, ax=panels, label=label, extend=_beyond(kappa, scale), aspect=35, pad=0.02
    )
    bar.ax.tick_params(which="both", direction="out")
    plain_log_ticks(bar.ax.yaxis, *shown.get_clim())
    return axes


def gallery_layout(count: int) -> tuple[int, int, Size]:
    """Rows, columns and inches."""
    columns = min(count, 4) if count <= 4 or count % 4 == 0 or count > 9 else 3
    rows = math.ceil(count / columns)
    return rows, columns, (1.5 * columns + 1.1, 1.62 * rows + 0.4)


def mass_scale(lens: LensSet, kappa: Floats) -> LogNorm:
    return LogNorm(*kappa_range(kappa[..., lens.unknowns.grid.on_map]))


def _beyond(kappa: Floats, scale: LogNorm) -> Literal["min", "both"]:
    return "both" if scale(kappa.max()) > 1 + 1e-9 else "min"


def _pixel_axis(lens: LensSet) -> Floats:
    return np.arange(-lens.spec.pixrad, lens.spec.pixrad + 1, dtype=float) * lens.pixel_size


def _pixels(ax: Axes, lens: LensSet, values: Floats, colours: str, norm: Normalize) -> AxesImage:
    return ax.imshow(
        np.ma.masked_array(values, ~lens.unknowns.grid.on_map),
        colours,
        norm,
        origin="lower",
        extent=sky.extent(_pixel_axis(lens), lens.spec.map_center),
        interpolation="none",
    )


def _log_contours(ax: Axes, lens: LensSet, kappa: Floats, highest: float) -> list[Line2D]:
    """Contours of the map with its steps rounded off, which stop short of the rim."""
    from scipy import ndimage

    on_map, pixrad = lens.unknowns.grid.on_map, lens.spec.pixrad
    nearest = ndimage.distance_transform_edt(~on_map, return_distances=False, return_indices=True)
    steps = np.log(kappa[tuple(nearest)]) / np.log(_CONTOUR_RATIO)
    side = np.linspace(-pixrad, pixrad, 161)
    x, y = np.meshgrid(side, side)
    places = [y + pixrad, x + pixrad]
    smooth = ndimage.map_coordinates(steps, places, order=2, mode="nearest", prefilter=False)
    smooth = np.ma.masked_array(smooth, np.hypot(x, y) > pixrad - 0.2)
    top = math.log(highest, _CONTOUR_RATIO)
    levels = np.arange(math.floor(smooth.min()) + 1, math.ceil(min(smooth.max(), top)))
    if len(levels):
        ax.contour(
            *(side * lens.pixel_size + middle for middle in lens.spec.map_center),
            smooth,
            levels,
            colors="white",
            linewidths=np.where(levels == 0, 1.2, 0.4).tolist(),
            linestyles="solid",
            alpha=0.85,
        )
    keys = [sky.line_key(r"$\kappa$ = 1", 1.2)] * (0 in levels)
    return keys + [sky.line_key("steps of √2", 0.4)] * bool(levels.any())
