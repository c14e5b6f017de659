"""The partial file, to which an unfinished run appends its progress.

After the signature and the version come records, each with a checksum. The first holds the spec.
Every later one holds some more models and the run as it stood after them, so that the file can be
cut anywhere and still make sense up to its last whole record.
"""

import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from pixrs.formats import stored
from pixrs.formats.lens_json import format_spec
from pixrs.model.model_set import ModelSet, model_width
from pixrs.specification import ResolvedSpec
from pixrs.support.arrays import Floats
from pixrs.support.atomic import atomic_write, check_writable, writing
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError

SUFFIX = ".partial"
SIGNATURE = b"pixrs partial\0\r\n"
FORMAT_VERSION = 2

_WORD = struct.Struct("<I")
_HEAD = struct.Struct("<5Q")


class _Head(NamedTuple):
    """What opens a record. The last three are the sizes of its parts, in bytes."""

    wanted: int
    """How many models the run is to make, which a resumed run may change."""
    before: int
    """The bytes of models in all earlier records."""
    text: int
    state: int
    models: int

    @property
    def body(self) -> int:
        return self.text + self.state + self.models


def partial_path(output: Path) -> Path:
    return Path(f"{output}{SUFFIX}")


class _Mark(NamedTuple):
    """Where a file's last whole record ends, its checksum, and how many models come up to there."""

    end: int
    checksum: bytes
    models: int


class PartialWriter:
    """Saves one ensemble again and again as it grows, writing each model once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._mark: _Mark | None = None

    @property
    def count(self) -> int | None:
        """How many models are safely in the file. None until it is this writer's."""
        return self._mark.models if self._mark else None

    def go_on_from(self, saved: stored.Stored) -> None:
        """Keep what was read from this same file, and append to it."""
        self._mark = _Mark(saved.end, self._checksum_before(saved.end), saved.count)

    def save(self, ensemble: ModelSet) -> None:
        """Append what is new. A new writer first replaces any earlier file, all at once."""
        mark, points, wanted = self._mark, ensemble.points, ensemble.spec.models
        text, state = stored.format_run(ensemble.run), ensemble.run.sampler_state or b""
        # The file may have been removed, or, where there are no locks, replaced by another run's.
        if mark and self._checksum_before(mark.end) == mark.checksum:
            with writing(self.path), self.path.open("r+b") as file:
                file.truncate(mark.end)  # Whatever a kill or a failed write left.
                file.seek(mark.end)
                old, new = points[: mark.models], points[mark.models :]
                checksum = _write_record(file, wanted, old.nbytes, text, state, new)
                end = file.tell()
                file.flush()
                os.fsync(file.fileno())
        else:
            with atomic_write(self.path) as draft:
                draft.write(SIGNATURE + _WORD.pack(FORMAT_VERSION))
                _write_record(draft, wanted, 0, format_spec(ensemble.spec), b"", points[:0])
                checksum = _write_record(draft, wanted, 0, text, state, points)
                end = draft.tell()
        self._mark = _Mark(end, checksum, len(points))

    def _checksum_before(self, end: int) -> bytes:
        with writing(self.path), suppress(FileNotFoundError), self.path.open("rb") as file:
            file.seek(end - _WORD.size)
            return file.read(_WORD.size)
        return b""


def check_partial(path: Path) -> None:
    """Raise unless progress can be written to `path` without the loss of any other file."""
    check_writable(path)
    with writing(path), suppress(FileNotFoundError), path.open("rb") as file:
        if not SIGNATURE.startswith(file.read(len(SIGNATURE))):
            raise SpecError(
                f"{path} exists and is not the progress of a pixrs run, so it will not be "
                "replaced; choose another output, or remove it"
            )


def recognises(content: Content) -> bool:
    return content.data.startswith(SIGNATURE)


def read_models(file: BinaryIO, path: Path) -> ModelSet:
    return read_partial(file, path).models()


def read_partial(file: BinaryIO, path: Path) -> stored.Stored:
    with stored.reading(path):
        file.seek(len(SIGNATURE))
        stored.check_version(path, _WORD.unpack(file.read(_WORD.size))[0], FORMAT_VERSION)
        records, damaged = _whole_records(file)
        if len(records) < 2:
            raise ValueError("none of its progress is whole")
        place, last = records[-1]
        spec = stored.parse_stored_spec(_text_and_state(file, *records[0])[0])
        spec = ResolvedSpec.derived(spec, models=last.wanted)
        run = stored.parse_run(*_text_and_state(file, place, last))
        model = model_width(spec) * stored.NUMBER.itemsize
        count, rest = divmod(last.before + last.models, model)
        if rest:
            raise ValueError("its models do not fit its lenses")
    if damaged:
        warning = f"{path.name} is damaged after model {count:,}, and the rest of it was left out."
        run = replace(run, warnings=(*run.warnings, warning))

    def pieces() -> Iterator[bytes]:
        for start, head in records:
            file.seek(start + head.text + head.state)
            yield from stored.read_pieces(file.read, head.models)

    return stored.Stored(path, spec, run, count, pieces, end=place + last.body + _WORD.size)


def _write_record(
    file: BinaryIO, wanted: int, before: int, text: str, state: bytes, models: Floats
) -> bytes:
    """Returns the checksum with which the record ends."""
    numbers = np.ascontiguousarray(models, stored.NUMBER).reshape(-1).view(np.uint8).data
    body: list[bytes | memoryview] = [text.encode(), state, numbers]
    for parts in ([_HEAD.pack(wanted, before, *map(len, body))], body):
        checksum = 0
        for part in parts:
            file.write(part)
            checksum = zlib.crc32(part, checksum)
        file.write(_WORD.pack(checksum))
    return _WORD.pack(checksum)


def _whole_records(file: BinaryIO) -> tuple[list[tuple[int, _Head]], bool]:
    """Each good record's head with the place of its body, and whether a bad one ended them.

    A record that the end of the file cuts short is no damage: that is how a killed run leaves it.
    """
    records: list[tuple[int, _Head]] = []
    end, models = os.fstat(file.fileno()).st_size, 0
    while file.tell() + _HEAD.size + _WORD.size <= end:
        packed = file.read(_HEAD.size)
        head = _Head(*_HEAD.unpack(packed))
        if file.read(_WORD.size) != _WORD.pack(zlib.crc32(packed)) or head.before != models:
            return records, True
        start, checksum = file.tell(), 0
        if start + head.body + _WORD.size > end:
            break
        for piece in stored.read_pieces(file.read, head.body):
            checksum = zlib.crc32(piece, checksum)
        if file.read(_WORD.size) != _WORD.pack(checksum):
            return records, True
        records.append((start, head))
        models += head.models
    return records, False


def _text_and_state(file: BinaryIO, start: int, head: _Head) -> tuple[str, bytes]:
    file.seek(start)
    return file.read(head.text).decode(), file.read(head.state)
