"""What the ensemble file and the partial file have in common."""

import json
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from tokenize import TokenError

import numpy as np
from pydantic import TypeAdapter

from pixrs import _core
from pixrs.formats.lens_json import parse_lens_json
from pixrs.model.model_set import ModelSet, model_width
from pixrs.model.record import Run
from pixrs.specification import ResolvedSpec, resolve
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError

NUMBER = np.dtype("<f8")
"""How the models are stored."""

_PIECE = 2**20  # bytes read at a time, so that no second copy of the models is made

# What zipfile, numpy and json raise between them on a file that has been cut or altered.
_DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    EOFError,
    OSError,
    OverflowError,
    MemoryError,
    RuntimeError,
    SyntaxError,
    TokenError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Stored:
    """An open file of models. They are read only on demand."""

    path: Path
    spec: ResolvedSpec
    run: Run
    count: int
    pieces: Callable[[], Iterator[bytes]]
    """The bytes of the models, in order."""
    end: int = 0
    """In a partial file, where the last whole record ends."""

    def models(self) -> ModelSet:
        if not self.count:
            raise SpecError(f"{self.path} holds no model yet; `pixrs fit --resume` goes on with it")
        return ModelSet(self.spec, self.read(), self.run)

    def read(self, room: int = 0) -> Floats:
        """The models, as the first rows of an array that has at least `room` rows."""
        points = np.empty((max(self.count, room), model_width(self.spec)), NUMBER)
        models = points[: self.count]
        with reading(self.path):
            target, filled = models.reshape(-1).view(np.uint8).data, 0
            for piece in self.pieces():
                target[filled : filled + len(piece)] = piece
                filled += len(piece)
            if filled != models.nbytes:
                raise ValueError("some of its models are missing")
            extremes = [models.min(initial=0), models.max(initial=0)]
            if not (np.isfinite(extremes).all() and (models[:, -1] > 0).all()):
                raise ValueError("its models hold impossible numbers")
        return points


def read_pieces(read: Callable[[int], bytes], size: int) -> Iterator[bytes]:
    """The next `size` bytes of a file, or as many as it has."""
    while piece := read(min(size, _PIECE)):
        size -= len(piece)
        yield piece


def format_run(run: Run) -> str:
    """All of the record but the sampler's state, which is stored as bytes."""
    return json.dumps({key: value for key, value in asdict(run).items() if key != "sampler_state"})


def parse_run(text: str, sampler_state: bytes) -> Run:
    run = TypeAdapter(Run).validate_python(json.loads(text))
    if run.chains < 1:
        raise ValueError("its run has no chain")
    return replace(run, sampler_state=sampler_state or None)


def parse_stored_spec(text: str) -> ResolvedSpec:
    try:
        return resolve(parse_lens_json(text))
    except SpecError as error:
        raise ValueError(f"its spec is not valid: {error}") from None


def check_version(path: Path, version: int, newest: int) -> None:
    if version < 1:
        raise ValueError(f"there is no format {version}")
    if version > newest:
        raise SpecError(
            f"{path} is in format {version}, from a newer pixrs; this one "
            f"({_core.__version__}) reads formats up to {newest}. Upgrade pixrs."
        )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Report whatever goes wrong in the block as damage to the file."""
    try:
        yield
    except SpecError:
        raise
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        raise SpecError(f"{path} is damaged or cut short ({cause})") from None
