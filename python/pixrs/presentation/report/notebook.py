"""What Jupyter shows of an ensemble or a lens."""

from collections.abc import Iterable

from pixrs.analysis.result import Result
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.physics import image_rows, lens_rows, shown_sources
from pixrs.presentation.plots.catalogue import Plate, lens_plates, source_plates
from pixrs.presentation.report import tables
from pixrs.presentation.report.charts import hubble_charts
from pixrs.presentation.report.figures import drawn
from pixrs.presentation.report.parts import hubble_parts, part_html, remarks
from pixrs.presentation.sections import own_sections
from pixrs.presentation.summary import title
from pixrs.support.markup import Markup, cell, tag
from pixrs.support.wording import counted


def ensemble_html(ensemble: ModelSet) -> str:
    result, (subject, origin) = Result.of(ensemble), title(ensemble)
    lens, *others = ensemble.lenses
    maps = [] if others else _figures(lens_plates(lens), "mass_map")
    images = [] if others or not shown_sources(lens) else [image_rows(lens, shown_sources(lens))]
    own = (part for each in own_sections(ensemble) if not each.page_only for part in each.parts)
    return cell(
        tag("p", tag("b", subject), f": {origin}"),
        *remarks("warning", result.warnings),
        *hubble_parts(ensemble, result),
        _row(*hubble_charts(ensemble, result), *maps),
        *map(part_html, (lens_rows(ensemble, wide=True), *images, *own)),
        *remarks("note", result.notes),
    )


def lens_html(lens: LensSet) -> str:
    plates = [*lens_plates(lens), *source_plates(lens, 0)]
    return cell(
        tag("p", tag("b", lens.name), f": {counted(len(lens), 'model')}"),
        _row(*_figures(plates, "mass_map", "arrival_surface")),
        _row(tables.mass_table(lens), part_html(image_rows(lens, shown_sources(lens) or [0]))),
    )


def _figures(plates: Iterable[Plate], *names: str) -> list[Markup]:
    return [drawn(plate, "png", width=380) for plate in plates if plate.name in names]


def _row(*children: Markup) -> Markup:
    return tag("div", *children, style="display:flex;flex-wrap:wrap;gap:1em;align-items:start")
