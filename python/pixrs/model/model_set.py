"""A plain set of models of all the lenses of a spec."""

from dataclasses import replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from pixrs.model.lens_set import LensSet
from pixrs.model.record import Run
from pixrs.model.selection import Selection, chosen, read_only
from pixrs.model.unknowns import Unknowns
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec
from pixrs.support.arrays import Floats

L = TypeVar("L", bound=LensSet)


class ModelSet:
    """A row of `points` is one model: each lens's own unknowns in turn, and then h."""

    def __init__(self, spec: ResolvedSpec, points: Floats, run: Run) -> None:
        self.spec = spec
        self.run = run
        self.points = read_only(points)

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def lenses(self) -> tuple[LensSet, ...]:
        """Every lens, in the order of the spec."""
        return self._split(LensSet)

    @cached_property
    def hubble_time(self) -> Floats:
        """Gyr, for each model."""
        return read_only(1 / self.points[:, -1])

    @property
    def h0(self) -> Floats:
        """km/s/Mpc, for each model."""
        return H0_TIMES_HUBBLE_TIME / self.hubble_time

    @property
    def seed(self) -> int:
        return self.spec.seed

    def mean(self) -> Self:
        """The mean model, which fits the data as every model does. H0 is the mean H0."""
        own = [lens.unknowns.mean_of(lens.points) for lens in self.lenses]
        return self._derived(np.concatenate([*own, self.points[:, -1:].mean(axis=0)])[None])

    def select(self, key: Selection) -> Self:
        """Some of the models."""
        return self._derived(self.points[chosen(key, len(self))])

    def _derived(self, points: Floats) -> Self:
        return type(self)(self.spec, points, replace(self.run, selected=True))

    def _split(self, kind: type[L]) -> tuple[L, ...]:
        lenses, start = [], 0
        for lens in self.spec.lenses:
            unknowns = Unknowns(self.spec, lens)
            own = self.points[:, start : start + unknowns.h.start]
            lenses.append(kind(unknowns, own, self.hubble_time))
            start += unknowns.h.start
        return tuple(lenses)


def model_width(spec: ResolvedSpec) -> int:
    """How many numbers make one model: each lens's own unknowns, and h."""
    return 1 + sum(Unknowns(spec, lens).h.start for lens in spec.lenses)
