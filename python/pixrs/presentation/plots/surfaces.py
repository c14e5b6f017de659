"""Smooth fields over the sky: the arrival time, the potential and the magnification."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import FuncNorm, LogNorm, Normalize
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from pixrs.analysis.arrival import arrival_radius, arrival_times, saddle_contours
from pixrs.analysis.lattice import Lattice, field_of_view
from pixrs.model.fields import SourceKey
from pixrs.presentation.plots import sky
from pixrs.presentation.plots.sky import OneLens, one_lens
from pixrs.presentation.plots.smooth_model import SmoothModel
from pixrs.presentation.plots.style import INK, literal, plain_log_ticks, round_ticks
from pixrs.support.arrays import Floats

_ACROSS = 200
_CONTOURS = 16
_MOST_DAYS = 9999
_SOURCE_PLANE = "#ff7a45"
_MAGNIFICATIONS = (0.2, 100.0)


def arrival_surface(
    lens: OneLens, ax: Axes | None = None, *, model: int | None = None, source: SourceKey = 0
) -> Axes:
    """The arrival time of the mean model or of one model, with the contours through saddles."""
    lens = one_lens(lens)
    one, number = lens.one(model), lens.source_index(source)
    radius = arrival_radius(one, number)
    lattice = Lattice(one, _ACROSS, 1.03 * radius)
    days = arrival_times(lattice, one, number)
    unit, length = ("years", 365.25) if days.max() > _MOST_DAYS else ("days", 1.0)
    times, latest = days[0] / length, one.image_delays(number).max() / length

    # The surface climbs without end. Spend the colours on the part that holds the images.
    low, top = min(times.min(), 0.0), times.max()
    depth = max(latest - low, 0.04 * (top - low))
    scale = FuncNorm((lambda t: np.arcsinh(t / depth), lambda s: depth * np.sinh(s)), low, top)
    ax = sky.sky_axes(ax, lens.spec, radius)
    shown = _picture(ax, lattice, times, "viridis", scale)
    levels = MaxNLocator(_CONTOURS).tick_values(low, low + 2.2 * depth)
    keys = [sky.line_key("through a saddle", 1.1), _contours(ax, lattice, times, levels, unit)]
    for line in saddle_contours(lattice, days, one, number)[0]:
        ax.plot(*line.T, color="white", lw=1.1, label="_through a saddle")
    first = literal(lens.spec.sources[number].images[0].name, 12)
    bar = sky.colour_bar(ax, shown, f"Arrival time ({unit} after image {first})")
    ticks = round_ticks(low, top, lambda t: np.asarray(scale(t)))
    bar.set_ticks(ticks, labels=[f"{tick:zg}" for tick in ticks])
    marks = sky.mark_images(ax, lens, number) + sky.mark_extra_images(ax, one, number)
    sky.legend(ax, marks + keys)
    sky.set_title(ax, lens, model, number)
    return ax


def potential(
    lens: OneLens, ax: Axes | None = None, *, model: int | None = None, source: SourceKey = 0
) -> Axes:
    """The lensing potential of the mean model or of one model, from its value at the centre."""
    lens = one_lens(lens)
    one, number = lens.one(model), lens.source_index(source)
    lattice = Lattice(one, _ACROSS)
    x, y = lattice.center
    psi = lattice.field("potential", one, number)[0, 0] - one.potential(x, y, number)
    low, high = np.percentile(psi, [0.05, 100])  # A point mass has no bottom.
    ax = sky.sky_axes(ax, lens.spec, field_of_view(lens.spec))
    shown = _picture(ax, lattice, psi, "cividis", Normalize(low, high))
    key = _contours(ax, lattice, psi, MaxNLocator(_CONTOURS).tick_values(low, high), "arcsec$^2$")
    sky.colour_bar(ax, shown, r"Potential $\psi - \psi(0)$ (arcsec$^2$)")
    sky.legend(ax, [*sky.mark_images(ax, lens, number), key])
    sky.set_title(ax, lens, model, number)
    return ax


def magnification(
    lens: OneLens, ax: Axes | None = None, *, model: int | None = None, source: SourceKey = 0
) -> Axes:
    """|μ| of the mean model or of one model, with critical curves, caustics and the source."""
    lens = one_lens(lens)
    one, number = lens.one(model), lens.source_index(source)
    critical = SmoothModel(one, number)
    faintest, brightest = _MAGNIFICATIONS
    size = 1 / abs(critical.inverse_magnification).clip(1 / brightest, 1 / faintest)
    ax = sky.sky_axes(ax, lens.spec, sky.close_radius(lens.spec, critical.curves))
    shown = _picture(ax, critical.lattice, size, "viridis", LogNorm(faintest, brightest))

    keys: list[Line2D] = []
    for lines, style in (
        (critical.curves, {"color": INK, "label": "critical curve", "path_effects": sky.HALO}),
        (critical.caustics(), {"color": _SOURCE_PLANE, "label": "caustic"}),
    ):
        keys += [ax.plot(*line.T, lw=0.7, **style)[0] for line in lines][:1]
    x, y = one.source_positions[0, number]
    keys += ax.plot(x, y, "o", ms=2, mfc="white", mec=INK, mew=0.3, label="source", zorder=4)

    bar = sky.colour_bar(ax, shown, "Magnification (unsigned)", "both")
    plain_log_ticks(bar.ax.yaxis, faintest, brightest)
    sky.legend(ax, sky.mark_images(ax, lens, number) + keys)
    sky.set_title(ax, lens, model, number)
    return ax


def _picture(
    ax: Axes, lattice: Lattice, values: Floats, colours: str, norm: Normalize
) -> AxesImage:
    extent = sky.extent(lattice.axis, tuple(lattice.center))
    return ax.imshow(values, colours, norm, origin="lower", extent=extent, interpolation="bilinear")


def _contours(
    ax: Axes, lattice: Lattice, values: Floats, levels: Sequence[float], unit: str
) -> Line2D:
    inside = [level for level in levels if values.min() < level < values.max()]
    style: dict[str, Any] = {"linewidths": 0.35, "linestyles": "solid", "alpha": 0.5}
    ax.contour(lattice.x, lattice.y, values, inside, colors="white", **style)
    return sky.line_key(f"every {levels[1] - levels[0]:.3g} {unit}", 0.35)
