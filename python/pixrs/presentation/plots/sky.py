"""What every map of a lens has: axes in arcseconds, the images, and a colour bar."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colorbar import Colorbar
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from pixrs.analysis.images import bright_extras, find_images
from pixrs.analysis.lattice import field_of_view
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.bins import round_step
from pixrs.presentation.plots.style import (
    COLOURS,
    GREY,
    INK,
    MAP,
    Size,
    axes_or_new,
    literal,
    round_locator,
)
from pixrs.specification import ResolvedLens
from pixrs.specification.resolved import ResolvedSource
from pixrs.specification.values import Range
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

OneLens = LensSet | ModelSet
"""A lens's models, or an ensemble that has only one lens."""

# Shape and size, which is set so that all look equally heavy.
_SHAPES = {"min": ("o", 5.2), "saddle": ("D", 4.4), "max": ("^", 5.8)}
_SHAPES |= {"point mass": ("P", 6.5), "SIS": ("X", 6.5)}
_EXTRA = "#e8202a"
_MARKS = 5  # Their height in the stack of things drawn.
_MOST_NAMED, _CROWD = 30, 40  # images
HALO = [withStroke(linewidth=1.6, foreground="white")]
_THICK_HALO = [withStroke(linewidth=2.2, foreground="white")]


def one_lens(subject: OneLens) -> LensSet:
    if isinstance(subject, LensSet):
        return subject
    if not isinstance(subject, ModelSet):
        raise SpecError(f"expected an ensemble or one of its lenses, not {type(subject).__name__}")
    if len(subject.lenses) > 1:
        names = subject.spec.lens_names
        raise SpecError(f"choose one of the {len(names)} lenses, as in ensemble[{names[0]!r}]")
    return subject.lenses[0]


def set_title(ax: Axes, lens: LensSet, model: int | None = None, source: int | None = None) -> None:
    """The lens's name, the source if there are several, and the model unless it is the mean."""
    parts = [literal(lens.name)]
    if source is not None and len(lens.spec.sources) > 1:
        parts.append(f"source {literal(lens.spec.sources[source].name)}")
    if model is not None:
        parts.append(f"model {model % len(lens)}")
    ax.set_title(", ".join(parts))


def sky_axes(
    ax: Axes | None, lens: ResolvedLens, radius: float, *, size: Size = MAP, bare: bool = False
) -> Axes:
    """Square axes about the middle of the map, with a compass and a scale bar unless `bare`."""
    ax, (x, y) = axes_or_new(ax, size), lens.map_center
    ax.set(xlim=(x - radius, x + radius), ylim=(y - radius, y + radius), aspect="equal")
    ax.set(xlabel="$x$ (arcsec)", ylabel="$y$ (arcsec)")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(round_locator(7))
    if not bare:
        _bearings(ax, radius)
    return ax


def close_radius(lens: ResolvedLens, curves: Sequence[Floats]) -> float:
    """The half-width that holds the images and these curves, without the map's empty outskirts."""
    images = np.vstack([source.positions for source in lens.sources]) - lens.map_center
    reach = max((1.15 * abs(curve - lens.map_center).max() for curve in curves), default=0.0)
    return min(max(1.5 * float(abs(images).max()), reach), field_of_view(lens))


def _bearings(ax: Axes, radius: float) -> None:
    arcsec = round_step(radius / 4)
    length = arcsec / (2 * radius)
    placed: dict[str, Any] = {"transform": ax.transAxes, "zorder": _MARKS - 1, "color": INK}
    lines = [[(0.05, 0.05), (0.05 + length, 0.05)], [(0.86, 0.05), (0.95, 0.05), (0.95, 0.14)]]
    ax.add_collection(LineCollection(lines, lw=0.9, path_effects=_THICK_HALO, **placed), False)
    for x, y, text in (
        (0.05 + length / 2, 0.09, f"{arcsec:g}″"),
        (0.83, 0.05, "E"),
        (0.95, 0.18, "N"),
    ):
        words = Text(x, y, text, ha="center", va="center", fontsize="small", in_layout=False)
        ax.add_artist(words).set(path_effects=HALO, **placed)


def extent(axis: Floats, middle: Range = (0.0, 0.0)) -> tuple[float, float, float, float]:
    """The bounds of a square picture whose pixels are centred on these offsets from `middle`."""
    edge, (x, y) = float(axis[-1] + (axis[1] - axis[0]) / 2), middle
    return x - edge, x + edge, y - edge, y + edge


def colour_bar(
    ax: Axes,
    shown: ScalarMappable,
    label: str,
    extend: Literal["neither", "both", "min", "max"] = "neither",
) -> Colorbar:
    """A bar beside the axes, and just as tall."""
    bar = Colorbar(ax.inset_axes((1.03, 0, 0.045, 1)), shown, label=label, extend=extend)
    bar.ax.tick_params(which="both", direction="out")
    return bar


