"""Short runs beside a polytope's own: of each lens alone, and to see that H0 is not zero."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pixrs.analysis.agreement import odd_one_out
from pixrs.analysis.remarks import absurd_hubble_time, is_usual
from pixrs.analysis.result import hubble_origin
from pixrs.analysis.statistics import interval_of
from pixrs.constraints.problem import Problem
from pixrs.model.galaxy_findings import Interval
from pixrs.model.lens_alone import LensAlone
from pixrs.solver import UnboundedPolytope
from pixrs.solver.polytope import Block, Polytope
from pixrs.solver.sampler import PolytopeSampler
from pixrs.specification import H0_TIMES_HUBBLE_TIME, review
from pixrs.specification.values import Range
from pixrs.support.errors import InfeasibleError, NumericalError

# Numbers of models. They are fixed, so that a run that is extended has the record of a longer one.
# With the burn-in, each is a multiple of the vertices that are found at once.
_ALONE = 44
_TOGETHER = 76
_NO_H0 = 0.1  # km/s/Mpc


class TrialRuns:
    def __init__(self, kind: type[PolytopeSampler], problem: Problem, threads: int | None) -> None:
        self._kind, self._problem, self._threads = kind, problem, threads

    def require_some_h0(self, allowed: Range) -> None:
        """Delays that all but contradict the images are met by H0 = 0, which is no fit."""
        spec = self._problem.spec
        if is_usual(allowed) or math.isfinite(allowed[1]):
            return
        h0 = self._h0(self._problem.polytope.blocks, _TOGETHER)
        if h0 and h0.median < _NO_H0:
            doubts = (*review(spec).warnings, *absurd_hubble_time(spec, allowed))
            raise InfeasibleError(
                "no model fits, but for those with H0 near 0, in which no delay counts."
                + "".join(f"\n\n{doubt}" for doubt in doubts)
            )

    def lenses_alone(self) -> tuple[LensAlone, ...]:
        """The H0 of each lens that has a delay, if there are several lenses."""
        spec = self._problem.spec
        if len(spec.lenses) < 2 or hubble_origin(spec) != "measured":
            return ()
        blocks = self._problem.polytope.blocks
        alone = {
            number: LensAlone(lens.name, h0)
            for number, lens in enumerate(spec.lenses)
            if lens.has_measured_delay and (h0 := self._h0([blocks[number]], _ALONE))
        }
        if len(alone) > 1 and (odd := odd_one_out([a.h0 for a in alone.values()])) is not None:
            number = list(alone)[odd]
            others = self._h0([*blocks[:number], *blocks[number + 1 :]], _TOGETHER)
            alone[number] = replace(alone[number], h0_without=others)
        return tuple(alone.values())

    def _h0(self, blocks: Sequence[Block], models: int) -> Interval | None:
        try:
            sampler = self._kind(Polytope(tuple(blocks)), self._problem.spec.seed, self._threads)
            h = np.concatenate([batch[:, -1] for batch in sampler.batches(models)])
        except (UnboundedPolytope, NumericalError):
            return None  # If the run itself has this fault, it will say so.
        return interval_of((H0_TIMES_HUBBLE_TIME * h).clip(_NO_H0 / 2))
