"""The ensemble file: an `.npz` archive that plain numpy opens without pickle."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib.npyio import NpzFile
from pydantic import TypeAdapter

from pixrs import _core
from pixrs.atomic import atomic_write, check_writable
from pixrs.constraints.unknowns import Unknowns
from pixrs.ensemble.ensemble import Ensemble
from pixrs.ensemble.run import Run
from pixrs.errors import SpecError
from pixrs.spec import format_spec, parse_spec, resolve

FORMAT = "pixrs ensemble"
FORMAT_VERSION = 1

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
    zipfile.BadZipFile,
    zlib.error,
)


def write_archive(ensemble: Ensemble, path: Path) -> None:
    check_output(path)
    arrays: dict[str, Any] = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "pixrs_version": _core.__version__,
        "spec": format_spec(ensemble.spec),
        "seed": np.uint64(ensemble.seed),
        "diagnostics": json.dumps(asdict(ensemble.run) | {"sampler_state": None}),
        "models": ensemble._points,
    }
    # The rest is for readers who have numpy but not pixrs.
    arrays["hubble_time"] = ensemble.hubble_time
    start = 0
    for number, lens in enumerate(ensemble.lenses):
        grid = lens._unknowns.grid
        arrays[f"kappa_columns_{number}"] = np.where(grid.on_map, start + grid.index, -1)
        start += lens._unknowns.h.start
    with atomic_write(path) as file:
        np.savez(file, **arrays)


def check_output(path: Path) -> None:
    """Raise unless an ensemble can be written to `path` without the loss of any other file."""
    check_writable(path)
    if path.exists():
        try:
            with _opened(path):
                pass
        except SpecError:
            raise SpecError(
                f"{path} exists and is not a pixrs ensemble, so it will not be replaced; "
                "choose another output, or remove it"
            ) from None


def read_archive(path: Path) -> Ensemble:
    with _opened(path) as archive:
        if (version := int(archive["format_version"])) > FORMAT_VERSION:
            raise SpecError(
                f"{path} is in format {version}, from a newer pixrs; this one "
                f"({_core.__version__}) reads formats up to {FORMAT_VERSION}. Upgrade pixrs."
            )
        try:
            spec = resolve(parse_spec(str(archive["spec"])))
        except SpecError as error:
            raise ValueError(f"its spec is not valid: {error}") from None
        run = TypeAdapter(Run).validate_python(json.loads(str(archive["diagnostics"])))
        points = archive["models"].astype(float, casting="equiv", copy=False)
        width = 1 + sum(Unknowns(spec, lens).h.start for lens in spec.lenses)
        if points.shape[1:] != (width,) or not len(points):
            raise ValueError(f"its lenses have {width} unknowns, but its models are {points.shape}")
        if not (np.isfinite(points).all() and (points[:, -1] > 0).all()):
            raise ValueError("its models hold impossible numbers")
    return Ensemble(spec, points, run)


@contextmanager
def _opened(path: Path) -> Iterator[NpzFile]:
    try:
        with path.open("rb") as file, NpzFile(file, allow_pickle=False) as archive:
            if "format" not in archive or str(archive["format"]) != FORMAT:
                raise SpecError(f"{path} is an archive, but not a pixrs ensemble")
            yield archive
    except SpecError:
        raise
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0]
        raise SpecError(f"{path} is damaged or cut short ({cause})") from None
