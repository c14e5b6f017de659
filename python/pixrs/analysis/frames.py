"""An ensemble's quantities as polars frames."""

import math
from collections.abc import Sequence
from dataclasses import astuple, fields
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from pixrs.analysis import profiles
from pixrs.analysis.pairs import all_image_pairs
from pixrs.analysis.quantities import quantities
from pixrs.analysis.statistics import Estimate
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.support.arrays import Floats

if TYPE_CHECKING:
    from pixrs.analysis.images import FoundImages

_INTERVAL = ("median", "q16", "q84")


def summary_frame(ensemble: ModelSet) -> pl.DataFrame:
    """A row for each quantity."""
    rows = [(q.name, q.lens, q.unit, *astuple(q.estimate())) for q in quantities(ensemble)]
    return _frame(rows, ["quantity", "lens", "unit"], [field.name for field in fields(Estimate)])


def models_frame(ensemble: ModelSet) -> pl.DataFrame:
    """A row for each model."""
    columns = {quantity.column: quantity.values for quantity in quantities(ensemble)}
    return pl.DataFrame({"model": np.arange(len(ensemble)), **columns})


def delays_frame(lens: LensSet) -> pl.DataFrame:
    """A row for each pair of images. An end that the lens file does not state is null."""
    rows = []
    for pair in all_image_pairs(lens):
        ends = (pair.stated.low, pair.stated.high) if pair.stated else (math.inf, math.inf)
        stated = [end if math.isfinite(end) else None for end in ends]
        source = lens.spec.sources[pair.source].name
        rows.append((source, pair.earlier, pair.later, *_interval(pair.days), *stated))
    numbers = [f"{name}_days" for name in (*_INTERVAL, "stated_low", "stated_high")]
    return _frame(rows, ["source", "from", "to"], numbers)


def magnifications_frame(lens: LensSet) -> pl.DataFrame:
    """A row for each listed image."""
    rows = [
        (source.name, image.name, parity, image.x, image.y, *_interval(values))
        for number, source in enumerate(lens.spec.sources)
        for image, parity, values in zip(
            source.images, lens.parities(number), lens.image_magnifications(number).T, strict=True
        )
    ]
    return _frame(rows, ["source", "image", "parity"], ["x_arcsec", "y_arcsec", *_INTERVAL])


def profile_frame(lens: LensSet, radii: Floats, *, external: bool) -> pl.DataFrame:
    """A row for each model and radius."""
    columns = {
        "model": np.repeat(np.arange(len(lens)), len(radii)),
        "radius_arcsec": np.tile(radii, len(lens)),
        "radius_kpc": np.outer(lens.kpc_per_arcsec, radii),
        "kappa": profiles.kappa_profile(lens, radii, external=external),
        "mean_kappa": profiles.mean_kappa(lens, radii, external=external),
        "sigma_msun_per_kpc2": profiles.surface_density(lens, radii, external=external),
        "mass_msun": profiles.enclosed_mass(lens, radii, external=external),
    }
    return pl.DataFrame({name: values.ravel() for name, values in columns.items()})


def images_frame(lens: LensSet, source: int, position: Floats | None) -> pl.DataFrame:
    """A row for each image of each model. One that is not listed has no name."""
    from pixrs.analysis.images import find_images

    return found_frame(find_images(lens, source, position), lens.spec.sources[source].image_names)


def found_frame(found: "FoundImages", known: Sequence[str]) -> pl.DataFrame:
    names = pl.Series([*known, None], dtype=pl.String)
    return pl.DataFrame(
        {
            "model": found.model,
            "image": names.gather(found.observed),
            "parity": found.parity,
            "x_arcsec": found.position[:, 0],
            "y_arcsec": found.position[:, 1],
            "magnification": found.magnification,
            "delay_days": found.delay,
        }
    )


def _interval(values: Floats) -> list[float]:
    estimate = Estimate.of(values)
    return [getattr(estimate, name) for name in _INTERVAL]


def _frame(rows: list[tuple[Any, ...]], words: list[str], numbers: list[str]) -> pl.DataFrame:
    schema = dict.fromkeys(words, pl.String) | dict.fromkeys(numbers, pl.Float64)
    return pl.DataFrame(rows, schema=schema, orient="row")
