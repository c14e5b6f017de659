"""The one list of file formats. A file that is read is known by its content.

A format is a module of this folder, loaded when it is needed, with the functions of its role.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, Protocol

from pixrs.specification import Spec
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError

if TYPE_CHECKING:
    from pixrs.formats.tables.table import Table
    from pixrs.model.model_set import ModelSet


class SpecReader(Protocol):
    def recognises(self, content: Content) -> bool: ...
    def read_spec(self, content: Content) -> Spec: ...


class TableReader(Protocol):
    def read_rows(self, content: Content, problems: Problems) -> Table | None:
        """None if the content is not of this format."""


class ModelsReader(Protocol):
    def recognises(self, content: Content) -> bool:
        """Only the start of the file is given."""

    def read_models(self, file: BinaryIO, path: Path) -> ModelSet: ...


class ModelsWriter(Protocol):
    def write_models(self, ensemble: ModelSet, path: Path) -> tuple[str, ...]:
        """Write the file whole or not at all, and return notes on what it cannot hold."""


class Holds(Enum):
    SPEC = auto()
    TABLE = auto()
    MODELS = auto()


class Format(NamedTuple):
    module: str
    reads: Holds | None = None
    writes: str | None = None
    """The suffix by which `export` chooses it."""

    def load(self) -> Any:
        return import_module(f"{__package__}.{self.module}")


# Readers are tried in this order, so one that guesses comes after those that can be sure.
FORMATS = (
    Format("unread", Holds.SPEC),
    Format("glass", Holds.SPEC),
    Format("lens_json", Holds.SPEC),
    Format("pixelens.input_reader", Holds.SPEC),
    Format("unread", Holds.TABLE),
    Format("tables.standard", Holds.TABLE),
    Format("tables.autolens", Holds.TABLE),
    Format("tables.ds9", Holds.TABLE),
    Format("tables.latex", Holds.TABLE),
    Format("tables.point_files", Holds.TABLE),
    Format("tables.lenstool", Holds.TABLE),
    Format("tables.free_text", Holds.TABLE),
    Format("archive", Holds.MODELS),
    Format("partial", Holds.MODELS),
    Format("fits_file", writes=".fits"),
    Format("csv_file", writes=".csv"),
    Format("parquet_file", writes=".parquet"),
    Format("pixelens.state", Holds.MODELS, ".state"),
)
EXPORTS = {entry.writes: entry for entry in FORMATS if entry.writes}


def spec_reader(content: Content) -> SpecReader | None:
    return next((found for found in _readers(Holds.SPEC) if found.recognises(content)), None)


def models_reader(content: Content) -> ModelsReader | None:
    return next((found for found in _readers(Holds.MODELS) if found.recognises(content)), None)


def table_readers() -> Iterator[TableReader]:
    return _readers(Holds.TABLE)


def export(ensemble: ModelSet, path: Path) -> tuple[str, ...]:
    """Write `path`, in place of any file of that name, and return the writer's notes."""
    if (entry := EXPORTS.get(path.suffix.lower())) is None:
        raise SpecError(f"cannot tell a format from {path}; end it in one of: {', '.join(EXPORTS)}")
    writer: ModelsWriter = entry.load()
    return writer.write_models(ensemble, path)


def _readers(holds: Holds) -> Iterator[Any]:
    return (entry.load() for entry in FORMATS if entry.reads is holds)
