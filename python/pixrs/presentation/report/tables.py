"""The tables of a report. Each interval runs from the 16th to the 84th percentile."""

import math

from pixrs.analysis import profiles, shape
from pixrs.analysis.pairs import ImagePair, image_pairs
from pixrs.analysis.quantities import mass_quantities
from pixrs.analysis.statistics import Estimate, is_constant
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.intervals import exact, median_and_range
from pixrs.presentation.report.markup import Markup, join, table, tag
from pixrs.support.arrays import Floats

SPREAD = ["median", "68 % interval"]
_SIGNS = {"arcsec": "″", "deg": "°"}


def lenses_table(ensemble: ModelSet) -> Markup:
    """A row for each lens."""
    headers = ["lens", "z", "images", "delays", "pixrad", "Einstein radius (″)", "steepness"]
    headers += ["κ between the images", "ellipticity"]
    rows = [
        [
            lens.name,
            f"{lens.spec.z_lens:.3f}",
            str(sum(len(source.images) for source in lens.spec.sources)),
            str(sum(len(source.delays) for source in lens.spec.sources)),
            str(lens.spec.pixrad),
            *map(
                _briefly,
                (
                    profiles.theta_e(lens),
                    profiles.steepness(lens),
                    profiles.annulus_density(lens),
                    shape.ellipticity(lens),
                ),
            ),
        ]
        for lens in ensemble.lenses
    ]
    return table(headers, rows)


def mass_table(lens: LensSet) -> Markup:
    rows = []
    for quantity in mass_quantities(lens):
        values, unit = quantity.values, join(_SIGNS.get(quantity.unit, quantity.unit))
        if quantity.unit == "solMass":
            power = int(math.log10(max(values.max(), 1)))
            values, unit = values / 10.0**power, join("10", tag("sup", str(power)), " M☉")
        label = join(quantity.label, " (", unit, ")") if unit else quantity.label
        rows.append([label, *spread(values)])
    return table(["", *SPREAD], rows)


def images_table(lens: LensSet, source: int) -> Markup:
    images = lens.spec.sources[source].images
    rows = [
        [image.name, image.parity, f"{image.x:z.3f}", f"{image.y:z.3f}", *spread(magnification)]
        for image, magnification in zip(images, lens.image_magnifications(source).T, strict=True)
    ]
    return table(["image", "parity", "x (″)", "y (″)", "median μ", SPREAD[1]], rows, left=2)


def delays_table(lens: LensSet, source: int) -> Markup:
    rows = [
        [f"{pair.earlier} → {pair.later}", _stated(pair), *spread(pair.days, fixed=pair.fixed)]
        for pair in image_pairs(lens, source)
    ]
    return table(["delay (days)", "stated", *SPREAD], rows)


def spread(values: Floats, *, fixed: bool = False) -> tuple[str, str]:
    """The median and the interval, or the one value that all the models have."""
    if fixed or is_constant(values):
        return exact(values), "–"
    return median_and_range(Estimate.of(values))


def _briefly(values: Floats) -> str:
    return exact(values) if is_constant(values) else median_and_range(Estimate.of(values))[1]


def _stated(pair: ImagePair) -> str:
    if pair.stated is None:
        return ""
    low, high = pair.stated.low, pair.stated.high
    if math.isinf(low) or math.isinf(high):
        return (
            f"≥ {low:g}" if math.isfinite(low) else (f"≤ {high:g}" if math.isfinite(high) else "")
        )
    return f"{low:g}" if pair.stated.exact else f"{low:g} to {high:g}"
