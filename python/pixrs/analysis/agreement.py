"""Each lens's own H0, and whether one lens disagrees with the others or sets their result."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pixrs.analysis.statistics import interval_of, is_constant
from pixrs.model.galaxy_findings import Interval
from pixrs.model.lens_alone import LensAlone
from pixrs.model.model_set import ModelSet
from pixrs.specification.samplers import SAMPLERS
from pixrs.support.text import printable
from pixrs.support.wording import figure

_DISAGREES = 3.0  # standard deviations between a lens and the others
# A lens sets the result if it moves it by all of these:
_SWAYS = 2.5  # standard deviations of the joint result
_SWAYS_OTHERS = 1.25  # and of the others' result
_LEAST_SWAY = 0.1  # in ln H0
_WORTH_A_RUN = 0.6  # of either limit, as estimated from the lenses alone
_LEAST_WIDTH = 0.01  # in ln H0


def own_h0(ensemble: ModelSet) -> dict[str, Interval]:
    """H0 from each lens alone, by name, for the lenses that measure it."""
    spec, run = ensemble.spec, ensemble.run
    if len(spec.lenses) == 1:
        measured = spec.has_measured_delay and not is_constant(ensemble.hubble_time)
        return {spec.lens_names[0]: interval_of(ensemble.h0)} if measured else {}
    fits = run.galaxies.lenses if run.galaxies else run.alone
    return {fit.name: fit.h0 for fit in fits if fit.h0}


def odd_one_out(own: Sequence[Interval]) -> int | None:
    """The lens that is most worth leaving out of a run, if any is."""
    logs = np.log([each.median for each in own])
    weights = np.array([_width(each) for each in own]) ** -2.0
    whole, total = logs @ weights, weights.sum()
    strengths = []
    for lens, log, weight in zip(own, logs, weights, strict=True):
        others = _combined(whole - log * weight, total - weight)
        strengths.append(max(_tension(lens, others), _sway(_combined(whole, total), others)))
    return int(np.argmax(strengths)) if max(strengths) > _WORTH_A_RUN else None


def disagreements(ensemble: ModelSet) -> Iterator[str]:
    """Warnings for a polytope's lenses. The posterior sampler gives its own."""
    joint, count = interval_of(ensemble.h0), len(ensemble.run.alone)
    excess = SAMPLERS[ensemble.spec.sampler].excess_scatter

    def widened(h0: Interval, lenses: int) -> Interval:
        return _about(math.log(h0.median), math.hypot(_width(h0), excess / max(lenses, 1) ** 0.5))

    for lens in () if ensemble.run.selected else ensemble.run.alone:
        if (others := lens.h0_without) is None:
            continue
        rest = widened(others, count - 1)
        if _sway(widened(joint, count), rest) > 1:
            way = "down" if joint.median < others.median else "up"
            yield (
                f"{printable(lens.name)} sets the joint result: it pulls H0 {way} to "
                f"{figure(joint.median)} from {_words(others)}, which is what the others give. "
                + _advice(lens)
            )
        elif _tension(widened(lens.h0, 1), rest) > 1:
            yield (
                f"{printable(lens.name)} disagrees with the other lenses, which give H0 = "
                f"{_words(others)}. {_advice(lens)}"
            )


def _advice(lens: LensAlone) -> str:
    return (
        f"Alone it gives {_words(lens.h0)}. Check its delays, redshifts and centre, look for a "
        "companion, and quote the result both with it and without it."
    )


def _words(h0: Interval) -> str:
    return f"{figure(h0.median)} ({figure(h0.q16)} to {figure(h0.q84)})"


def _combined(weighted_logs: float, weight: float) -> Interval:
    return _about(weighted_logs / weight, weight**-0.5)


def _about(log: float, sigma: float) -> Interval:
    return Interval(*(math.exp(log + step) for step in (0, -sigma, sigma)))


def _width(h0: Interval) -> float:
    """One standard deviation of ln H0."""
    return max(math.log(h0.q84 / h0.q16) / 2, _LEAST_WIDTH)


def _tension(lens: Interval, others: Interval) -> float:
    """How far the two are apart, as a share of what draws a warning."""
    spread = math.hypot(_width(lens), _width(others))
    return abs(math.log(lens.median / others.median)) / (_DISAGREES * spread)


def _sway(joint: Interval, others: Interval) -> float:
    """How far a lens moves the result of the others, as a share of what draws a warning."""
    enough = max(_SWAYS * _width(joint), _SWAYS_OTHERS * _width(others), _LEAST_SWAY)
    return abs(math.log(joint.median / others.median)) / enough
