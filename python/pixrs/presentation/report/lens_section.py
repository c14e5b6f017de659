"""What a page shows of one lens."""

from collections.abc import Iterable

from pixrs.model.lens_set import LensSet
from pixrs.presentation.backdrop import Backdrop
from pixrs.presentation.physics import image_rows
from pixrs.presentation.report import tables
from pixrs.presentation.report.parts import part_html, section_html
from pixrs.presentation.report.viewer import viewer
from pixrs.presentation.sections import Section
from pixrs.specification import ResolvedLens
from pixrs.support.markup import Markup, join, tag
from pixrs.support.wording import figure

_MOST_IN_FULL = 3  # lenses. With more, their maps are drawn by the page and not by matplotlib.
_MOST_SOURCES = 8  # that each have tables and a layer in the viewer
_MOST_DRAWN = 3  # sources that each have figures
_BESIDE_THE_TABLE = 2  # figures
# The viewers' single models: for a lens, and in all.
_MOST_MODELS, _MODELS_IN_ALL = 200, 450


def lens_section(lens: LensSet, own: Iterable[Section], backdrop: Backdrop | None) -> Markup:
    """`own` are its sampler's sections."""
    count, sources = len(lens.unknowns.spec.lenses), len(lens.spec.sources)
    is_brief, is_crowded = count > _MOST_IN_FULL, sources > _MOST_SOURCES
    shown = range(1 if is_crowded else sources)
    models = min(_MOST_MODELS, _MODELS_IN_ALL // (count * len(shown)))
    stepper = viewer(lens, models, shown, with_mean=is_brief)
    figures = _figures(lens, backdrop, [] if is_brief else range(min(len(shown), _MOST_DRAWN)))
    beside = stepper if is_brief else grid(figures[:_BESIDE_THE_TABLE])
    mass = tag("div", tables.mass_table(lens), class_="tables")
    if is_crowded:
        images = [section_html(Section("Images", [image_rows(lens, range(sources))]))]
    else:
        images = [_source(lens, number) for number in shown]
    return join(
        tag("p", _settings(lens.spec), class_="faint"),
        tag("div", mass, beside, class_="overview"),
        grid(figures if is_brief else figures[_BESIDE_THE_TABLE:]),
        *images,
        *map(section_html, own),
        *([] if is_brief else [tag("h3", "Single models"), stepper]),
    )


def grid(figures: list[Markup]) -> Markup:
    return tag("div", *figures, class_="figures") if figures else Markup()


def _figures(lens: LensSet, backdrop: Backdrop | None, sources: Iterable[int]) -> list[Markup]:
    """With no sources, none but that over a picture."""
    if not (sources or backdrop):
        return []
    from pixrs.presentation.plots.catalogue import lens_plates, overlay_plate, source_plates
    from pixrs.presentation.report.figures import captioned

    figures = captioned([overlay_plate(lens, backdrop)]) if backdrop else []
    for source in sources:
        figures += captioned([*([] if source else lens_plates(lens)), *source_plates(lens, source)])
    return figures


def _settings(lens: ResolvedLens) -> str:
    return (
        f"Redshift {lens.z_lens:g}. The map is {'' if lens.symmetric else 'not '}symmetric under "
        f"inversion, and has a radius of {lens.pixrad} pixels or {figure(lens.maprad)}″."
    )


def _source(lens: LensSet, number: int) -> Markup:
    source = lens.spec.sources[number]
    name = "Images" if len(lens.spec.sources) == 1 else f"Images of source {source.name}"
    listed = part_html(image_rows(lens, [number], wide=True)), tables.delays_table(lens, number)
    return tag(
        "details",
        tag("summary", f"{name} (z = {source.z:g})"),
        tag("div", *listed, class_="tables"),
        **({"open": ""} if number < 2 else {}),
    )
