"""Curves and images as a DS9 region file."""

import re
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np

from pixrs.analysis.prediction import Prediction
from pixrs.specification.sky import coordinates
from pixrs.support.arrays import Floats
from pixrs.support.atomic import atomic_write

_LEAST_RADIUS = 0.01  # of the map's


class Regions:
    """On the sky if the lens is placed there, and otherwise in the maps' own arcseconds."""

    def __init__(self, sky_center: tuple[float, float] | None, maprad: float) -> None:
        self._center, self._least = sky_center, _LEAST_RADIUS * maprad
        self._lines = ["# Region file format: DS9 version 4.1", "icrs" if sky_center else "linear"]

    def curves(self, curves: Iterable[Floats], colour: str) -> None:
        for curve in curves:
            places = [self._place(point) for point in curve]
            if len(curve) > 3 and np.array_equal(curve[0], curve[-1]):
                self._lines.append(f"polygon({','.join(places[:-1])}) # color={colour}")
            else:
                ends = pairwise(places)
                self._lines += [f"line({a},{b}) # line=0 0 color={colour}" for a, b in ends]

    def circle(self, point: Floats, text: str, colour: str, radius: float = 0.0) -> None:
        size = f"{max(radius, self._least):.4g}" + ('"' if self._center else "")
        # DS9 hands its text to Tcl, and has no way to escape these.
        label = re.sub(r"[^\w .,+=%()-]", "_", text, flags=re.ASCII)
        self._lines.append(f"circle({self._place(point)},{size}) # color={colour} text={{{label}}}")

    def prediction(self, image: Prediction, text: str) -> None:
        """A circle that holds the image in 95 % of the models that have it."""
        middle = np.median(image.position, axis=0)
        radius = float(np.percentile(np.hypot(*(image.position - middle).T), 95))
        self.circle(middle, f"{text} mu={np.median(abs(image.magnification)):.2g}", "cyan", radius)

    def write(self, path: Path) -> None:
        with atomic_write(path) as file:
            file.write("\n".join([*self._lines, ""]).encode())

    def _place(self, point: Floats) -> str:
        x, y = point
        if self._center:
            return "{:.8f},{:.8f}".format(*coordinates(x, y, *self._center))
        return f"{x:.4f},{y:.4f}"
