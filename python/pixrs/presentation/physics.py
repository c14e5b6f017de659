"""The tables of H0, of lenses and of images that every report leads with."""

import math
from collections.abc import Sequence

from pixrs.analysis.agreement import own_h0
from pixrs.analysis.headline import LensFigures, image_figures
from pixrs.analysis.result import Result
from pixrs.analysis.statistics import Estimate
from pixrs.model.galaxy_findings import Interval
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.intervals import with_errors
from pixrs.presentation.sections import Rows
from pixrs.support.wording import figure

_MOST_IMAGES = 24


def hubble_rows(result: Result) -> Rows:
    rows = [
        _estimate_row("H0 (km/s/Mpc)", result.h0, result.h0_peak),
        _estimate_row("Hubble time (Gyr)", result.hubble_time, result.hubble_time.peak),
    ]
    return Rows(["", "median", "peak", "68 % interval"], rows)


def lens_rows(ensemble: ModelSet, *, wide: bool = False) -> Rows:
    """A row for each lens. A page has room to be `wide`."""
    lenses, own = ensemble.lenses, own_h0(ensemble)
    found = [LensFigures.of(lens) for lens in lenses]
    power = int(math.log10(max(min(each.einstein_mass.median for each in found), 1))) or 11
    columns = {
        "lens": [lens.name for lens in lenses],
        "z": [f"{lens.spec.z_lens:.3f}" for lens in lenses],
        "Einstein radius\n(arcsec)": [_if_any(each.theta_E) for each in found],
        f"mass within it\n(1e{power} Msun)": [_if_any(f.einstein_mass, 10.0**power) for f in found],
    }
    if has_own := len(lenses) > 1 and own:
        cells = [with_errors(own[lens.name]) if lens.name in own else "-" for lens in lenses]
        columns["H0 alone\n(km/s/Mpc)"] = cells
    if ensemble.spec.preset != "cluster" and (wide or not has_own):
        columns["steepness"] = [with_errors(each.steepness) for each in found]
    if wide and any(lens.spec.shear for lens in lenses):
        columns["shear"] = [_if_any(each.gamma_ext) for each in found]
    return Rows(list(columns), list(zip(*columns.values(), strict=True)))


def image_rows(lens: LensSet, sources: Sequence[int], *, wide: bool = False) -> Rows:
    """A row for each image of these sources."""
    images = [image for source in sources for image in image_figures(lens, source)]
    names = [image.name for image in images]
    if len(set(names)) < len(names):
        listed = (lens.spec.sources[source] for source in sources)
        names = [source.label(name) for source in listed for name in source.image_names]
    rows = [
        [name, i.parity, *map(with_errors, (i.magnification, i.flux_ratio, i.delay))]
        for name, i in zip(names, images, strict=True)
    ]
    headers = ["image", "parity", "magnification", "flux ratio", "delay (days)"]
    if wide:
        headers[2:2] = "x (″)", "y (″)"
        places = (at for source in sources for at in lens.spec.sources[source].positions)
        for row, at in zip(rows, places, strict=True):
            row[2:2] = (f"{arcsec:z.3f}" for arcsec in at)
    return Rows(headers, rows, left=2)


def shown_sources(lens: LensSet) -> range:
    """All of them, or none if their images would not fit on a screen."""
    images = sum(len(source.images) for source in lens.spec.sources)
    return range(len(lens.spec.sources) if images <= _MOST_IMAGES else 0)


def _estimate_row(name: str, estimate: Estimate, peak: float) -> list[str]:
    values = estimate.median, peak, estimate.q16, estimate.q84
    median, top, low, high = (figure(value, estimate.q84 - estimate.q16) for value in values)
    return [name, median, top, f"{low} to {high}"]


def _if_any(found: Interval, unit: float = 1.0) -> str:
    scaled = Interval(found.median / unit, found.q16 / unit, found.q84 / unit)
    return with_errors(scaled) if found.q84 else "-"
