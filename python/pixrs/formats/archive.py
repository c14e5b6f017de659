"""The ensemble file: an `.npz` archive that plain numpy opens without pickle."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, BinaryIO
from zipfile import ZipFile

import numpy as np
from numpy.lib import format as npy

from pixrs import _core
from pixrs.formats import stored
from pixrs.formats.lens_json import format_spec
from pixrs.model.model_set import ModelSet, model_width
from pixrs.support.atomic import atomic_write, check_writable
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError

SIGNATURE = b"PK"
FORMAT = "pixrs ensemble"
FORMAT_VERSION = 2

_MODELS = "models.npy"
_LARGEST_ENTRY = 2**30  # bytes, for any entry but the models


def write_archive(ensemble: ModelSet, path: Path) -> None:
    check_output(path)
    arrays: dict[str, Any] = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "pixrs_version": _core.__version__,
        "spec": format_spec(ensemble.spec),
        "seed": np.uint64(ensemble.seed),
        "diagnostics": stored.format_run(ensemble.run),
        "sampler_state": np.frombuffer(ensemble.run.sampler_state or b"", np.uint8),
        "models": np.ascontiguousarray(ensemble.points, stored.NUMBER),
    }
    # The rest is for readers who have numpy but not pixrs.
    arrays["hubble_time"] = ensemble.hubble_time
    start = 0
    for number, lens in enumerate(ensemble.lenses):
        grid = lens.unknowns.grid
        arrays[f"kappa_columns_{number}"] = np.where(grid.on_map, start + grid.index, -1)
        start += lens.unknowns.h.start
    with atomic_write(path) as file:
        np.savez(file, **arrays)


def check_output(path: Path) -> None:
    """Raise unless an ensemble can be written to `path` without the loss of any other file."""
    check_writable(path)
    if not path.exists():
        return
    with suppress(SpecError), stored.reading(path), ZipFile(path) as archive:
        if _is_ensemble(archive):
            return
    raise SpecError(
        f"{path} exists and is not a pixrs ensemble, so it will not be replaced; "
        "choose another output, or remove it"
    )


def recognises(content: Content) -> bool:
    return content.data.startswith(SIGNATURE)


def read_models(file: BinaryIO, path: Path) -> ModelSet:
    return read_archive(file, path).models()


def read_archive(file: BinaryIO, path: Path) -> stored.Stored:
    with stored.reading(path):
        archive = ZipFile(file)
        if not _is_ensemble(archive):
            raise SpecError(f"{path} is an archive, but not a pixrs ensemble")
        stored.check_version(path, int(_entry(archive, "format_version")), FORMAT_VERSION)
        spec = stored.parse_stored_spec(str(_entry(archive, "spec")))
        state = _entry(archive, "sampler_state").tobytes()
        run = stored.parse_run(str(_entry(archive, "diagnostics")), state)
        with archive.open(_MODELS) as entry:
            shape = _shape_of_models(entry)
            size = archive.getinfo(_MODELS).file_size - entry.tell()
        width = model_width(spec)
        if shape[1:] != (width,) or shape[0] < 1:
            raise ValueError(f"its lenses have {width} unknowns, but its models are {shape}")
        if size != shape[0] * width * stored.NUMBER.itemsize:
            raise ValueError("its models are not as many as it says")

    def pieces() -> Iterator[bytes]:
        with archive.open(_MODELS) as entry:
            _shape_of_models(entry)
            yield from stored.read_pieces(entry.read, size)

    return stored.Stored(path, spec, run, shape[0], pieces)


def _is_ensemble(archive: ZipFile) -> bool:
    return "format.npy" in archive.namelist() and str(_entry(archive, "format")) == FORMAT


def _entry(archive: ZipFile, name: str) -> np.ndarray[Any, Any]:
    info = archive.getinfo(f"{name}.npy")
    if info.file_size > _LARGEST_ENTRY:
        raise ValueError(f"its {name} is too large")
    with archive.open(info) as entry:
        array = npy.read_array(entry, allow_pickle=False)
        if entry.read(1):  # The checksum is only tested at the end of an entry.
            raise ValueError(f"its {name} is longer than it says")
    return array


def _shape_of_models(entry: IO[bytes]) -> tuple[int, ...]:
    """Read the header of the models, and leave the entry at their first number."""
    npy.read_magic(entry)
    shape, by_columns, kind = npy.read_array_header_1_0(entry)
    if by_columns or kind != stored.NUMBER:
        raise ValueError("its models are not rows of 64-bit numbers")
    return shape
