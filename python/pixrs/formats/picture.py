"""A picture of the sky, from a FITS, PNG or JPEG file, and where its pixels lie."""

import gzip
import io
import math
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pixrs.specification.sky import ARCSEC_PER_DEGREE, coordinates
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError
from pixrs.support.text import printable, shown

Pair = tuple[float, float]

STRETCHES: dict[str, Callable[[Floats], Floats]] = {
    "asinh": lambda level: np.arcsinh(30 * level) / math.asinh(30),
    "linear": lambda level: level,
    "sqrt": np.sqrt,
    "log": lambda level: np.log1p(1000 * level) / math.log1p(1000),
}
_CUTS = (10.0, 99.9)  # the percentiles that become black and white
_MOST_TO_SORT = 500_000
_MOST_PIXELS = 2**31  # of a file, which is mapped and not read
_MOST_PIXELS_IN_MEMORY = 2**26
_PHOTOGRAPHS = ("PNG", "JPEG")


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels are (column, row) from 0 at the middle of the lower left one, whatever the format."""

    name: str
    values: NDArray[Any] = field(repr=False)
    """[row, column], and then red, green and blue if it is in colour. A blank is NaN."""
    pixel_size: float | None = None
    """Arcseconds."""
    center_pixel: Pair | None = None
    """Where the user says that the lens centre is."""
    wcs: Any = field(default=None, repr=False)
    """astropy's celestial coordinates, if the file has them."""

    @property
    def size(self) -> tuple[int, int]:
        """Columns and rows."""
        return self.values.shape[1], self.values.shape[0]

    @cached_property
    def brightness(self) -> Floats:
        """[row, column], with the colours averaged."""
        values = np.asarray(self.values, dtype=float)
        return values.mean(axis=2) if values.ndim == 3 else values

    def sky(self, column: ArrayLike, row: ArrayLike) -> tuple[Floats, Floats]:
        """RA and Dec in degrees. It needs `wcs`."""
        place = self.wcs.pixel_to_world(column, row).icrs
        return place.ra.deg, place.dec.deg

    def pixel(self, ra: ArrayLike, dec: ArrayLike) -> tuple[Floats, Floats]:
        """Column and row. It needs `wcs`."""
        from astropy.coordinates import SkyCoord

        with warnings.catch_warnings(action="ignore"):  # of points far off a distorted picture
            column, row = self.wcs.world_to_pixel(SkyCoord(ra, dec, unit="deg"))
        return column, row

    def center(self, sky_center: Pair | None = None) -> Pair:
        """The pixel of a lens's centre: as stated, or from its RA and Dec, or else the middle."""
        columns, rows = self.size
        column, row = self.center_pixel or ((columns - 1) / 2, (rows - 1) / 2)
        if self.wcs and sky_center and not self.center_pixel:
            column, row = map(float, self.pixel(*sky_center))
        if not (-0.5 <= column <= columns - 0.5 and -0.5 <= row <= rows - 0.5):
            raise SpecError(
                f"the lens centre falls at pixel ({column:.1f}, {row:.1f}), outside {self.name}, "
                f"which is {columns} by {rows}; give its pixel with --center-pixel (in Python, "
                "center_pixel)"
            )
        return column, row

    def places(self, x: Floats, y: Floats, sky_center: Pair | None = None) -> tuple[Floats, Floats]:
        """The columns and rows of points that are arcseconds west and north of a lens's centre."""
        column, row = self.center(sky_center)
        if self.wcs:
            ra, dec = self.sky(column, row)
            return self.pixel(*coordinates(x, y, float(ra), float(dec)))
        if self.pixel_size is None:
            raise SpecError(
                f"{self.name} has no sky coordinates; give the arcseconds across one of its "
                "pixels with --pixel-size (in Python, pixel_size)"
            )
        return column + x / self.pixel_size, row + y / self.pixel_size

    def sampled(self, x: Floats, y: Floats, sky_center: Pair | None = None) -> "Picture":
        """The picture as seen at a grid of such points. What lies off it is blank."""
        column, row = (np.rint(np.nan_to_num(at, nan=-1)) for at in self.places(x, y, sky_center))
        inside = (column >= 0) & (column < self.size[0]) & (row >= 0) & (row < self.size[1])
        blank = 0 if self.values.dtype == np.uint8 else np.float32("nan")
        values = self.values[(row * inside).astype(int), (column * inside).astype(int)]
        return Picture(self.name, np.where(inside.T, values.T, blank).T)

    def shades(self, stretch: str | None = None, cuts: Pair | None = None) -> NDArray[np.uint8]:
        """`values` from 0 to 255. By default 8-bit ones stay as they are, and others get asinh."""
        if stretch is not None and stretch not in STRETCHES:
            raise SpecError(f"there is no stretch {shown(stretch)}; choose from {[*STRETCHES]}")
        low, high = cuts or self.cuts
        with np.errstate(invalid="ignore", over="ignore"):
            level = (self.values.astype(np.float32) - low) / (high - low)
        curve = STRETCHES[stretch or self.usual_stretch](np.nan_to_num(level).clip(0, 1))
        return np.asarray(np.rint(255 * curve), dtype=np.uint8)

    @property
    def usual_stretch(self) -> str:
        return "linear" if self.values.dtype == np.uint8 else "asinh"

    @cached_property
    def cuts(self) -> Pair:
        """The values that are black and white by default."""
        if self.values.dtype == np.uint8:
            return 0.0, 255.0
        step = math.ceil(math.sqrt(self.values.size / _MOST_TO_SORT))
        some = np.asarray(self.values[::step, ::step], dtype=float)
        some = some[np.isfinite(some)]
        if not some.size or not np.ptp(some):
            return 0.0, 1.0
        low, high = np.percentile(some, _CUTS).tolist()
        return (low, high) if low < high else (some.min(), some.max())


