"""Telling what a file is, and what the page is to make of it."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, Literal

from pixrs.app.drafts import Draft, draft_of
from pixrs.formats.picture import Picture
from pixrs.formats.registry import spec_reader
from pixrs.formats.specs import spec_in
from pixrs.formats.tables.opening import columns_of, table_in
from pixrs.formats.tables.reading import convert_table
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError

_PHOTOGRAPHS = (b"\x89PNG", b"\xff\xd8\xff")
_MAY_BE_FITS = (b"SIMPLE  =", b"\x1f\x8b")


@dataclass(frozen=True)
class OpenedLens:
    name: str
    """The stem of the files that it will be saved in."""
    draft: Draft
    remarks: tuple[str, ...] = ()
    kind: Literal["lens"] = "lens"


@dataclass(frozen=True)
class OpenedPicture:
    id: int
    name: str
    pixel_size: float | None
    has_sky: bool
    size: tuple[int, int]
    stretch: str
    kind: Literal["picture"] = "picture"

    @classmethod
    def of(cls, picture: Picture, id: int) -> "OpenedPicture":
        name, has_sky = PurePath(picture.name).name, bool(picture.wcs)
        return cls(id, name, picture.pixel_size, has_sky, picture.size, picture.usual_stretch)


@dataclass(frozen=True)
class OpenedTable:
    """A table that makes no lens yet, most often for want of a redshift or a centre."""

    fault: str
    kind: Literal["table"] = "table"


Opened = OpenedLens | OpenedPicture | OpenedTable


def is_picture(content: Content) -> bool:
    if content.data.startswith(_MAY_BE_FITS):
        try:
            _check_table(content)
        except SpecError:
            return True
    return content.data.startswith(_PHOTOGRAPHS)


def lens_in(content: Content, **options: Any) -> OpenedLens | OpenedTable:
    """A lens file or a table. `options` are those of `read_table`."""
    stem = PurePath(content.name).stem
    if spec_reader(content):
        return OpenedLens(stem, draft_of(spec_in(content)))
    _check_table(content)
    try:
        done = convert_table(content, name=stem.strip() or None, **options)
    except SpecError as error:
        return OpenedTable(str(error))
    return OpenedLens(stem, draft_of(done.spec), done.warnings + done.notes)


def _check_table(content: Content) -> None:
    problems = Problems(content.name)
    columns_of(table_in(content, problems), problems)
