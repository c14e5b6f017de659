"""The parts of a report that a page and a notebook both show."""

from collections.abc import Iterable

from pixrs.analysis.result import Result
from pixrs.analysis.statistics import is_constant
from pixrs.model.model_set import ModelSet
from pixrs.presentation.physics import hubble_rows
from pixrs.presentation.sections import Facts, Part, Rows, Section
from pixrs.presentation.summary import hubble_caveat
from pixrs.support.markup import Markup, join, prose, table, tag

_LONG = 30  # rows, beyond which a section starts folded
_SET_FOR_A_PAGE = {"\n": " ", "H0": "H₀", "Msun": "M☉"}


def hubble_parts(ensemble: ModelSet, result: Result) -> list[Markup]:
    """The figures for H0, and what they depend on."""
    figures = [] if is_constant(ensemble.hubble_time) else [part_html(hubble_rows(result))]
    return [*figures, part_html(hubble_caveat(ensemble, result))]


def remarks(kind: str, sentences: Iterable[str]) -> list[Markup]:
    """Notes or warnings."""
    return [tag("p", tag("b", f"{kind.title()}. "), prose(s), class_=kind) for s in sentences]


def section_html(section: Section) -> Markup:
    parts = map(part_html, section.parts)
    if any(isinstance(part, Rows) and len(part.rows) > _LONG for part in section.parts):
        return tag("details", tag("summary", section.title), *parts)
    return join(tag("h3", section.title), *parts)


def part_html(part: Part) -> Markup:
    if isinstance(part, Rows):
        rows = table(list(map(_heading, part.headers)), part.rows, left=part.left)
        return tag("div", rows, class_="tables")
    if isinstance(part, Facts):
        facts = table([], ([label, prose(sentence)] for label, sentence in part.entries), left=2)
        return tag("div", facts, class_="tables wordy")
    return tag("p", prose(part))


def _heading(words: str) -> str:
    for plain, typeset in _SET_FOR_A_PAGE.items():
        words = words.replace(plain, typeset)
    return words
