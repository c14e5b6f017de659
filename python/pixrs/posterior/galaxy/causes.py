"""How well the prior explains a lens, and what would mend a poor fit."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pixrs.posterior.galaxy.data import GalaxyData
from pixrs.posterior.galaxy.galaxies import settings
from pixrs.posterior.galaxy.prior import USUAL, Prior
from pixrs.specification import ResolvedLens
from pixrs.specification.distributions import Gaussian
from pixrs.specification.resolved import ResolvedImage, ResolvedMass, ResolvedSource
from pixrs.specification.types import Delay
from pixrs.support.progress import check_cancelled
from pixrs.support.special import chi_squared_tail, normal_cdf

POOR_FIT = 1e-3
"""A lens is named if galaxies of the prior fit as badly less often than this."""

_LOOSE = 0.15  # Einstein radii: an error that lets the centre or an image go where it likes
_COMPANION_RINGS, _COMPANION_ANGLES = (0.5, 1.5, 2.3), 12
_SCORES = np.linspace(-3, 3, 13)  # of the slopes that are tried, in standard deviations
_ALSO_LIKELY = 6.0  # χ² above that of the best mend


class Goodness(NamedTuple):
    chi_squared: float
    degrees_of_freedom: int
    nonlinear: list[float]
    """Of the best galaxy."""

    @property
    def p_value(self) -> float:
        return chi_squared_tail(self.chi_squared, self.degrees_of_freedom)


def goodness(data: GalaxyData, prior: Prior, disturbance: int = USUAL) -> Goodness:
    """χ² of the data and of the galaxy's departures together, at the best of a few slopes."""
    slopes = np.interp(
        normal_cdf(_SCORES), np.cumsum(np.append(0, prior.strata_shares)), prior.edges
    )
    sheets = np.full(len(slopes), min(data.external_convergence.median, 0.5))
    rows = settings(prior, slopes, np.full(len(slopes), disturbance), sheets)
    means, _, _, values = data.kernel().propose(rows)
    values = np.nan_to_num(values, nan=1e12, posinf=1e12) + _SCORES**2
    best = values.argmin()
    return Goodness(float(values[best]), data.degrees_of_freedom, means[best].tolist())


def without_delays(lens: ResolvedLens) -> ResolvedLens:
    sources = (ResolvedSource.derived(s, delays=(), delay_covariance=None) for s in lens.sources)
    return ResolvedLens.derived(lens, sources=tuple(sources))


def likely_causes(data: GalaxyData, prior: Prior) -> str:
    """A sentence or two, from refits with one thing changed."""
    before = goodness(data, prior).chi_squared
    scored: dict[str, tuple[float, str]] = {}
    for kind, cost, lens, advice in _trials(data):
        check_cancelled()
        trial = GalaxyData(data.spec, lens)
        fit = goodness(trial, prior)
        if kind == "companion" and not trial.companion_radii(np.array([fit.nonlinear]))[0, -1] > 0:
            continue
        if kind == "centre":
            x, y = np.array(fit.nonlinear)[trial.center_columns] * (lens.center_error or 0.0)
            advice = advice.format(x=x, y=y)
        score = fit.chi_squared + cost
        if (fit.p_value > POOR_FIT or fit.chi_squared < before / 4) and score < before:
            scored[kind] = min(scored.get(kind, (math.inf, "")), (score, advice))
    ranked = sorted(scored.values())
    likely = [advice for score, advice in ranked[:3] if score < ranked[0][0] + _ALSO_LIKELY]
    if not likely:
        return (
            "No one change mends it. Check the galaxy's centre, the signs of the delays, and "
            "whether a companion galaxy is missing."
        )
    others = f" It could also be {'; or '.join(likely[1:])}." if likely[1:] else ""
    return f"The likely cause is {likely[0]}.{others}"


def _trials(data: GalaxyData) -> Iterator[tuple[str, float, ResolvedLens, str]]:
    """A kind of mend, a cost in χ² for the freedom that it adds, the mended lens and advice."""
    lens, loose = data.lens, _LOOSE * data.radius
    advice = 'the centre, which fits at ({x:+.2f}″, {y:+.2f}″): check it, or widen "center_error"'
    yield "centre", 3, ResolvedLens.derived(lens, center_error=loose), advice

    size = Gaussian(loose, loose, loose)
    for ring in _COMPANION_RINGS:
        for angle in np.arange(_COMPANION_ANGLES) * 2 * np.pi / _COMPANION_ANGLES:
            x, y = ring * data.radius * math.cos(angle), ring * data.radius * math.sin(angle)
            spheres = (
                *lens.isothermal_spheres,
                ResolvedMass.derived(x=x, y=y, einstein_radius=size),
            )
            advice = f'a companion, say near ({x:+.1f}″, {y:+.1f}″): add it to "isothermal_spheres"'
            yield "companion", 5, ResolvedLens.derived(lens, isothermal_spheres=spheres), advice

    for k, source in enumerate(lens.sources):
        for kind, cost, changed, advice in _source_trials(source, loose):
            sources = (*lens.sources[:k], changed, *lens.sources[k + 1 :])
            of = f"{advice} (source {source.name})" if len(lens.sources) > 1 else advice
            yield kind, cost, ResolvedLens.derived(lens, sources=sources), of


def _source_trials(
    source: ResolvedSource, loose: float
) -> Iterator[tuple[str, float, ResolvedSource, str]]:
    delays, images = source.delays, source.images
    if delays:
        advice = 'the sign of the delays, which are positive when "to" arrives after "from"'
        yield "sign", 0, ResolvedSource.derived(source, delays=tuple(map(_turned, delays))), advice
    for k, delay in enumerate(delays if len(delays) > 1 else ()):
        name, before, after = (
            f"the delay from {delay.from_} to {delay.to}",
            delays[:k],
            delays[k + 1 :],
        )
        turned = ResolvedSource.derived(source, delays=(*before, _turned(delay), *after))
        yield "sign", 1, turned, f"the sign of {name}"
        dropped = ResolvedSource.derived(source, delays=(*before, *after), delay_covariance=None)
        yield "delay", 5, dropped, f"{name}, or its error"
    for k, image in enumerate(images):
        moved = (*images[:k], ResolvedImage.derived(image, error=loose), *images[k + 1 :])
        advice = f"the position of image {image.name}"
        yield "position", 8, ResolvedSource.derived(source, images=moved), advice
    if any(image.flux or image.magnification for image in images):
        plain = tuple(ResolvedImage.derived(i, flux=None, magnification=None) for i in images)
        advice = "the fluxes, which microlensing and dust change: widen their errors"
        yield "fluxes", 3, ResolvedSource.derived(source, images=plain), advice


def _turned(delay: Delay) -> Delay:
    return Delay.derived(delay, from_=delay.to, to=delay.from_)
