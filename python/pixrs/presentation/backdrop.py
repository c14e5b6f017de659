"""The user's picture of one of an ensemble's lenses."""

import os
from dataclasses import dataclass
from typing import Self

import numpy as np

from pixrs.formats.picture import Picture, read_picture
from pixrs.model.model_set import ModelSet
from pixrs.support.errors import SpecError
from pixrs.support.text import listing, shown


@dataclass(frozen=True)
class Backdrop:
    picture: Picture
    lens: str
    stretch: str | None = None

    @classmethod
    def of(
        cls,
        ensemble: ModelSet,
        picture: Picture | str | os.PathLike[str],
        lens: str | None,
        stretch: str | None = None,
    ) -> Self:
        """Raises now what drawing on the picture would raise later."""
        names = ensemble.spec.lens_names
        if lens is None and len(names) > 1:
            raise SpecError(f"say which lens the picture shows, with --lens: {listing(names)}")
        if lens is not None and lens not in names:
            raise SpecError(f"no lens is called {shown(lens)}; there are {listing(names)}")
        spec = ensemble.spec.lenses[names.index(lens) if lens else 0]
        picture = picture if isinstance(picture, Picture) else read_picture(picture)
        picture.sampled(np.zeros((1, 1)), np.zeros((1, 1)), spec.sky_center).shades(stretch)
        return cls(picture, spec.name, stretch)

    def notes(self, ensemble: ModelSet) -> list[str]:
        """What was assumed in placing it."""
        spec = ensemble.spec.lenses[ensemble.spec.lens_names.index(self.lens)]
        if self.picture.center_pixel or (self.picture.wcs and spec.sky_center):
            return []
        return [
            "The lens centre was taken to be in the middle of the picture. If it is not, give "
            "--center-pixel."
        ]
