"""What every map of a lens has: axes in arcseconds, the images, and a colour bar."""

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from pixrs.analysis.images import bright_extras, find_images
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.plots.style import COLOURS, INK, MAP, axes_or_new, literal, round_locator
from pixrs.specification import ResolvedLens
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

OneLens = LensSet | ModelSet
"""A lens's models, or an ensemble that has only one lens."""

# Shape and size, which is set so that all look equally heavy.
_SHAPES = {"min": ("o", 5.2), "saddle": ("D", 4.4), "max": ("^", 5.8)}
_SHAPES |= {"point mass": ("P", 6.5), "SIS": ("X", 6.5)}
_CORNERS: dict[Literal["lower left", "lower right", "upper left", "upper right"], tuple[int, int]]
_CORNERS = {
    "lower left": (-1, -1),
    "lower right": (1, -1),
    "upper left": (-1, 1),
    "upper right": (1, 1),
}
_EXTRA = "#e8202a"
_MARKS = 5  # Their height in the stack of things drawn.
HALO = [withStroke(linewidth=1.6, foreground="white")]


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


def sky_axes(ax: Axes | None, lens: ResolvedLens, radius: float) -> Axes:
    """Square axes about the lens centre."""
    ax = axes_or_new(ax, MAP)
    west, north = (", west", ", north") if lens.sky_center else ("", "")
    ax.set(xlim=(-radius, radius), ylim=(-radius, radius), aspect="equal")
    ax.set(xlabel=f"$x$ (arcsec{west})", ylabel=f"$y$ (arcsec{north})")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(round_locator(7))
    return ax


def extent(axis: Floats) -> tuple[float, float, float, float]:
    """The bounds of a square picture whose pixels are centred on `axis`."""
    edge = float(axis[-1] + (axis[1] - axis[0]) / 2)
    return -edge, edge, -edge, edge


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
    ax: Axes, lens: ResolvedLens, source: int | None = None, *, small: bool = False
) -> list[Line2D]:
    """Mark the images of one source or of all, and the external masses. Returns legend entries."""
    sources = lens.sources if source is None else (lens.sources[source],)
    scale = 0.6 if small else 1.0
    keys: dict[str, Line2D] = {}
    for number, each in enumerate(sources):
        face = "white" if len(sources) == 1 else COLOURS[number % len(COLOURS)]
        for parity in dict.fromkeys(each.parities):
            points = each.positions[np.array(each.parities) == parity]
            _mark(ax, points, parity, face, INK, scale)
            keys[parity] = _key(parity, parity, "white", INK)
    for kind, masses in (("point mass", lens.point_masses), ("SIS", lens.isothermal_spheres)):
        points = np.array([(mass.x, mass.y) for mass in masses]).reshape(-1, 2)
        if _mark(ax, points, kind, INK, "white", scale):
            keys[kind] = _key(kind, kind, INK, "white")
    if not small:
        prefixes = [f"{each.name}." if len(sources) > 1 else "" for each in sources]
        names = [p + name for p, s in zip(prefixes, sources, strict=True) for name in s.image_names]
        _name_points(ax, names, np.concatenate([each.positions for each in sources]))
    return list(keys.values())


def mark_extra_images(ax: Axes, model: LensSet, source: int) -> list[Line2D]:
    """Mark the bright images that one model makes, but that the lens file does not list."""
    found = find_images(model, source)
    bright = bright_extras(model, source, found)
    marked = [
        _mark(ax, found.position[bright & (found.parity == parity)], parity, _EXTRA, "white", 0.85)
        for parity in dict.fromkeys(found.parity[bright].tolist())
    ]
    return [_key("min", "not observed", _EXTRA, "white")] if any(marked) else []


def legend(ax: Axes, entries: list[Line2D]) -> None:
    """A small key, in the corner that is farthest from anything marked."""
    marked = np.concatenate([line.get_xydata() for line in ax.lines if line.get_zorder() == _MARKS])
    room = {
        name: min(abs(marked / ax.get_xlim()[1] - corner).max(axis=1).min(), 0.75)
        for name, corner in _CORNERS.items()
    }
    ax.legend(
        handles=entries,
        loc=max(room, key=room.__getitem__),
        fontsize="x-small" if len(entries) > 3 else "small",
        frameon=True,
        framealpha=0.85,
        edgecolor="none",
        borderpad=0.25,
        borderaxespad=0.3,
        labelspacing=0.15,
        handlelength=1.0,
        handletextpad=0.35,
    )


def _mark(ax: Axes, points: Floats, kind: str, face: str, edge: str, scale: float) -> bool:
    """Returns whether any of the points is in view."""
    points = points[abs(points).max(axis=1, initial=0) < ax.get_xlim()[1]]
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


def _name_points(ax: Axes, names: list[str], points: Floats) -> None:
    """Put each name on the outer side of its point, unless another point or name is there."""
    places = (points @ np.array([1, 1j])) / ax.get_xlim()[1]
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
            ((6.5 + 1.6 * len(text)) * way.real, 8 * way.imag - 0.5),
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