def mark_images(
    ax: Axes, models: LensSet, source: int | None = None, *, small: bool = False
) -> list[Line2D]:
    """Mark the images of one source or of all, and the external masses. Returns legend entries."""
    lens = models.spec
    numbers = range(len(lens.sources)) if source is None else [source]
    sources = [lens.sources[number] for number in numbers]
    is_crowded = sum(len(each.images) for each in sources) > _CROWD
    scale = 0.6 if small or is_crowded else 1.0
    groups: dict[tuple[str, str], list[Floats]] = defaultdict(list)
    for number, each in zip(numbers, sources, strict=True):
        face = "white" if len(sources) == 1 or is_crowded else COLOURS[number % len(COLOURS)]
        for parity, point in zip(models.parities(number), each.positions, strict=True):
            groups[parity, face].append(point)
    for (shape, face), points in groups.items():
        _mark(ax, np.array(points), shape, face, INK, scale)
    present = {parity for parity, _ in groups}
    keys = {kind: _key(kind, kind, "white", INK) for kind in _SHAPES if kind in present}
    for kind, masses in (("point mass", lens.point_masses), ("SIS", lens.isothermal_spheres)):
        places = np.array([(mass.x, mass.y) for mass in masses]).reshape(-1, 2)
        if _mark(ax, places, kind, INK, "white", scale):
            keys[kind] = _key(kind, kind, INK, "white")
    if not small:
        name_images(ax, sources)
    return list(keys.values())


def name_images(ax: Axes, sources: Sequence[ResolvedSource], gap: float = 2.5) -> None:
    """Unless they are too many to read. `gap` is the radius of their marks, in points."""
    names = [name for each in sources for name in each.image_names]
    if len(set(names)) < len(names):
        names = [each.label(name) for each in sources for name in each.image_names]
    if len(names) <= _MOST_NAMED:
        _name_points(ax, names, np.concatenate([each.positions for each in sources]), gap)


def mark_extra_images(ax: Axes, model: LensSet, source: int) -> list[Line2D]:
    """Mark the bright images that one model makes, but that the lens file does not list."""
    found = find_images(model, source)
    bright = bright_extras(model, source, found)
    marked = [
        _mark(ax, found.position[bright & (found.parity == parity)], parity, _EXTRA, "white", 0.85)
        for parity in dict.fromkeys(found.parity[bright].tolist())
    ]
    return [_key("min", "not observed", _EXTRA, "white")] if any(marked) else []


def line_key(label: str, width: float) -> Line2D:
    """A legend's entry for a white line, which an outline keeps in sight."""
    outline = [withStroke(linewidth=width + 1.6, foreground=GREY)]
    return Line2D([], [], color="white", lw=width, label=label, path_effects=outline)


def legend(ax: Axes, entries: list[Line2D], behind: str | None = None) -> None:
    """A key under the axes, where it hides nothing. `behind` is a dark colour for its ground."""
    labels = [str(entry.get_label()) for entry in entries]
    columns = len(entries) if sum(len(label) + 6 for label in labels) < 62 else 3
    ax.legend(
        handles=entries,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=3.9,
        ncols=columns,
        fontsize="small",
        frameon=behind is not None,
        facecolor=behind,
        edgecolor="none",
        framealpha=1,
        labelcolor="white" if behind else INK,
        borderpad=0.4 if behind else 0,
        labelspacing=0.25,
        columnspacing=1.0,
        handlelength=1.2,
        handletextpad=0.45,
    )


def _in_view(ax: Axes, points: Floats) -> Floats:
    """Points in units of the axes' half-width, from their middle."""
    limits = np.array([ax.get_xlim(), ax.get_ylim()])
    scaled: Floats = 2 * (points - limits.mean(axis=1)) / np.ptp(limits, axis=1)
    return scaled


def _mark(ax: Axes, points: Floats, kind: str, face: str, edge: str, scale: float) -> bool:
    """Returns whether any of the points is in view."""
    points = points[abs(_in_view(ax, points)).max(axis=1, initial=0) < 1]
    if len(points):
        ax.plot(*points.T, zorder=_MARKS, label=f"_{kind}", **_style(kind, face, edge, scale))
    return bool(len(points))


def _key(kind: str, label: str, face: str, edge: str) -> Line2D:
    return Line2D([], [], label=label, **_style(kind, face, edge, 0.9))


def _style(kind: str, face: str, edge: str, scale: float) -> dict[str, Any]:
    shape, size = _SHAPES[kind]
    return {
        "ls": "",
        "marker": shape,
        "ms": size * scale,
        "mew": 0.7 * scale,
        "mfc": face,
        "mec": edge,
    }


def _name_points(ax: Axes, names: list[str], points: Floats, gap: float) -> None:
    """Put each name on the outer side of its point, unless another point or name is there."""
    places = _in_view(ax, points) @ np.array([1, 1j])
    taken = list(places)
    turns = np.exp(1j * np.radians([0, 45, -45, 90, -90, 135, -135, 180]))
    for number, (name, point, place) in enumerate(zip(names, points, places, strict=True)):
        ways = np.exp(1j * np.angle(place)) * turns
        spots = place + 0.11 * ways
        others = np.array(taken[:number] + taken[number + 1 :])
        room = abs(spots[:, None] - others).min(axis=1, initial=0.14)
        way = ways[np.argmax(room - (np.maximum(abs(spots.real), abs(spots.imag)) > 0.94))]
        taken.append(place + 0.11 * way)
        text = literal(name, 12)
        ax.annotate(
            text,
            (point[0], point[1]),
            ((gap + 4 + 1.6 * len(text)) * way.real, (gap + 5.5) * way.imag - 0.5),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize="small",
            fontweight="bold",
            color=INK,
            path_effects=HALO,
            in_layout=False,
            zorder=_MARKS + 1,
        )
