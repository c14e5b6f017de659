"""Each lens's own H0, whether the lenses agree, and where the error on H0 comes from."""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist

import numpy as np

from pixrs.model.galaxy_findings import ErrorBudget, GalaxyFindings, GalaxyFit, Interval
from pixrs.posterior.galaxy.evidence import Evidence, log_h0_axis
from pixrs.posterior.galaxy.joint import Joint
from pixrs.posterior.galaxy.lens import SampledLens
from pixrs.posterior.galaxy.prior import H0_LIMITS, USUAL, Prior
from pixrs.specification.cosmology import DELAY_SCALE, SPEED_OF_LIGHT
from pixrs.support.arrays import Floats
from pixrs.support.special import chi_squared_tail

_LEVELS = [0.5, NormalDist().cdf(-1), NormalDist().cdf(1)]
_FARTHEST = 1e-9
_FALSE_ALARMS = 0.01  # for a whole sample of sound lenses


def findings(
    lenses: Sequence[SampledLens], prior: Prior, log_likelihood: Floats, joint: Joint
) -> GalaxyFindings:
    measuring = [lens.evidence for lens in lenses if lens.measures_h0]
    fits = tuple(_fit(lens, prior, log_likelihood, len(measuring)) for lens in lenses)
    agreement = None
    if (count := len(measuring)) > 1:
        # Each tension is against the rest, so their squares have a degree of freedom too many.
        total = sum(fit.tension**2 for fit in fits if fit.tension is not None)
        agreement = chi_squared_tail(total * (count - 1) / count, count - 1)
    is_free = bool(measuring) and len(joint.log_h0) > 1
    return GalaxyFindings(fits, _budget(measuring, prior, joint) if is_free else None, agreement)


def disagreements(found: GalaxyFindings, joint: Joint) -> Iterator[str]:
    """Warnings for the lenses whose H0 is not that of the others, or not the stated one."""
    measuring = [fit for fit in found.lenses if fit.h0 or fit.tension is not None]
    limit = -NormalDist().inv_cdf(_FALSE_ALARMS / 2 / max(len(measuring), 1))
    shared = joint.h0_quantiles([0.5])[0]
    for fit in measuring:
        own = f"H0 = {fit.h0.median:.0f}" if fit.h0 else "an H0 beyond the prior's limits"
        if fit.tension is not None and abs(fit.tension) > limit:
            yield (
                f"{fit.name} disagrees with the other lenses by {abs(fit.tension):.1f}σ: it gives "
                f"{own}, they give {fit.h0_without:.1f}, and all together {shared:.1f}. Look for "
                "a companion galaxy or a group round it, and check its centre, its delays and its "
                "redshifts. Where it cannot have the joint H0, its models leave their delays free."
            )
        elif fit.h0 and len(measuring) == 1:
            side = fit.h0.q84 if shared > fit.h0.median else fit.h0.q16
            if math.log(shared / fit.h0.median) / math.log(side / fit.h0.median) > limit:
                yield (
                    f"{fit.name} alone gives {own}, which is far from the stated {shared:.0f}. "
                    'Its models may not have its delays. Check them, or leave "h0" out.'
                )


def _fit(lens: SampledLens, prior: Prior, log_likelihood: Floats, measuring: int) -> GalaxyFit:
    evidence, particles = lens.evidence, lens.evidence.particles
    h0 = distance = tension = without = None
    if lens.measures_h0:
        table = prior.strata_given(prior.mean_slopes) @ evidence.fitting
        if table.any():
            own = Joint(prior, np.log(table / table.max() + 1e-12), H0_LIMITS)
            h0 = Interval(*own.h0_quantiles(_LEVELS))
            length = lens.renderer.unknowns.time_scale / DELAY_SCALE * SPEED_OF_LIGHT
            distance = Interval(length / h0.median, length / h0.q84, length / h0.q16)
        if measuring > 1:
            others = Joint(prior, log_likelihood - evidence.log_likelihood(), H0_LIMITS)
            tension, without = _tension(table, others), others.h0_quantiles([0.5])[0]
    weights = particles.weights * prior.strata_shares[particles.seeds.stratum]
    return GalaxyFit(
        name=evidence.maker.data.lens.name,
        h0=h0,
        time_delay_distance=distance,
        chi_squared=lens.fit.chi_squared,
        degrees_of_freedom=lens.fit.degrees_of_freedom,
        p_value=lens.fit.p_value,
        disturbed=float(weights @ (particles.seeds.disturbance > USUAL) / weights.sum()),
        tension=tension,
        h0_without=without,
        effective_draws=particles.effective,
        arrangements=particles.arrangements,
    )


def _tension(table: Floats, others: Joint) -> float:
    """From the chance that the lens's H0 is above the others', given the slope that they share."""
    above = np.cumsum(table[:, ::-1], axis=1)[:, ::-1] - table / 2
    higher = (others.chances * (others.onto[0] @ above @ others.onto[1].T)).sum()
    whole = others.chances.sum(axis=1) @ others.onto[0] @ table.sum(axis=1)
    chance = higher / whole if whole > 0 else 1.0
    return NormalDist().inv_cdf(min(max(chance, _FARTHEST), 1 - _FARTHEST))


def _budget(measuring: Sequence[Evidence], prior: Prior, joint: Joint) -> ErrorBudget:
    total, shared = _variances(joint.chances, joint.log_h0)
    strata = joint.chances.sum(axis=1) @ prior.strata_given(joint.mean_slopes)
    axis, precision = log_h0_axis(prior), 0.0
    for evidence in measuring:
        if evidence.fitting.any():
            whole, by_slope = _variances(strata[:, None] * evidence.fitting, axis)
            precision += 1 / max(whole - by_slope, 1e-8)
    data = min(1 / precision, total) if precision else total
    return ErrorBudget(*map(math.sqrt, (total, data, total - data, min(shared, total - data))))


def _variances(weights: Floats, values: Floats) -> tuple[float, float]:
    """Of `values`, which belong to the columns; and of their mean in each row."""
    weights = weights / weights.sum()
    rows, offsets = weights.sum(axis=1), values - weights.sum(axis=0) @ values
    between = ((weights @ offsets) ** 2 / np.maximum(rows, 1e-300)).sum()
    return float(weights.sum(axis=0) @ offsets**2), float(between)
