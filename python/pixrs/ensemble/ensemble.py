"""An ensemble: the models of a fit, with the spec that they fit and the record of the run."""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import NDArray

from pixrs.arrays import Floats
from pixrs.constraints.unknowns import Unknowns
from pixrs.ensemble.lens import LensModels, read_only
from pixrs.ensemble.run import Run
from pixrs.errors import SpecError
from pixrs.spec import H0_TIMES_HUBBLE_TIME, ResolvedSpec

if TYPE_CHECKING:
    import polars as pl

Selection = int | slice | list[int] | list[bool] | NDArray[np.integer] | NDArray[np.bool_]


class Ensemble:
    """The models of one fit, as `fit` and `load` return them.

    `ensemble[name]` is one lens. An index, a slice, a list of indices or a mask picks models,
    and gives an ensemble again.
    """

    def __init__(self, spec: ResolvedSpec, points: Floats, run: Run) -> None:
        self.spec = spec
        self.run = run
        self._points = read_only(points)

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        return f"<Ensemble of {', '.join(map(repr, self.spec.lens_names))}: {len(self):,} models>"

    @overload
    def __getitem__(self, key: str) -> LensModels: ...
    @overload
    def __getitem__(self, key: Selection) -> "Ensemble": ...
    def __getitem__(self, key: str | Selection) -> "LensModels | Ensemble":
        if isinstance(key, str):
            for lens in self.lenses:
                if lens.name == key:
                    return lens
            raise KeyError(f"no lens is called {key!r}; there are {list(self.spec.lens_names)}")
        points = self._points[np.arange(len(self))[key].reshape(-1)]
        if not len(points):
            raise SpecError("the selection holds no model")
        return Ensemble(self.spec, points, replace(self.run, selected=True))

    def __contains__(self, name: object) -> bool:
        return name in self.spec.lens_names

    @cached_property
    def lenses(self) -> tuple[LensModels, ...]:
        """Every lens, in the order of the spec."""
        lenses, start = [], 0
        for lens in self.spec.lenses:
            unknowns = Unknowns(self.spec, lens)
            own = self._points[:, start : start + unknowns.h.start]
            lenses.append(LensModels(unknowns, own, self.hubble_time))
            start += unknowns.h.start
        return tuple(lenses)

    @cached_property
    def hubble_time(self) -> Floats:
        """Gyr, for each model."""
        return read_only(1 / self._points[:, -1])

    @property
    def h0(self) -> Floats:
        """km/s/Mpc, for each model."""
        return H0_TIMES_HUBBLE_TIME / self.hubble_time

    @property
    def seed(self) -> int:
        return self.spec.seed

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what was assumed or worked out."""
        from pixrs.analysis.remarks import review_ensemble

        return review_ensemble(self).notes

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what looks wrong, and what to do about it."""
        from pixrs.analysis.remarks import review_ensemble

        return review_ensemble(self).warnings

    def summary(self) -> "pl.DataFrame":
        """A row for each quantity, with its median, 68 % interval and peak."""
        from pixrs.analysis.frames import summary_frame

        return summary_frame(self)

    def to_polars(self) -> "pl.DataFrame":
        """A row for each model, with a column for each quantity of `summary`."""
        from pixrs.analysis.frames import models_frame

        return models_frame(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one `.npz` file. It may replace an earlier ensemble, but no other file."""
        from pixrs.ensemble.archive import write_archive

        write_archive(self, Path(path))

    def export(self, path: str | os.PathLike[str]) -> tuple[str, ...]:
        """Write the format that the suffix names. Returns notes on what that cannot hold."""
        from pixrs.presentation.export import export

        return export(self, Path(path))
