"""The figures that an ensemble has, for `pixrs plot` and for the report to choose from."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from pixrs.analysis.agreement import own_h0
from pixrs.analysis.result import hubble_origin
from pixrs.analysis.statistics import is_constant
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.backdrop import Backdrop
from pixrs.presentation.plots import comparison, distributions, maps, surfaces
from pixrs.presentation.plots import radial as profiles
from pixrs.presentation.plots.picture_overlay import OVERLAY, overlay
from pixrs.presentation.plots.style import CHART, MAP, Size, save_figure, styled_figure
from pixrs.presentation.progress_bars import progress_bar
from pixrs.support.errors import SpecError

_MOST_DPI = 1200


@dataclass(frozen=True)
class Plate:
    """A figure that is yet to be drawn."""

    name: str
    plot: Callable[[Any], object]
    """Draws on one axes, or on an array of them if there is a `grid`."""
    size: Size
    grid: tuple[int, int] | None = None

    def draw(self, figure: Figure) -> None:
        self.plot(figure.subplots(*self.grid, squeeze=False) if self.grid else figure.add_subplot())


def ensemble_plates(ensemble: ModelSet) -> Iterator[Plate]:
    """The figures of what all lenses share. Those with nothing to show are left out."""
    if not is_constant(ensemble.hubble_time):
        yield Plate("h0", partial(distributions.h0, ensemble), CHART)
        if len(ensemble.lenses) > 1 and (count := len(own_h0(ensemble))):
            plot = partial(comparison.h0_by_lens, ensemble)
            yield Plate("h0_by_lens", plot, comparison.by_lens_size(count))
        yield Plate("hubble_time", partial(distributions.hubble_time, ensemble), CHART)
        if hubble_origin(ensemble.spec) == "measured":
            plot = partial(comparison.h0_comparison, ensemble)
            yield Plate("h0_comparison", plot, comparison.COMPARISON)
    if len(ensemble) > 1:
        yield Plate("trace", partial(distributions.trace, ensemble), CHART)


def lens_plates(lens: LensSet) -> Iterator[Plate]:
    """The figures of a lens, but for those that depend on the source."""
    yield Plate("mass_map", partial(maps.mass_map, lens), MAP)
    yield Plate("potential", partial(surfaces.potential, lens), MAP)
    yield Plate("pixel_grid", partial(maps.pixel_grid, lens), (MAP[0], MAP[0] + 0.3))
    for quantity in profiles.PROFILES:
        yield Plate(quantity, partial(profiles.radial_profile, lens, quantity=quantity), CHART)
    if len(lens) > 1:
        yield Plate("mass_uncertainty", partial(maps.mass_uncertainty, lens), MAP)
        rows, columns, size = maps.gallery_layout(min(len(lens), maps.GALLERY))
        yield Plate("gallery", partial(maps.gallery, lens), size, (rows, columns))
    if not is_constant(lens.hubble_time):
        yield Plate("steepness", partial(distributions.steepness, lens), CHART)


def source_plates(lens: LensSet, source: int) -> Iterator[Plate]:
    yield Plate("arrival_surface", partial(surfaces.arrival_surface, lens, source=source), MAP)
    yield Plate("magnification", partial(surfaces.magnification, lens, source=source), MAP)
    if len(lens) > 1 and (pairs := distributions.drawn_pairs(lens, source)):
        rows, columns, size = distributions.delays_layout(len(pairs))
        plot = partial(distributions.delay_histograms, lens, source=source)
        yield Plate("delay_histograms", plot, size, (rows, columns))


def overlay_plate(lens: LensSet, backdrop: Backdrop) -> Plate:
    plot = partial(overlay, lens, backdrop.picture, stretch=backdrop.stretch)
    return Plate("overlay", plot, OVERLAY)


def drawn_sources(lens: LensSet) -> range:
    """A cluster has too many sources for each to have figures."""
    return range(1 if lens.unknowns.spec.preset == "cluster" else len(lens.spec.sources))


def left_out(ensemble: ModelSet) -> list[str]:
    """Why some figures are not drawn."""
    if ensemble.spec.preset == "cluster" and any(len(x.spec.sources) > 1 for x in ensemble.lenses):
        return ["Only the first source is drawn. In Python, each figure takes a `source`."]
    if len(ensemble) == 1:
        return ["There is only one model, so figures of the spread are left out."]
    if is_constant(ensemble.hubble_time):
        return ["H0 is the same in every model, so its figures are left out."]
    if hubble_origin(ensemble.spec) != "measured":
        return ["No delay is measured, so H0 is not set beside other measurements."]
    return []


def write_plots(
    ensemble: ModelSet,
    folder: Path,
    formats: list[str],
    *,
    only: list[str] | None = None,
    dpi: float | None = None,
    backdrop: Backdrop | None = None,
    progress: bool = False,
) -> list[Path]:
    """Write the figures named, or all of them, and return their paths."""
    plates = list(_named_plates(ensemble, backdrop))
    kinds = list(dict.fromkeys(plate.name for _, plate in plates))
    for name in only or ():
        if name not in kinds:
            if name == "overlay":
                raise SpecError("the overlay needs a picture of the lens; give one with --image")
            raise SpecError(f"this ensemble has no figure {name!r}; it has {', '.join(kinds)}")
    plates = [(stem, plate) for stem, plate in plates if not only or plate.name in only]
    if folder.exists() and not folder.is_dir():
        raise SpecError(f"{folder} is a file; give the name of a folder for the figures")
    if not folder.exists() and folder.suffix.lower() in (".png", ".pdf", ".svg"):
        raise SpecError(f"the output is a folder; name one, and add --format {folder.suffix[1:]}")
    if dpi and dpi > _MOST_DPI:
        raise SpecError(f"--dpi is at most {_MOST_DPI}; for more, use --format pdf")
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    with progress_bar("Drawing", len(plates), show=progress) as advance:
        for stem, plate in plates:
            with styled_figure(plate.size) as figure:
                plate.draw(figure)
                for kind in dict.fromkeys(formats):
                    paths.append(folder / f"{stem}.{kind}")
                    save_figure(figure, paths[-1], dpi)
            advance(1)
    return paths


def _named_plates(ensemble: ModelSet, backdrop: Backdrop | None) -> Iterator[tuple[str, Plate]]:
    for plate in ensemble_plates(ensemble):
        yield plate.name, plate
    for stem, lens in zip(file_stems(ensemble.spec.lens_names), ensemble.lenses, strict=True):
        if backdrop and backdrop.lens == lens.name:
            yield f"{stem}_overlay", overlay_plate(lens, backdrop)
        for plate in lens_plates(lens):
            yield f"{stem}_{plate.name}", plate
        for source in drawn_sources(lens):
            ending = f"_source_{source + 1}" if len(lens.spec.sources) > 1 else ""
            for plate in source_plates(lens, source):
                yield f"{stem}_{plate.name}{ending}", plate


def file_stems(names: tuple[str, ...]) -> list[str]:
    """Names that are safe on any file system, and in LaTeX. Those that would clash get numbers."""
    stems = [re.sub(r"[^A-Za-z0-9+-]+", "_", name)[:40].strip("_+-") or "lens" for name in names]
    if len({stem.lower() for stem in stems}) == len(stems):
        return stems
    return [f"{number}_{stem}" for number, stem in enumerate(stems, 1)]
