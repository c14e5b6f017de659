"""How far H0 moves between the refits of `sensitivity`."""

import math
from dataclasses import dataclass
from typing import Self

import polars as pl

LEFT_OUT = "left_out"
CLEAR = 3
"""A shift of more than this many times the noise is no accident."""


@dataclass(frozen=True)
class Spread:
    """H0 between settings beside H0 within one, in km/s/Mpc. Lenses left out are no setting."""

    within: tuple[float, float]
    """The 68 % interval of the fit as given."""
    between: tuple[float, float]
    """The lowest and highest median of any setting."""

    @classmethod
    def of(cls, frame: pl.DataFrame) -> Self:
        medians = frame.filter(pl.col("setting") != LEFT_OUT)["h0"].drop_nulls().to_list()
        return cls((frame["h0_q16"][0], frame["h0_q84"][0]), (min(medians), max(medians)))

    @property
    def ratio(self) -> float:
        """The width between settings over the width within one."""
        width = self.within[1] - self.within[0]
        return (self.between[1] - self.between[0]) / width if width else math.inf
