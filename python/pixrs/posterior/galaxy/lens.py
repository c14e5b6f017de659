"""All that is worked out for one lens before the lenses are joined."""

from dataclasses import dataclass

import numpy as np

from pixrs.posterior.galaxy import causes
from pixrs.posterior.galaxy.causes import POOR_FIT, Goodness, goodness
from pixrs.posterior.galaxy.data import CANDLE_ERROR, GalaxyData
from pixrs.posterior.galaxy.evidence import Evidence
from pixrs.posterior.galaxy.galaxies import Maker
from pixrs.posterior.galaxy.particles import Effort, Particles, sample
from pixrs.posterior.galaxy.pixels import Renderer
from pixrs.posterior.galaxy.prior import DISTURBANCES, Prior
from pixrs.specification import ResolvedLens
from pixrs.specification.distributions import law
from pixrs.support.errors import InfeasibleError
from pixrs.support.special import chi_squared_tail
from pixrs.support.text import listing

_HOPELESS = 1e-6  # even for the most disturbed galaxies
_FEW_DRAWS = 50
_LEAST_OUTLIERS = 1e-6  # so that no H0 is impossible


@dataclass(frozen=True)
class SampledLens:
    evidence: Evidence
    renderer: Renderer
    fit: Goodness
    measures_h0: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def sampled_lens(
    data: GalaxyData,
    fit: Goodness,
    prior: Prior,
    effort: Effort,
    random: np.random.Generator,
    *,
    has_peers: bool,
) -> SampledLens:
    """`has_peers` says whether other, sound lenses measure H0, so that this one can be spared."""
    whole, spec, lens, warnings = data, data.spec, data.lens, []
    poor = f"{lens.name} is not explained by the prior ({_chi(fit)})."
    if fit.p_value < POOR_FIT:
        poor += f" {causes.likely_causes(data, prior)}"
        if has_peers and data.has_delays:
            data = GalaxyData(spec, causes.without_delays(lens))
        elif goodness(data, prior, len(DISTURBANCES) - 1).p_value < _HOPELESS:
            raise InfeasibleError(f"No model fits. {poor}")
        warnings.append(poor)

    maker = Maker(data, prior)
    particles = sample(maker, effort, random)
    if particles is None and has_peers and data.has_delays:
        maker = Maker(data := GalaxyData(spec, causes.without_delays(lens)), prior)
        particles = sample(maker, effort, random)
    if particles is None:
        raise InfeasibleError(f"No model fits. {poor if warnings else _too_strict(lens)}")
    if data is not whole:
        warnings = [
            f"{poor if warnings else _too_strict(lens)} Its delays were left out of the fit."
        ]
    elif warnings:
        warnings = [f"{poor} It was fitted as a disturbed galaxy, and its errors may be too small."]
    if particles.effective < _FEW_DRAWS:
        warnings.append(
            f"{lens.name}: its models rest on about {particles.effective:.0f} independent draws, "
            "so its intervals are rough. Check its parities, its order and its smallest errors."
        )
    if lens.kinematics:
        chi_squared, apertures = (
            _dispersions_chi_squared(lens, particles, prior),
            len(lens.kinematics),
        )
        fit = Goodness(fit.chi_squared + chi_squared, fit.degrees_of_freedom + apertures, [])
        if chi_squared_tail(chi_squared, apertures) < POOR_FIT:
            warnings.append(
                f"{lens.name}: its velocity dispersion is not that of a galaxy with these images "
                f"(χ² = {chi_squared:.0f}). Check the aperture, the light and the redshifts."
            )
    outliers = max(prior.population.outliers if has_peers else 0, _LEAST_OUTLIERS)
    return SampledLens(
        Evidence(maker, particles, outliers),
        Renderer(data),
        fit,
        data.has_delays and lens.has_measured_delay,
        _notes(whole),
        tuple(warnings),
    )


def _chi(fit: Goodness) -> str:
    return f"χ² = {fit.chi_squared:,.0f} for {fit.degrees_of_freedom} degrees of freedom"


def _too_strict(lens: ResolvedLens) -> str:
    return (
        f"{lens.name}: no galaxy with κ ≥ 0 makes its images with the stated parities, order, "
        'delays and magnifications. Check them, or drop "parity" and set "order" to "auto".'
    )


def _dispersions_chi_squared(lens: ResolvedLens, particles: Particles, prior: Prior) -> float:
    """Against what the images and the prior predict, with the spread of that."""
    weights = particles.weights * prior.strata_shares[particles.seeds.stratum]
    weights /= weights.sum()
    predicted = particles.scalable.dispersions * np.exp(particles.seeds.log_scale / 2)[:, None]
    mean = weights @ predicted
    covariance = (predicted - mean).T * weights @ (predicted - mean)
    covariance += np.diag([each.error**2 for each in lens.kinematics])
    misses = mean - [each.km_s for each in lens.kinematics]
    return float(misses @ np.linalg.solve(covariance, misses))


def _notes(data: GalaxyData) -> tuple[str, ...]:
    name, notes = data.lens.name, []
    for source, delays in zip(data.sources, data.delays, strict=True):
        names = source.image_names
        if pairs := [f"{names[m.earlier]} to {names[m.later]}" for m in delays.redundant]:
            notes.append(
                f"{name}: the delays {listing(pairs)} follow from more precise ones, and are not "
                'counted twice. Give "delay_covariance" if the paper has it.'
            )
        bare = (d.error is None and not isinstance(d.days, tuple) for d in source.delays)
        if any(bare) and not delays.correlated:
            notes.append(f'{name}: a delay with no "error" is taken as exact.')
        if any(i.magnification and law(i.magnification).fixed for i in source.images):
            notes.append(f"{name}: a magnification with no error is given {CANDLE_ERROR:.0%}.")
    return tuple(dict.fromkeys(notes))
