"""The tables of a report. Each interval runs from the 16th to the 84th percentile."""

import math

from pixrs.analysis.headline import enough_of
from pixrs.analysis.pairs import ImagePair, image_pairs
from pixrs.analysis.quantities import mass_quantities
from pixrs.analysis.statistics import interval_of, is_constant
from pixrs.model.lens_set import LensSet
from pixrs.presentation.intervals import exact, median_and_range
from pixrs.support.arrays import Floats
from pixrs.support.markup import Markup, join, table, tag

SPREAD = ["median", "68 % interval"]
_SIGNS = {"arcsec": "″", "deg": "°"}


def mass_table(lens: LensSet) -> Markup:
    rows = []
    for quantity in mass_quantities(enough_of(lens)):
        values, unit = quantity.values, join(_SIGNS.get(quantity.unit, quantity.unit))
        if quantity.unit == "solMass":
            power = int(math.log10(max(values.max(), 1)))
            values, unit = values / 10.0**power, join("10", tag("sup", str(power)), " M☉")
        label = join(quantity.label, " (", unit, ")") if unit else quantity.label
        rows.append([label, *spread(values)])
    return table(["", *SPREAD], rows)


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
    return median_and_range(interval_of(values))


def _stated(pair: ImagePair) -> str:
    if pair.stated is None:
        return ""
    low, high = pair.stated.low, pair.stated.high
    if math.isinf(low) or math.isinf(high):
        return (
            f"≥ {low:g}" if math.isfinite(low) else (f"≤ {high:g}" if math.isfinite(high) else "")
        )
    return f"{low:g}" if pair.stated.exact else f"{low:g} to {high:g}"
