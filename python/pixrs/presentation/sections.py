"""Parts of a report as plain text, which the terminal and the page each lay out in their way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Protocol

from pixrs.model.model_set import ModelSet


@dataclass(frozen=True)
class Rows:
    """A table. The first `left` columns are words, and the rest numbers."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1


@dataclass(frozen=True)
class Facts:
    """Sentences, each beside its label."""

    entries: Sequence[tuple[str, str]]


Part = Rows | Facts | str
"""A string is a paragraph, in which `backticks` mark code."""


@dataclass(frozen=True)
class Section:
    title: str
    """Its heading on the page. The terminal leaves that out."""
    parts: Sequence[Part]
    lens: int | None = None
    """On the page it goes with this lens, by index, and not with the result."""
    page_only: bool = False
    """For what is too long for the terminal."""
    terminal_only: bool = False
    """For the terminal's short form of that."""


class Supplement(Protocol):
    """A module that adds what only one preset's sampler finds to every report."""

    def sections(self, ensemble: ModelSet) -> Iterable[Section]: ...

    def json_keys(self, ensemble: ModelSet) -> dict[str, object]:
        """Added to what `--json` prints."""


SUPPLEMENTS: dict[str, str] = {
    # A preset, and the module of this folder that is its `Supplement`.
    "galaxy": "galaxy_rows",
    "cluster": "cluster_rows",
}


def supplements(ensemble: ModelSet) -> list[Supplement]:
    name = SUPPLEMENTS.get(ensemble.spec.preset) if ensemble.spec.is_posterior else None
    return [import_module(f"{__package__}.{name}")] if name else []


def own_sections(ensemble: ModelSet) -> list[Section]:
    """The sections of the ensemble's own sampler."""
    return [section for each in supplements(ensemble) for section in each.sections(ensemble)]
