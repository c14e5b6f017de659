"""The part of a report that steps through single models. `report.js` only shows what is here."""

import json
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.path import Path

from pixrs.analysis import profiles, shape
from pixrs.analysis.arrival import arrival_radius, arrival_times, saddle_contours
from pixrs.analysis.images import FoundImages, bright_extras
from pixrs.analysis.lattice import Lattice, field_of_view
from pixrs.analysis.pairs import image_pairs
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import batches
from pixrs.presentation.bins import MASS_COLOURS
from pixrs.presentation.plots.maps import mass_scale
from pixrs.presentation.report.markup import Markup, encoded, table, tag
from pixrs.support.arrays import Floats, Ints
from pixrs.support.wording import figure, printable

_HALF = 300  # A panel runs from −300 to 300 in its own units.
_ACROSS = 80
_SHAPES = {
    "min": "m-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0",
    "saddle": "m0-10l10 10-10 10-10-10z",
    "max": "m0-11l10 18h-20z",
    "source": "m0-11l3 8h8l-6 5 2 8-7-5-7 5 2-8-6-5h8z",
}


def palette() -> str:
    """RGBA for each shade of a map. Shade 0 is off the map, and clear."""
    colours = colormaps[MASS_COLOURS](np.linspace(0, 1, 255), bytes=True)
    return encoded(bytes(4) + colours.tobytes())


def viewer(lens: LensSet, numbers: Ints, found: list[FoundImages]) -> Markup:
    """`numbers` are these models' places in the ensemble; `found` has each source's images."""
    spec, scale = lens.spec, mass_scale(lens, lens.kappa)
    low, high = np.asarray(scale.inverse([0, 1])).tolist()
    depth = np.log(lens.kappa.clip(low, high) / low) / np.log(high / low)
    shades = (1 + np.rint(254 * depth)) * lens.unknowns.grid.on_map
    mean = lens.mean()
    panels = [_Panel(1.1 * arrival_radius(mean, source)) for source in range(len(found))]
    facts = _facts(lens)
    data = {
        "numbers": numbers.tolist(),
        "shades": encoded(shades[:, ::-1].astype(np.uint8).tobytes()),
        "facts": [_printed(values) for _, values in facts],
        "sources": [_frames(lens, n, panels[n], images) for n, images in enumerate(found)],
    }

    side, view = 2 * spec.pixrad + 1, _Panel(field_of_view(spec))
    width = 100 * side * lens.pixel_size / (2 * view.radius)
    canvas = tag("canvas", width=side, height=side, style=f"width:{width:.3f}%")
    marks = [view.images(lens, source, named=len(found) == 1) for source in range(len(found))]
    layers = [
        tag(
            "g",
            *(tag("path", class_=kind) for kind in ("contours", "extras", "source")),
            panel.images(lens, source, named=True),
            panel.ruler(),
            class_="layer",
        )
        for source, panel in enumerate(panels)
    ]
    return tag(
        "div",
        _controls(lens),
        _framed(
            f"κ, on a logarithmic scale from {figure(low)} to {figure(high)}.",
            canvas,
            _svg(*marks, view.ruler()),
        ),
        _framed(
            "Arrival-time contours through the saddles. The star is the source; bright images "
            "that were not observed are red.",
            _svg(*layers),
        ),
        tag("div", table([], ([label, ""] for label, _ in facts)), class_="facts"),
        tag("script", Markup(json.dumps(data, separators=(",", ":"))), type="application/json"),
        class_="viewer",
    )


@dataclass(frozen=True)
class _Panel:
    """A square of sky, drawn in SVG."""

    radius: float

    def place(self, points: Floats) -> Floats:
        placed: Floats = points * np.array([1, -1]) * _HALF / self.radius
        return placed

    def mark(self, point: Floats, shape: str) -> str:
        return "M{:.0f} {:.0f}".format(*self.place(point)) + _SHAPES[shape]

    def line(self, points: Floats) -> str:
        path = Path(self.place(points))
        path.simplify_threshold = 0.5
        corners = np.rint(np.asarray(path.cleaned(simplify=True).vertices)[:-1]).astype(int)
        x, y = corners[0]
        steps = " ".join(map(str, np.diff(corners, axis=0).ravel().tolist()))
        return f"M{x} {y}l{steps}z".replace(" -", "-") if steps else ""

    def images(self, lens: LensSet, source: int, *, named: bool) -> Markup:
        listed, parts = lens.spec.sources[source], []
        for image, point in zip(listed.images, listed.positions, strict=True):
            parts.append(tag("path", d=self.mark(point, image.parity), class_="image"))
            if named:
                x, y = self.place(point + 0.1 * self.radius * point / (np.hypot(*point) or 1))
                parts.append(tag("text", printable(image.name)[:12], x=round(x), y=round(y)))
        return tag("g", *parts)

    def ruler(self) -> Markup:
        arcsec = float(f"{0.4 * self.radius:.0e}")
        left, bottom, length = 15 - _HALF, _HALF - 15, round(arcsec * _HALF / self.radius)
        bar = tag("path", d=f"M{left} {bottom}h{length}", class_="ruler")
        return tag("g", bar, tag("text", f"{arcsec:g}″", x=left + length // 2, y=bottom - 16))


def _frames(lens: LensSet, source: int, panel: _Panel, found: FoundImages) -> dict[str, list[str]]:
    """For each model, the paths of one source's panel."""
    lattice = Lattice(lens, _ACROSS, 1.03 * panel.radius)
    contours = []
    for rows in batches(len(lens), 5 * len(lattice.axis) ** 2):
        part = lens[rows]
        days = arrival_times(lattice, part, source)
        for lines in saddle_contours(lattice, days, part, source):
            contours.append("".join(map(panel.line, lines)))
    extras = [""] * len(lens)
    for image in np.flatnonzero(bright_extras(lens, source, found)):
        extras[found.model[image]] += panel.mark(found.position[image], found.parity[image])
    stars = [panel.mark(beta, "source") for beta in lens.source_positions[:, source]]
    return {"contours": contours, "extras": extras, "source": stars}


def _facts(lens: LensSet) -> list[tuple[str, Floats]]:
    facts = [
        ("H₀ (km/s/Mpc)", lens.h0),
        ("Hubble time (Gyr)", lens.hubble_time),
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


def _controls(lens: LensSet) -> Markup:
    options = (tag("option", f"source {source.name}") for source in lens.spec.sources)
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


def _framed(caption: str, *children: Markup) -> Markup:
    return tag("figure", tag("div", *children, class_="panel"), tag("figcaption", caption))
