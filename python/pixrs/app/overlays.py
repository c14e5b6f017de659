"""What is drawn over the picture: the mean model's lines, and images that were not listed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pixrs.analysis.arrival import arrival_radius, arrival_times, saddle_contours
from pixrs.analysis.lattice import Lattice, zero_contours
from pixrs.api.lens_models import LensModels
from pixrs.app.backdrop import Tile
from pixrs.model.selection import spread_over
from pixrs.support.arrays import Floats

if TYPE_CHECKING:
    import polars as pl

Lines = list[list[list[float]]]

_ACROSS = 180
_MODELS = 24  # whose images are drawn
_KAPPAS = 2 ** np.arange(-3, 3.1, 0.5)
_TIMES = 14  # contours
_GLOW = (255, 170, 70)


@dataclass(frozen=True)
class Spot:
    x: float
    y: float
    parity: str
    magnification: float
    delay: float


@dataclass(frozen=True)
class Spots:
    """Predicted images."""

    mean: list[Spot]
    """Those of the mean model."""
    scatter: list[list[float]]
    """Where some of the models put theirs."""


@dataclass(frozen=True)
class Overlays:
    glow: Tile
    """κ as a picture."""
    mass: Lines
    critical_mass: Lines
    """κ = 1, for the first source."""
    arrival: Lines
    saddles: Lines
    critical: Lines
    caustics: Lines
    source: list[float]
    further: Spots


def overlays(lens: LensModels, source: int) -> Overlays:
    mean = lens.mean()
    sky = Lattice(mean, _ACROSS, smooth=True)
    xx, _, yy = sky.field("hessian", mean, None)[:, 0]
    # The map ends at its rim, where contours would only trace the edges of pixels.
    rim = lens.spec.maprad - lens.pixel_size
    kappa = np.where(np.hypot(*np.meshgrid(sky.axis, sky.axis)) < rim, (xx + yy) / 2, np.nan)

    surface = Lattice(mean, _ACROSS, arrival_radius(mean, source))
    days = arrival_times(surface, mean, source)
    rows = (days[0, 0], days[0, -1], days[0, :, 0], days[0, :, -1])
    first, last = mean.image_delays(source).min(), float(np.min(rows))  # the last closed contour
    found = (models.find_images(source) for models in (mean, some_of(lens)))
    return Overlays(
        glow=_glow(sky, kappa),
        mass=_contours(sky, kappa, _KAPPAS[_KAPPAS != 1]),
        critical_mass=_contours(sky, kappa, np.ones(1)),
        arrival=_contours(surface, days[0], np.linspace(first, last, _TIMES + 2)[1:-1]),
        saddles=_plain(saddle_contours(surface, days, mean, source)[0]),
        critical=_plain(lens.critical_curves(source=source)),
        caustics=_plain(lens.caustics(source=source)),
        source=mean.source_positions[0, source].tolist(),
        further=_spots(*(frame.filter(frame["image"].is_null()) for frame in found)),
    )


def counter_images(lens: LensModels, x: float, y: float, z: float) -> Spots:
    """All the images of a source that is seen at (x, y)."""
    return _spots(lens.mean().predict(x, y, z), some_of(lens).predict(x, y, z))


def some_of(lens: LensModels) -> LensModels:
    return lens[spread_over(len(lens), _MODELS)]


def _spots(mean: "pl.DataFrame", some: "pl.DataFrame") -> Spots:
    place = ["x_arcsec", "y_arcsec"]
    rows = mean.select(*place, "parity", "magnification", "delay_days").rows()
    return Spots([Spot(*row) for row in rows], some.select(place).to_numpy().round(4).tolist())


def _contours(lattice: Lattice, values: Floats, levels: Floats) -> Lines:
    return _plain([lattice.arcsec(line) for at in levels for line in zero_contours(values - at)])


def _plain(lines: list[Floats]) -> Lines:
    return [line.round(4).tolist() for line in lines]


def _glow(lattice: Lattice, kappa: Floats) -> Tile:
    shades = np.empty((*kappa.shape, 4), np.uint8)
    shades[..., :3] = _GLOW
    level = np.log(np.nan_to_num(kappa).clip(_KAPPAS[0]))
    shades[..., 3] = 255 * np.interp(level, np.log(_KAPPAS[[0, -1]]), [0, 1]) ** 2
    low, high = -0.5, len(kappa) - 0.5
    return Tile.of(shades, lattice.arcsec(np.array([(low, high), (high, high), (low, low)])))
