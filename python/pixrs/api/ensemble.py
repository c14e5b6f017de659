"""An ensemble: the models of a fit, with the spec that they fit and the record of the run."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from pixrs.api.lens_models import LensModels
from pixrs.model.model_set import ModelSet
from pixrs.model.selection import Selection
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError
from pixrs.support.text import listing

if TYPE_CHECKING:
    import polars as pl

    from pixrs.formats.picture import Picture


class Ensemble(ModelSet):
    """The models of one fit, as `fit` and `load` return them.

    `ensemble[name]` is one lens. An index, a slice, a list of indices or a mask picks models,
    and gives an ensemble again.
    """

    def __repr__(self) -> str:
        names = ", ".join(map(repr, self.spec.lens_names))
        state = "" if self.run.complete else ", incomplete"
        return f"<Ensemble of {names}: {len(self):,} models{state}>"

    def _repr_html_(self) -> str:
        from pixrs.presentation.report.notebook import ensemble_html

        return ensemble_html(self)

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
        return self.select(key)

    def __contains__(self, name: object) -> bool:
        return name in self.spec.lens_names

    @cached_property
    def lenses(self) -> tuple[LensModels, ...]:
        """Every lens, in the order of the spec."""
        return self._split(LensModels)

    @property
    def mean_slope(self) -> Floats:
        """The population's mean three-dimensional density slope, for each model."""
        from pixrs.analysis.galaxy_dynamics import mean_slope

        return mean_slope(self)

    def one_lens(self, name: str | None = None) -> LensModels:
        """The lens with this name, or the only one."""
        names = self.spec.lens_names
        if name in names or (name is None and len(names) == 1):
            return self.lenses[names.index(name or names[0])]
        raise SpecError(f"name one of the ensemble's lenses with --lens: {listing(names)}")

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
        from pixrs.presentation.whole_frame import WholeFrame

        return WholeFrame(summary_frame(self))

    def to_polars(self) -> "pl.DataFrame":
        """A row for each model, with a column for each quantity of `summary`."""
        from pixrs.analysis.frames import models_frame

        return models_frame(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one `.npz` file. It may replace an earlier ensemble, but no other file."""
        from pixrs.formats.archive import write_archive

        write_archive(self, Path(path))

    def export(self, path: str | os.PathLike[str]) -> tuple[str, ...]:
        """Write the format that the suffix names. Returns notes on what that cannot hold."""
        from pixrs.formats.registry import export

        if self.spec.is_posterior and Path(path).suffix.lower() == ".state":
            from pixrs.fitting.for_pixelens import refitted

            models, notes = refitted(self)
            return (*notes, *export(models, Path(path)))
        return export(self, Path(path))

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        progress: bool = False,
        picture: "Picture | str | os.PathLike[str] | None" = None,
        lens: str | None = None,
    ) -> None:
        """Write one HTML page that needs no other file. The `picture` is of the `lens` named."""
        from pixrs.presentation.backdrop import Backdrop
        from pixrs.presentation.report.page import write_report

        backdrop = None if picture is None else Backdrop.of(self, picture, lens)
        write_report(self, Path(path), backdrop=backdrop, progress=progress)

    def to_arviz(self) -> Any:
        """The quantities of `summary`, by chain and draw, for ArviZ."""
        from pixrs.formats.arviz_data import to_arviz

        return to_arviz(self)
