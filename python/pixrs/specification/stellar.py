"""A stellar map, read from its file and turned into κ on a lens's pixels with its mass kept."""

import math
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pixrs.specification.limits import MAX_MAP_PIXELS
from pixrs.specification.resolved import ResolvedLens, ResolvedStellarMap
from pixrs.specification.types import StellarMap
from pixrs.specification.values import GRID, check_grid
from pixrs.support.arrays import Floats
from pixrs.support.confinement import check_allowed
from pixrs.support.text import printable

_SAMPLES = 16  # across a lens pixel, when a turned map has to be cut into points
_LEAST_TURN = 1e-4  # radians


class _Picture(NamedTuple):
    values: Floats  # [row, column]
    steps: Floats | None = None  # arcsec in x and y (rows) for a step in column and row (columns)
    center: tuple[float, float] | None = None  # the lens centre's column and row


def embed(stars: StellarMap, lens: ResolvedLens, critical_density: float) -> ResolvedStellarMap:
    """The map on the pixels of `lens`. Raises ValueError with the mend."""
    picture = _read(stars, lens) if stars.file else _Picture(np.array(stars.values))
    steps = picture.steps
    if stars.pixel_size is not None:
        shape = np.eye(2) if steps is None else steps / math.sqrt(abs(np.linalg.det(steps)))
        steps = stars.pixel_size * shape
    if steps is None:
        raise ValueError('the file does not give the size of its pixels; add "pixel_size"')
    rows, columns = picture.values.shape
    center = stars.center_pixel or picture.center or _middle(picture.values)
    if not (-0.5 <= center[0] <= columns - 0.5 and -0.5 <= center[1] <= rows - 0.5):
        raise ValueError(
            f"the lens centre falls at pixel ({center[0]:.1f}, {center[1]:.1f}), outside this map "
            f'of {columns} by {rows}; mend "center" or "center_pixel"'
        )
    steps = steps / lens.pixel_size
    if stars.unit == "kappa":
        mass = picture.values * abs(steps[0, 0] * steps[1, 1] - steps[0, 1] * steps[1, 0])
    else:
        mass = picture.values / (critical_density * lens.pixel_size**2)
    kappa = _resample(mass, steps, center, lens.pixrad)
    if kappa.max() <= 0:
        raise ValueError("has no mass within the lens's map; check its values and pixel_size")
    note = {"note": stars.note} if stars.note else {}
    return ResolvedStellarMap.derived(
        unit="kappa", pixel_size=lens.pixel_size, scale=stars.scale, values=GRID.read(kappa), **note
    )


def _resample(mass: Floats, steps: Floats, center: tuple[float, float], pixrad: int) -> Floats:
    """Share each pixel's mass among the lens's pixels, which are the unit of length here."""
    edges = np.arange(-pixrad, pixrad + 2) - 0.5
    columns: Floats = np.arange(mass.shape[1], dtype=float) - center[0]
    rows: Floats = np.arange(mass.shape[0], dtype=float) - center[1]

    def shares(middles: Floats, step: float) -> Floats:
        below = np.clip((edges[:, None] - middles * step) / abs(step) + 0.5, 0, 1)
        return np.diff(below, axis=0)

    if abs(steps[0, 1]) + abs(steps[1, 0]) <= 1e-9 * abs(steps[0, 0]):
        return np.asarray(shares(rows, steps[1, 1]) @ mass @ shares(columns, steps[0, 0]).T)

    middles = steps @ np.array(np.meshgrid(columns, rows)).reshape(2, -1)
    near = np.abs(middles).max(axis=0) < edges[-1] + np.abs(steps).sum()
    middles, weights = middles[:, near], mass.ravel()[near]
    cuts = min(64, math.ceil(_SAMPLES * np.abs(steps).max()))
    within = (np.arange(cuts) + 0.5) / cuts - 0.5
    offsets = steps @ np.array(np.meshgrid(within, within)).reshape(2, -1)
    x, y = (middles[:, :, None] + offsets[:, None]).reshape(2, -1)
    weights = np.repeat(weights / cuts**2, cuts**2)
    return np.asarray(np.histogram2d(y, x, [edges, edges], weights=weights)[0])


def _read(stars: StellarMap, lens: ResolvedLens) -> _Picture:
    path = Path(stars.file or "")
    try:
        check_allowed(path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_numpy = file.read(6) == b"\x93NUMPY"
            file.seek(0)
            if is_numpy:
                return _Picture(check_grid(np.load(path, mmap_mode="r")))
            return _read_fits(file, stars, lens)
    except Exception as error:  # astropy and numpy raise many kinds on a damaged file
        reason = getattr(error, "strerror", None) or str(error)
        name = printable(str(path), 200)
        raise ValueError(f"cannot use {name} as a FITS or .npy map: {reason}") from None


def _read_fits(file: Any, stars: StellarMap, lens: ResolvedLens) -> _Picture:
    from astropy.io import fits
    from astropy.wcs import WCS

    from pixrs.specification.map_units import in_unit

    with fits.open(file) as parts:
        part = next((p for p in parts if p.is_image and len(p.shape) >= 2), None)
        if part is None:
            raise ValueError("it holds no image")
        if math.prod(part.shape) > MAX_MAP_PIXELS:
            raise ValueError(f"it has over {MAX_MAP_PIXELS:,} pixels; cut out the lens")
        unit = str(part.header.get("BUNIT", parts[0].header.get("BUNIT", "")))
        values = check_grid(in_unit(np.squeeze(part.data).astype(float), unit, stars.unit))
        wcs = WCS(part.header, parts, naxis=2 if part.shape[-2:] == values.shape else None)
    if wcs.has_celestial:
        return _on_the_sky(values, wcs if wcs.naxis == 2 else wcs.celestial, stars, lens)
    if list(wcs.wcs.ctype) != ["XOFFSET", "YOFFSET"]:  # as pixrs writes a lens with no RA and Dec
        return _Picture(values)
    arcsec = np.array([[each.to("arcsec")] for each in wcs.wcs.cunit])
    column, row = wcs.world_to_pixel_values(0.0, 0.0)
    return _Picture(values, arcsec * wcs.pixel_scale_matrix, (float(column), float(row)))


def _on_the_sky(values: Floats, wcs: Any, stars: StellarMap, lens: ResolvedLens) -> _Picture:
    """With the scale and rotation that hold at the lens, which may be far from CRVAL."""
    from astropy.coordinates import SkyCoord

    column, row = stars.center_pixel or _middle(values)
    if lens.sky_center and not stars.center_pixel:
        column, row = map(float, wcs.world_to_pixel(SkyCoord(*lens.sky_center, unit="deg")))
    around = wcs.pixel_to_world(
        column + np.array([0, 1, -1, 0, 0]), row + np.array([0, 0, 0, 1, -1])
    )
    east, north = (each.arcsec for each in around[0].icrs.spherical_offsets_to(around[1:].icrs))
    places = np.array([-east, north])
    steps = (places[:, ::2] - places[:, 1::2]) / 2
    if not abs(np.linalg.det(steps)) > 0:
        raise ValueError('the lens centre is nowhere on it; mend "center" or "center_pixel"')
    # Rounding must not pass for a rotation, which is resampled less exactly.
    steps[np.abs(steps) < _LEAST_TURN * np.abs(steps).max()] = 0.0
    return _Picture(values, steps, (column, row))


def _middle(values: Floats) -> tuple[float, float]:
    return (values.shape[1] - 1) / 2, (values.shape[0] - 1) / 2
