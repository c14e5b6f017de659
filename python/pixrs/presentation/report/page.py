"""The report: one HTML page that needs no other file and no network."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

from pixrs import _core
from pixrs.analysis.result import Result
from pixrs.analysis.statistics import is_constant
from pixrs.formats.lens_json import format_spec
from pixrs.model.model_set import ModelSet
from pixrs.presentation.backdrop import Backdrop
from pixrs.presentation.intervals import plus_minus
from pixrs.presentation.physics import lens_rows
from pixrs.presentation.progress_bars import progress_bar
from pixrs.presentation.report import charts
from pixrs.presentation.report.lens_section import grid, lens_section
from pixrs.presentation.report.parts import hubble_parts, part_html, remarks, section_html
from pixrs.presentation.report.viewer import palette
from pixrs.presentation.sections import Facts, Section, own_sections
from pixrs.presentation.summary import diagnostics, title
from pixrs.support.atomic import atomic_write, check_writable
from pixrs.support.errors import SpecError
from pixrs.support.markup import Markup, encoded, join, prose, tag


def write_report(
    ensemble: ModelSet, path: Path, *, backdrop: Backdrop | None = None, progress: bool = False
) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise SpecError(f"a report is an HTML page; end {path} in .html")
    check_writable(path)
    with progress_bar("Writing the report", 1 + len(ensemble.lenses), show=progress) as advance:
        page = _page(ensemble, backdrop, advance)
    with atomic_write(path) as file:
        file.write(page.encode())


def _page(ensemble: ModelSet, backdrop: Backdrop | None, advance: Callable[[int], None]) -> str:
    result = Result.of(ensemble)
    own: dict[int | None, list[Section]] = defaultdict(list)
    for section in own_sections(ensemble):
        own[section.lens] += [] if section.terminal_only else [section]
    sections = {"result": ("Result", _result(ensemble, result, own[None]))}
    advance(1)
    for number, lens in enumerate(ensemble.lenses):
        picture = backdrop if backdrop and backdrop.lens == lens.name else None
        sections[f"lens-{number + 1}"] = lens.name, lens_section(lens, own[number], picture)
        advance(1)
    sections["diagnostics"] = "Diagnostics", _diagnostics(ensemble, result)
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
        *remarks("warning", result.warnings),
        tag("nav", *(tag("a", name, href=f"#{key}") for key, (name, _) in sections.items())),
        *(tag("section", tag("h2", name), part, id=key) for key, (name, part) in sections.items()),
        tag("script", script),
        data_palette=palette(),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _result(ensemble: ModelSet, result: Result, own: list[Section]) -> Markup:
    lenses = Section("Lenses, with 68 % intervals", [lens_rows(ensemble, wide=True)])
    hubble = hubble_parts(ensemble, result)
    figures = charts.hubble_charts(ensemble, result)
    if result.h0_is == "measured" and figures:
        median, plus, minus = plus_minus(result.h0)
        errors = tag("span", tag("span", f"+{plus}"), tag("span", f"−{minus}"), class_="errors")
        headline = tag("p", f"H₀ = {median}", errors, " km/s/Mpc", class_="headline")
        figures.append(charts.comparison_chart(ensemble))
        parts = [headline, *hubble, grid(figures), section_html(lenses)]
    else:
        parts = [section_html(lenses), *hubble, grid(figures)]
    return join(*parts, *map(section_html, own), *remarks("note", result.notes))


def _diagnostics(ensemble: ModelSet, result: Result) -> Markup:
    values, label = ensemble.hubble_time, "Hubble time (Gyr)"
    if is_constant(values):
        values, label = ensemble.lenses[0].kappa_sum, "κ summed over the first map"
    trace = [] if is_constant(values) else [charts.trace_chart(values, label)]
    return join(part_html(Facts([*diagnostics(ensemble, result)])), grid(trace))


def _input(ensemble: ModelSet) -> Markup:
    version = ensemble.run.version
    sampled = f"pixrs {version}, with seed {ensemble.seed}" if version else "PixeLens"
    return join(
        tag("p", f"Sampled by {sampled}. Report by pixrs {_core.__version__}."),
        tag("p", "This is the lens file with every default filled in."),
        tag("pre", format_spec(ensemble.spec)),
    )


def _resource(name: str) -> Markup:
    return Markup(files(__package__).joinpath(name).read_text(encoding="utf-8"))
