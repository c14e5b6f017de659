"""The headline of an ensemble, as a report and a notebook both show it."""

from pixrs.analysis.result import Result
from pixrs.analysis.statistics import is_constant
from pixrs.model.model_set import ModelSet
from pixrs.presentation.physics import hubble_rows
from pixrs.presentation.report.markup import Markup, laid_out, prose, tag
from pixrs.presentation.sections import Section
from pixrs.presentation.summary import hubble_caveat


def hubble_parts(ensemble: ModelSet, result: Result) -> list[Markup]:
    """The figures for H0, and what they depend on."""
    figures = (
        [] if is_constant(ensemble.hubble_time) else [laid_out(Section("", [hubble_rows(result)]))]
    )
    return [*figures, tag("p", prose(hubble_caveat(ensemble, result)))]


def remarks(result: Result) -> list[Markup]:
    return [
        tag("p", tag("b", f"{kind.title()}. "), prose(sentence), class_=kind)
        for kind, sentences in (("warning", result.warnings), ("note", result.notes))
        for sentence in sentences
    ]
