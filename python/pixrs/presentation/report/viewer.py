"""The part of a report that steps through single models. `report.js` only shows what is here."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pixrs.analysis import profiles, shape
from pixrs.analysis.arrival import arrival_radius, arrival_times, saddle_contours
from pixrs.analysis.images import BRIGHT
from pixrs.analysis.lattice import Lattice, field_of_view
from pixrs.analysis.misfits import Unlisted, is_galaxy, unlisted_images
from pixrs.analysis.pairs import image_pairs
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import batches, spread_over
from pixrs.presentation.bins import kappa_range, round_step
from pixrs.specification.values import PARITIES, Range
from pixrs.support.arrays import Floats
from pixrs.support.markup import Markup, encoded, table, tag
from pixrs.support.wording import counted, figure, printable

_HALF = 300  # A panel runs from −300 to 300 in its own units.
_ACROSS = 64
_SHORTEST_STEP = 9  # along a line, in a panel's units
_MOST_NAMED = 12
# Even steps along matplotlib's "magma", which `pixrs plot` uses.
_COLOURS = (
    "000004 0a0822 1d1147 36106b 51127c 6a1c81 832681 9c2e7f b73779 "
    "d0416f e75263 f56b5c fc8961 fea772 fec488 fde2a3 fcfdbf"
)
_SHAPES = {
    "min": "m-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0",
    "saddle": "m0-10l10 10-10 10-10-10z",
    "max": "m0-11l10 18h-20z",
    "source": "m0-11l3 8h8l-6 5 2 8-7-5-7 5 2-8-6-5h8z",
}


def palette() -> str:
    """RGBA for each shade of a map. Shade 0 is off the map, and clear."""
    stops = np.frombuffer(bytes.fromhex(_COLOURS), np.uint8).reshape(-1, 3)
    at = np.linspace(0, len(stops) - 1, 255)
    channels = [np.interp(at, range(len(stops)), channel) for channel in stops.T]
    colours = np.rint(np.column_stack([*channels, np.full(255, 255)])).astype(np.uint8)
    return encoded(bytes(4) + colours.tobytes())


def viewer(models: LensSet, most: int, sources: Sequence[int], *, with_mean: bool) -> Markup:
    """At most so many models, evenly spaced. If it is `with_mean`, that comes first."""
    numbers, mean = spread_over(len(models), most), models.mean()
    labels = ["mean model"] * with_mean + [f"model {number}" for number in numbers]
    rows = [(mean.points, mean.hubble_time)] * with_mean
    rows.append((models.points[numbers], models.hubble_time[numbers]))
    lens = LensSet(models.unknowns, *map(np.concatenate, zip(*rows, strict=True)))

    spec, on_map = lens.spec, lens.unknowns.grid.on_map
    low, high = kappa_range(lens.kappa[:, on_map])
    depth = np.log(lens.kappa.clip(low, high) / low) / np.log(high / low)
    shades = (1 + np.rint(254 * depth)) * on_map
    panels = [_Panel(1.1 * arrival_radius(mean, source), spec.map_center) for source in sources]
    extras = unlisted_images(lens, sources) if is_galaxy(lens) else [None] * len(sources)
    facts = _facts(lens)
    data = {
        "labels": labels,
        "shades": encoded(shades[:, ::-1].astype(np.uint8).tobytes()),
        "facts": [_printed(values) for _, values in facts],
        "sources": [_frames(lens, *each) for each in zip(sources, panels, extras, strict=True)],
    }

    side, view = 2 * spec.pixrad + 1, _Panel(field_of_view(spec), spec.map_center)
    width = 100 * side * lens.pixel_size / (2 * view.radius)
    canvas = tag("canvas", width=side, height=side, style=f"width:{width:.3f}%")
    layers = [
        tag(
            "g",
            *(tag("path", class_=kind) for kind in ("contours", "extras", "source")),
            panel.images(lens, [source]),
            panel.bearings(),
            class_="layer",
        )
        for source, panel in zip(sources, panels, strict=True)
    ]
    gradient = f"background:linear-gradient(to right,#{_COLOURS.replace(' ', ',#')})"
    scale = tag("span", figure(low), tag("span", style=gradient), figure(high), class_="scale")
    return tag(
        "div",
        _controls(lens, sources),
        _framed(
            [scale, "κ of the pixels, on a logarithmic scale. ● minimum, ◆ saddle, ▲ maximum."],
            canvas,
            _svg(view.images(lens, range(len(spec.sources))), view.bearings()),
        ),
        _framed(
            [
                "Arrival-time contours through the saddles. The star is the source.",
                _further_images(extras, int(with_mean), len(numbers)),
            ],
            _svg(*layers),
        ),
        tag("div", table([], ([label, ""] for label, _ in facts)), class_="facts"),
        tag("script", Markup(json.dumps(data, separators=(",", ":"))), type="application/json"),
        class_="viewer",
    )


def _further_images(extras: Sequence[Unlisted | None], first: int, count: int) -> str:
    """`first` is the place of the first single model."""
    models = {model for each in extras if each for model in each.model.tolist() if model >= first}
    if not models:
        return ""
    return (
        f" Red images are not listed, yet have over {100 * BRIGHT:.0f} % of the flux of the "
        f"faintest that is: {len(models)} of these {counted(count, 'model')} have some."
    )


@dataclass(frozen=True)
class _Panel:
    """A square of sky, drawn in SVG."""

    radius: float
    middle: Range

    def place(self, points: Floats) -> Floats:
        placed: Floats = (points - self.middle) * np.array([1, -1]) * _HALF / self.radius
        return placed

    def mark(self, point: Floats, shape: str) -> str:
        return "M{:.0f} {:.0f}".format(*self.place(point)) + _SHAPES[shape]

    def line(self, points: Floats) -> str:
        placed = self.place(points)
        along = np.hypot(*np.diff(placed, axis=0, prepend=placed[:1]).T).cumsum()
        corners = np.rint(placed[np.unique(along // _SHORTEST_STEP, return_index=True)[1]]).astype(
            int
        )
        x, y = corners[0]
        steps = " ".join(map(str, np.diff(corners, axis=0).ravel().tolist()))
        return f"M{x} {y}l{steps}z".replace(" -", "-") if steps else ""

    def images(self, lens: LensSet, sources: Sequence[int]) -> Markup:
        listed = [lens.spec.sources[source] for source in sources]
        points = np.vstack([source.positions for source in listed])
        parities = [parity for source in sources for parity in lens.parities(source)]
        if len(points) > _MOST_NAMED:
            dots = "".join("M{:.0f} {:.0f}h0".format(*place) for place in self.place(points))
            return tag("g", tag("path", d=dots, class_="rim"), tag("path", d=dots, class_="dots"))
        marks = map(self.mark, points, parities)
        parts = [tag("path", d=mark, class_="image") for mark in marks]
        for name, place in zip(listed[0].image_names, self.place(points), strict=False):
            x, y = place * (1 + 30 / (np.hypot(*place) or 1))
            parts += [tag("text", printable(name)[:12], x=round(x), y=round(y))] * (
                len(listed) == 1
            )
        return tag("g", *parts)

    def bearings(self) -> Markup:
        """A scale bar and a compass."""
        arcsec = round_step(self.radius / 4)
        edge, length = _HALF - 18, round(arcsec * _HALF / self.radius)
        lines = f"M{-edge} {edge}h{length}M{edge - 45} {edge}h45v-45"
        return tag(
            "g",
            tag("path", d=lines, class_="ruler"),
            tag("text", f"{arcsec:g}″", x=length // 2 - edge, y=edge - 16),
            tag("text", "E", x=edge - 58, y=edge),
            tag("text", "N", x=edge, y=edge - 60),
        )


def _frames(
    lens: LensSet, source: int, panel: _Panel, found: Unlisted | None
) -> dict[str, list[str]]:
    """For each model, the paths of one source's panel."""
    lattice = Lattice(lens, _ACROSS, 1.03 * panel.radius)
    contours = []
    for rows in batches(len(lens), 5 * len(lattice.axis) ** 2):
        part = lens[rows]
        days = arrival_times(lattice, part, source)
        for lines in saddle_contours(lattice, days, part, source):
            contours.append("".join(map(panel.line, lines)))
    extras = [""] * len(lens)
    for model, position, parity in zip(*found, strict=True) if found else ():
        extras[model] += panel.mark(position, PARITIES[parity])
    stars = [panel.mark(beta, "source") for beta in lens.source_positions[:, source]]
    return {"contours": contours, "extras": extras, "source": stars}


