"""What Jupyter shows of an ensemble or a lens."""

from collections.abc import Iterable

from pixrs.analysis.result import Result
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.plots.catalogue import Plate, ensemble_plates, lens_plates, source_plates
from pixrs.presentation.report import tables
from pixrs.presentation.report.figures import ESSENTIAL, drawn
from pixrs.presentation.report.headline import hubble_parts, remarks
from pixrs.presentation.report.markup import Markup, tag
from pixrs.presentation.summary import title
from pixrs.support.wording import counted


def ensemble_html(ensemble: ModelSet) -> str:
    result, (subject, origin) = Result.of(ensemble), title(ensemble)
    maps = lens_plates(ensemble.lenses[0]) if len(ensemble.lenses) == 1 else ()
    return _cell(
        tag("p", tag("b", subject), f": {origin}"),
        *hubble_parts(ensemble, result),
        _row(*_figures([*ensemble_plates(ensemble), *maps], "hubble_time", "mass_map")),
        tables.lenses_table(ensemble),
        *remarks(result),
    )


def lens_html(lens: LensSet) -> str:
    plates = [*lens_plates(lens), *source_plates(lens, 0)]
    return _cell(
        tag("p", tag("b", lens.name), f": {counted(len(lens), 'model')}"),
        _row(*_figures(plates, *ESSENTIAL)),
        _row(tables.mass_table(lens), tables.delays_table(lens, 0)),
    )


def _figures(plates: Iterable[Plate], *names: str) -> list[Markup]:
    return [drawn(plate, "png", width=380) for plate in plates if plate.name in names]


def _cell(*children: Markup) -> Markup:
    """The classes keep MathJax from typesetting a name that has dollar signs."""
    return tag("div", *children, class_="tex2jax_ignore mathjax_ignore")


def _row(*children: Markup) -> Markup:
    return tag("div", *children, style="display:flex;flex-wrap:wrap;gap:1em;align-items:start")
