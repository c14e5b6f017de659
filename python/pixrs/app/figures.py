"""The numbers beside the picture, rounded as the reports round them."""

import math
from dataclasses import dataclass

import numpy as np

from pixrs import Ensemble
from pixrs.analysis.quantities import Quantity, mass_quantities
from pixrs.analysis.result import HubbleOrigin, hubble_origin
from pixrs.analysis.statistics import Estimate, is_constant
from pixrs.api.lens_models import LensModels
from pixrs.model.cluster_findings import ImageFit
from pixrs.presentation.intervals import plus_minus
from pixrs.presentation.sections import Section, own_sections
from pixrs.support.arrays import Floats
from pixrs.support.wording import figure

_SHOWN = ("theta_E", "einstein_mass", "slope", "ellipticity", "position_angle", "gamma_ext")
_UNITS = {"arcsec": "″", "deg": "°", "solMass": "M☉"}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_BINS = 24


@dataclass(frozen=True)
class Number:
    """A median, and the distances to the ends of its 68 % interval if the models differ."""

    median: str
    plus: str = ""
    minus: str = ""

    @classmethod
    def of(cls, values: Floats) -> "Number":
        if is_constant(values):
            return cls(figure(float(values[0])) if values[0] else "0")
        median, low, high = np.percentile(values, [50, 16, 84]).tolist()
        return cls(*plus_minus(Estimate(median, low, high, median)))


@dataclass(frozen=True)
class Labelled:
    label: str
    number: Number
    unit: str


@dataclass(frozen=True)
class Histogram:
    low: float
    high: float
    counts: list[int]


@dataclass(frozen=True)
class ImageRow:
    name: str
    parity: str
    magnification: Number
    delay: Number
    """Days after the source's first image."""
    fit: ImageFit | None
    """In a cluster."""


@dataclass(frozen=True)
class Figures:
    models: int
    h0: Number
    h0_is: HubbleOrigin
    histogram: Histogram | None
    quantities: list[Labelled]
    sources: list[list[ImageRow]]
    """Each source's images, in order of arrival."""
    redshifts: list[float]
    sections: list[Section]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def figures(ensemble: Ensemble, number: int) -> Figures:
    """Of the ensemble, and of one of its lenses."""
    lens, clusters = ensemble.lenses[number], ensemble.run.clusters
    shown = (q for q in mass_quantities(lens) if q.name in _SHOWN or q.name.endswith("_theta_E"))
    return Figures(
        models=len(ensemble),
        h0=Number.of(ensemble.h0),
        h0_is=hubble_origin(ensemble.spec),
        histogram=_histogram(ensemble.h0),
        quantities=[_labelled(q) for q in shown if np.isfinite(q.values).all()],
        sources=[
            _images(lens, source, clusters[number].sources[source] if clusters else None)
            for source in range(len(lens.spec.sources))
        ],
        redshifts=np.median(lens.source_redshifts, axis=0).round(3).tolist(),
        sections=[each for each in own_sections(ensemble) if each.lens in (None, number)],
        warnings=ensemble.warnings,
        notes=ensemble.notes,
    )


def _labelled(quantity: Quantity) -> Labelled:
    values, unit = quantity.values, _UNITS.get(quantity.unit, quantity.unit)
    if (size := abs(np.median(values))) > 1e5:
        power = math.floor(math.log10(size))
        values, unit = values / 10.0**power, f"10{str(power).translate(_RAISED)} {unit}"
    return Labelled(quantity.label, Number.of(values), unit)


def _histogram(values: Floats) -> Histogram | None:
    if is_constant(values):
        return None
    low, high = np.percentile(values, [0.5, 99.5]).tolist()
    ends = math.floor(low), math.floor(high) + 1
    return Histogram(*ends, np.histogram(values, _BINS, ends)[0].tolist())


def _images(lens: LensModels, source: int, fits: tuple[ImageFit, ...] | None) -> list[ImageRow]:
    days, mu = lens.image_delays(source).T, lens.image_magnifications(source).T
    names, parities = lens.spec.sources[source].image_names, lens.parities(source)
    order = np.argsort(np.median(days, axis=1)).tolist()
    return [
        ImageRow(
            names[i],
            parities[i],
            Number.of(mu[i]),
            Number.of(days[i] - days[order[0]]),
            fits[i] if fits else None,
        )
        for i in order
    ]