def _facts(lens: LensSet) -> list[tuple[str, Floats]]:
    facts = [
        ("H₀ (km/s/Mpc)", lens.h0),
        ("Einstein radius (″)", profiles.theta_e(lens)),
        ("Steepness", profiles.steepness(lens)),
        ("Mean κ between the images", profiles.annulus_density(lens)),
        ("Ellipticity", shape.ellipticity(lens)),
    ]
    if lens.spec.shear:
        facts.append(("Shear strength", lens.gamma_ext))
    if len(lens.spec.sources) == 1:
        pairs = image_pairs(lens, 0)[: len(lens.spec.sources[0].images) - 1]
        facts += [(f"{p.earlier} → {p.later} (days)", p.days.round(6)) for p in pairs]
    return facts


def _printed(values: Floats) -> list[str]:
    spread = float(values.std())
    return [figure(value, spread / 10) for value in values.tolist()]


def _controls(lens: LensSet, sources: Sequence[int]) -> Markup:
    options = (tag("option", f"source {lens.spec.sources[source].name}") for source in sources)
    hidden = {"hidden": ""} if len(lens.spec.sources) == 1 else {}
    return tag(
        "div",
        tag("button", "◀", class_="back", aria_label="previous model"),
        tag("button", "▶", class_="forward", aria_label="next model"),
        tag("input", type="range", min=0, max=len(lens) - 1, value=0, aria_label="model"),
        tag("output"),
        tag("button", "Play", class_="play"),
        tag("select", *options, aria_label="source", **hidden),
        class_="controls",
    )


def _svg(*children: Markup) -> Markup:
    return tag("svg", *children, viewBox=f"{-_HALF} {-_HALF} {2 * _HALF} {2 * _HALF}")


def _framed(caption: list[str], *children: Markup) -> Markup:
    return tag("figure", tag("div", *children, class_="panel"), tag("figcaption", *caption))
