"""The report: one HTML page that needs no other file and no network."""

import hashlib
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

from pixrs import _core
from pixrs.analysis.images import BRIGHT, FoundImages, extra_image_share, find_images
from pixrs.analysis.result import Result
from pixrs.analysis.statistics import is_constant
from pixrs.formats.lens_json import format_spec
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.model.selection import spread_over
from pixrs.presentation.intervals import plus_minus
from pixrs.presentation.plots.catalogue import ensemble_plates, lens_plates, source_plates
from pixrs.presentation.progress_bars import progress_bar
from pixrs.presentation.report import tables
from pixrs.presentation.report.figures import ESSENTIAL, captioned
from pixrs.presentation.report.headline import hubble_parts, remarks
from pixrs.presentation.report.markup import Markup, encoded, join, laid_out, prose, table, tag
from pixrs.presentation.report.viewer import palette, viewer
from pixrs.presentation.sections import own_sections
from pixrs.presentation.summary import diagnostics, title
from pixrs.specification import ResolvedLens
from pixrs.support.atomic import atomic_write, check_writable
from pixrs.support.errors import SpecError
from pixrs.support.wording import counted, figure

# Tables and figures use every model. The viewer and the search for images use no more than this.
_MOST_SINGLE_MODELS = 200
# With more sources than this in all, each gets its essential figures and half the models.
_MOST_IN_FULL = 4


def write_report(ensemble: ModelSet, path: Path, *, progress: bool = False) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise SpecError(f"a report is an HTML page; end {path} in .html")
    check_writable(path)
    steps = 1 + sum(2 + len(lens.sources) for lens in ensemble.spec.lenses)
    with progress_bar("Writing the report", steps, show=progress) as advance:
        page = _page(ensemble, advance)
    with atomic_write(path) as file:
        file.write(page.encode())


def _page(ensemble: ModelSet, advance: Callable[[int], None]) -> str:
    brief = sum(len(lens.sources) for lens in ensemble.spec.lenses) > _MOST_IN_FULL
    sections = {"result": ("Result", _result(ensemble))}
    advance(1)
    for number, lens in enumerate(ensemble.lenses, 1):
        sections[f"lens-{number}"] = lens.name, _lens(lens, advance, brief=brief)
    sections["input"] = "Input", _input(ensemble)

    subject, origin = title(ensemble)
    style, script = (_resource(name) for name in ("report.css", "report.js"))
    # The browser is told to run this one script and to fetch nothing.
    policy = (
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
        f"script-src 'sha256-{encoded(hashlib.sha256(script.encode()).digest())}'"
    )
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{subject} – pixrs"),
        tag("style", style),
    )
    body = tag(
        "body",
        tag("h1", subject),
        tag(
            "p",
            prose(f"{origin}. For more figures, and for print, use `pixrs plot`."),
            class_="faint",
        ),
        tag("nav", *(tag("a", name, href=f"#{key}") for key, (name, _) in sections.items())),
        *(tag("section", tag("h2", name), part, id=key) for key, (name, part) in sections.items()),
        tag("script", script),
        data_palette=palette(),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _result(ensemble: ModelSet) -> Markup:
    result, headline = Result.of(ensemble), []
    if result.h0_is == "measured" and not is_constant(ensemble.hubble_time):
        median, plus, minus = plus_minus(result.h0)
        errors = tag("span", tag("span", f"+{plus}"), tag("span", f"−{minus}"), class_="errors")
        headline.append(tag("p", f"H₀ = {median}", errors, " km/s/Mpc", class_="headline"))
    overview = [
        tag("h3", "Lenses, with 68 % intervals"),
        tag("div", tables.lenses_table(ensemble), class_="tables"),
    ]
    return join(
        *headline,
        *hubble_parts(ensemble, result),
        *remarks(result),
        _grid(captioned(ensemble_plates(ensemble))),
        *(overview if len(ensemble.lenses) > 1 else []),
        *(laid_out(each) for each in own_sections(ensemble) if not each.terminal_only),
        tag("h3", "Diagnostics"),
        tag("div", table([], diagnostics(ensemble, result), left=2), class_="tables wordy"),
    )


def _lens(lens: LensSet, advance: Callable[[int], None], *, brief: bool) -> Markup:
    plates = [*lens_plates(lens), *source_plates(lens, 0)]
    figures = captioned(plates, brief=brief)
    beside, below = figures[: len(ESSENTIAL)], figures[len(ESSENTIAL) :]
    mass = tag("div", tables.mass_table(lens), class_="tables")
    overview = join(tag("div", mass, _grid(beside), class_="overview"), _grid(below))
    advance(1)
    numbers = spread_over(len(lens), _MOST_SINGLE_MODELS // (2 if brief else 1))
    singles, found, sources = lens[numbers], [], []
    for number in range(len(lens.spec.sources)):
        found.append(find_images(singles, number))
        own = captioned(source_plates(lens, number), brief=brief) if number else []
        sources.append(_source(lens, number, _extra_images(singles, number, found[-1]), own))
        advance(1)
    heading = "Single models"
    if len(singles) < len(lens):
        heading += f": {len(singles)} of {len(lens):,}, evenly spaced"
    stepper = viewer(singles, numbers, found)
    advance(1)
    settings = tag("p", _settings(lens.spec), class_="faint")
    return join(settings, overview, *sources, tag("h3", heading), stepper)


def _settings(lens: ResolvedLens) -> str:
    return (
        f"Redshift {lens.z_lens:g}. The map is {'' if lens.symmetric else 'not '}symmetric under "
        f"inversion, and has a radius of {lens.pixrad} pixels or {figure(lens.maprad)}″. "
        "Directions on the sky take x to the west and y to the north."
    )


def _source(lens: LensSet, number: int, extra_images: str, figures: list[Markup]) -> Markup:
    source = lens.spec.sources[number]
    name = "Images" if len(lens.spec.sources) == 1 else f"Images of source {source.name}"
    listed = tables.images_table(lens, number), tables.delays_table(lens, number)
    return tag(
        "details",
        tag("summary", f"{name} (z = {source.z:g})"),
        tag("div", *listed, class_="tables"),
        tag("p", extra_images),
        _grid(figures),
        **({"open": ""} if number < 2 else {}),
    )


def _extra_images(lens: LensSet, source: int, found: FoundImages) -> str:
    count = round(extra_image_share(lens, source, found) * len(lens))
    return (
        f"In {count:,} of {counted(len(lens), 'model')} ({100 * count / len(lens):.0f} %) there "
        f"is a further image, with at least {100 * BRIGHT:.0f} % of the flux of the faintest one "
        "listed. Images within a pixel of a listed one, or in the central pixel, are not counted."
    )


def _input(ensemble: ModelSet) -> Markup:
    version = ensemble.run.version
    sampled = f"pixrs {version}, with seed {ensemble.seed}" if version else "PixeLens"
    return join(
        tag("p", f"Sampled by {sampled}. Report by pixrs {_core.__version__}."),
        tag("p", "This is the lens file with every default filled in."),
        tag("pre", format_spec(ensemble.spec)),
    )


def _grid(figures: list[Markup]) -> Markup:
    return tag("div", *figures, class_="figures") if figures else Markup()


def _resource(name: str) -> Markup:
    return Markup(files(__package__).joinpath(name).read_text(encoding="utf-8"))