def read_picture(
    source: str | os.PathLike[str] | bytes,
    *,
    pixel_size: float | None = None,
    center_pixel: Pair | None = None,
) -> Picture:
    """Open a FITS, PNG or JPEG picture of a lens.

    Args:
        source: The file's path, or its content.
        pixel_size: Arcseconds across a pixel, for a picture with north up and east to the left.
            It takes the place of any sky coordinates in the file.
        center_pixel: (column, row) of the lens centre, from 0 at the lower left. By default it is
            found from the lens's RA and Dec, or is the middle of the picture.
    """
    if not isinstance(source, str | os.PathLike | bytes):
        raise SpecError(f"expected the path of a picture, not {shown(source)}")
    if pixel_size is not None and not (_is_number(pixel_size) and pixel_size > 0):
        raise SpecError(f"a pixel's size is a positive number of arcsec, not {shown(pixel_size)}")
    if center_pixel is not None and not (
        np.shape(center_pixel) == (2,) and all(map(_is_number, center_pixel))
    ):
        raise SpecError("the pixel of the lens centre is two numbers: its column and its row")
    name = "the picture" if isinstance(source, bytes) else printable(str(source), 200)
    try:
        with warnings.catch_warnings(action="ignore"):
            picture = _photograph(name, source) or _fits(name, source)
    except Exception as error:  # astropy and Pillow raise many kinds on a damaged file
        reason = getattr(error, "strerror", None) or str(error).partition(". ")[0]
        raise SpecError(f"cannot use {name} as a FITS, PNG or JPEG picture: {reason}") from None
    if pixel_size is not None:
        picture = replace(picture, pixel_size=float(pixel_size), wcs=None)
    if center_pixel is not None:
        picture = replace(picture, center_pixel=(float(center_pixel[0]), float(center_pixel[1])))
    return picture


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and math.isfinite(value)


def _opened(source: str | os.PathLike[str] | bytes) -> Any:
    if not isinstance(source, bytes):
        return Path(source).absolute()  # So that astropy never takes it for an address to fetch.
    content = io.BytesIO(source)
    return gzip.GzipFile(fileobj=content) if source.startswith(b"\x1f\x8b") else content


def _photograph(name: str, source: str | os.PathLike[str] | bytes) -> Picture | None:
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with Image.open(_opened(source), formats=_PHOTOGRAPHS) as opened:
            image = ImageOps.exif_transpose(opened)
    except UnidentifiedImageError:
        return None
    is_grey = image.mode in ("L", "F") or image.mode.startswith("I")
    return Picture(name, np.asarray(image if is_grey else image.convert("RGB"))[::-1])


def _fits(name: str, source: str | os.PathLike[str] | bytes) -> Picture:
    from astropy.io import fits
    from astropy.wcs import WCS

    with fits.open(_opened(source)) as parts:
        images = [p for p in parts if p.is_image and sum(side > 1 for side in p.shape) >= 2]
        if not images:
            raise ValueError("it holds no image")
        part = next((p for p in images if p.name == "SCI"), images[0])
        most = _MOST_PIXELS_IN_MEMORY if isinstance(source, bytes) else _MOST_PIXELS
        if math.prod(part.shape) > most:
            raise ValueError("it is too large; cut out the lens")
        values = np.squeeze(part.data)
        try:
            wcs = WCS(part.header, parts).celestial
        except (ValueError, KeyError, MemoryError):  # wcslib's ways to reject a header
            wcs = None
    if values.ndim == 3 and len(values) == 3:
        values = np.moveaxis(values, 0, -1)
    elif values.ndim != 2:
        raise ValueError(f"it is a cube of shape {values.shape}; save one plane of it")
    if not (wcs and wcs.has_celestial):
        return Picture(name, values)
    size = math.sqrt(abs(np.linalg.det(wcs.pixel_scale_matrix))) * ARCSEC_PER_DEGREE
    return Picture(name, values, size, wcs=wcs)
