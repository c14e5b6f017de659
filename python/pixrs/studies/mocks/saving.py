"""A mock's lens file and its truth, which replace nothing but earlier mocks."""

import json
import os
from pathlib import Path
from typing import Any

from pixrs.formats.lens_json import write_spec
from pixrs.specification import H0_TIMES_HUBBLE_TIME, Spec
from pixrs.support.atomic import atomic_write, check_writable
from pixrs.support.errors import SpecError


class MockFiles:
    """Making one raises the errors that writing would."""

    NOTE = "Mock lenses, made by pixrs mock."

    def __init__(self, output: str | os.PathLike[str], overwrite: bool) -> None:
        if not isinstance(output, str | os.PathLike):
            raise SpecError(f"output: expected the path of the lens file to write, not {output!r}")
        self._path = Path(output)
        self._check(self._path, overwrite)
        self._check(truth_path(self._path), overwrite)

    def write(self, spec: Spec, h0: float, seed: int, truth: dict[str, Any]) -> None:
        write_spec(spec, self._path)
        hubble = {"h0": float(h0), "hubble_time": H0_TIMES_HUBBLE_TIME / float(h0)}
        with atomic_write(truth_path(self._path)) as file:
            record = {"note": self.NOTE, **hubble, "seed": int(seed), **truth}
            file.write(json.dumps(record, indent=2).encode() + b"\n")

    def _check(self, path: Path, overwrite: bool) -> None:
        check_writable(path)
        if path.exists() and not overwrite:
            with path.open("rb") as file:
                if self.NOTE.encode() not in file.read(2**24):
                    raise SpecError(
                        f"{path} exists and is not a mock. Choose another name, or ask to "
                        "overwrite it."
                    )


def truth_path(lens_file: Path) -> Path:
    return lens_file.with_name(f"{lens_file.stem}.truth.json")
