"""A picture laid under a lens: its pixels as arcseconds, and the part of it that is in view."""

import base64
import io
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pixrs.app.peaks import nearest_peak
from pixrs.formats.picture import Pair, Picture
from pixrs.specification.sky import coordinates, offset
from pixrs.support.arrays import Floats

_TILE = 1600  # pixels a side, at most


@dataclass(frozen=True)
class Tile:
    """A PNG, and where its top left, top right and bottom left corners are."""

    url: str
    corners: list[list[float]]

    @classmethod
    def of(cls, shades: NDArray[np.uint8], corners: ArrayLike) -> "Tile":
        """From an array whose first row is the bottom."""
        from PIL import Image

        file = io.BytesIO()
        Image.fromarray(shades[::-1]).save(file, "PNG", compress_level=1)
        url = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
        return cls(url, np.asarray(corners).tolist())


@dataclass(frozen=True)
class Backdrop:
    """Points are (n, 2): arcseconds west and north of the lens centre, or columns and rows."""

    picture: Picture
    center_pixel: Pair
    pixel_size: float

    @property
    def sky_center(self) -> Pair | None:
        if not self.picture.wcs:
            return None
        ra, dec = self.picture.sky(*self.center_pixel)
        return float(ra), float(dec)

    def pixels(self, points: ArrayLike) -> Floats:
        points = np.asarray(points, dtype=float)
        if sky := self.sky_center:
            return np.column_stack(self.picture.pixel(*coordinates(points.T[0], points.T[1], *sky)))
        return np.asarray(points / self.pixel_size + self.center_pixel)

    def arcsec(self, pixels: ArrayLike) -> Floats:
        pixels = np.asarray(pixels, dtype=float)
        if sky := self.sky_center:
            places = zip(*self.picture.sky(*pixels.T), strict=True)
            return np.array([offset(ra, dec, *sky) for ra, dec in places])
        return np.asarray((pixels - self.center_pixel) * self.pixel_size)

    def snapped(self, point: Pair, reach: float) -> Pair | None:
        """The peak of brightness that a click within `reach` arcseconds was meant for."""
        column, row = self.pixels([point])[0]
        if not (peak := nearest_peak(self.picture.values, column, row, reach / self.pixel_size)):
            return None
        x, y = self.arcsec([peak])[0].tolist()
        return x, y

    def tile(self, middle: Pair, reach: float, stretch: str, brighter: float) -> Tile | None:
        """What lies within `reach` arcseconds. White is 10**`brighter` times nearer to black."""
        at, half = self.pixels([middle])[0], reach / self.pixel_size + 2
        if not np.isfinite([*at, half]).all():
            return None
        low, high = (np.clip(at + side, 0, self.picture.size).astype(int) for side in (-half, half))
        if (high <= low).any():
            return None
        step = math.ceil((high - low).max() / _TILE)
        part: NDArray[Any] = self.picture.values[low[1] : high[1] : step, low[0] : high[0] : step]
        black, white = self.picture.cuts
        shades = Picture("", part).shades(stretch, (black, black + (white - black) / 10**brighter))
        left, bottom = low - step / 2
        right, top = left + step * part.shape[1], bottom + step * part.shape[0]
        return Tile.of(shades, self.arcsec([(left, top), (right, top), (left, bottom)]))


def from_new_center(points: list[Pair], to: Pair, sky: Pair | None) -> list[Pair]:
    """The same places, measured from `to`. `sky` is the RA and Dec of the old centre."""
    if sky is None:
        return [(x - to[0], y - to[1]) for x, y in points]
    center = on_sky(to, sky)
    return [offset(*on_sky(point, sky), *center) for point in points]


def on_sky(point: Pair, sky: Pair) -> Pair:
    ra, dec = coordinates(np.array(point[0]), np.array(point[1]), *sky)
    return float(ra), float(dec)
