"""Independent models of one cluster, by randomising and then optimising (Bardsley et al. 2014).

A draw from the linear posterior is moved on to the surface on which the data hold. The draws are
not weighted; docs/clusters.md has the comparison with an exact sampler.
"""

from typing import NamedTuple

import numpy as np

from pixrs.model.lens_set import parity_index
from pixrs.model.rays import LensEquation, Rays
from pixrs.posterior.cluster.data import UNSTATED
from pixrs.posterior.cluster.tangent import Tangent
from pixrs.posterior.cluster.tilt import Mode
from pixrs.support.arrays import Bools, Floats
from pixrs.support.progress import check_cancelled

_STEPS = 25
_LANDED, _CLOSE_ENOUGH = 0.02, 0.3  # rms standard deviations
_ROUNDS = 8


class Models(NamedTuple):
    """The first axis runs over the models."""

    points: Floats
    """The lens's unknowns, with h last."""
    solved: Bools
    """(models, images): where the lens equation has a solution near a listed image."""
    faults: Floats
    """Zero for a model that reached the data, and breaks no stated parity or limit."""


def draw(mode: Mode, random: np.random.Generator, count: int, h: Floats | None) -> Floats:
    """Models, with the least faulty standing in for any that are not found in a few rounds.

    `h` is each one's unknown of that name, if the state holds it.
    """
    points, faults = (
        np.empty((count, mode.tangent.state.data.unknowns.size)),
        np.full(count, np.inf),
    )
    for _ in range(_ROUNDS):
        if not len(wanted := np.flatnonzero(faults)):
            break
        check_cancelled()
        tried = trials(mode, random, len(wanted), None if h is None else h[wanted])
        better = ~(tried.faults >= faults[wanted])
        points[wanted[better]], faults[wanted[better]] = tried.points[better], tried.faults[better]
    return points


def trials(mode: Mode, random: np.random.Generator, count: int, h: Floats | None) -> Models:
    tangent, sheet = mode
    points = sheet.narrowed(random.standard_normal((count, len(tangent.point))))
    if h is not None:
        points[:, tangent.state.prior.h] = h[:, None]
    points -= tangent.normal(
        tangent.across(points - tangent.point) @ tangent.whitening.T @ tangent.whitening
    )
    points, misses = tangent.landed(points, _STEPS, _LANDED)
    models = described(tangent, points)
    return models._replace(faults=models.faults + np.where(misses < _CLOSE_ENOUGH, 0.0, misses))


def described(tangent: Tangent, points: Floats) -> Models:
    """Points as models, with the listed images where the exact lens equation puts them."""
    state = tangent.state
    data, prior, unknowns = state.data, state.prior, state.data.unknowns
    count, latent = len(points), state.latents(points)
    values = prior.values(latent)
    beta, shifts = state.misfit.sources(values, points[:, prior.size :], data.fields(values.masses))
    factors = 1 / values.strengths[:, data.owner].ravel()
    rays = Rays(np.arange(count).repeat(len(data)), beta[:, data.owner].reshape(-1, 2), factors)
    equation, guesses = LensEquation(unknowns, values.masses), (data.theta + shifts).reshape(-1, 2)
    theta, solved = equation.solve(rays, guesses)
    solved &= _is_own(tangent, theta.reshape(count, -1, 2), guesses.reshape(count, -1, 2)).ravel()
    theta = np.where(solved[:, None], theta, guesses)
    times, jacobians = equation.describe(rays, theta)
    days = times.reshape(count, -1) * unknowns.time_scale / values.h[:, None]
    days -= days[:, data.starts[data.owner]]

    models = np.empty((count, unknowns.size))
    models[:, unknowns.masses] = values.masses
    models[:, unknowns.sources[0].start : unknowns.sources[-1].stop] = beta.reshape(count, -1)
    models[:, unknowns.images] = np.column_stack([theta, days.ravel(), jacobians]).reshape(
        count, -1
    )
    if unknowns.redshifts.stop > unknowns.redshifts.start:
        models[:, unknowns.redshifts] = prior.redshifts.values(latent[:, prior.z])
    models[:, -1] = values.h
    parities = parity_index(jacobians).reshape(count, -1)
    faults = ((data.parities != UNSTATED) & (parities != data.parities)).sum(axis=1)
    faults += (data.limited.of(days) < data.least_days).sum(axis=1)
    return Models(models, solved.reshape(count, -1), faults.astype(float))


def _is_own(tangent: Tangent, theta: Floats, guesses: Floats) -> Bools:
    """Which solutions are nearer to their own guess than to that of another image of the source."""
    data = tangent.state.data
    moved = np.linalg.norm(theta - guesses, axis=-1)
    own = np.ones(moved.shape, dtype=bool)
    start, count = data.starts[data.owner], data.counts[data.owner]
    for gap in range(1, data.counts.max()):
        other = start + (np.arange(len(data)) - start + gap) % count
        own &= moved <= np.linalg.norm(theta - guesses[:, other], axis=-1)
    return own
