"""The cluster sampler's draws are approximate. Here they meet an exact chain, on a small case."""

import numpy as np
import pixrs
import pytest
from pixrs.fitting.preparing import prepare
from pixrs.model.unknowns import Unknowns
from pixrs.posterior.cluster import search
from pixrs.posterior.cluster.draws import draw

ERROR, CHAINS = 0.4, 100


@pytest.fixture(scope="module")
def unknowns(tmp_path_factory):
    path = tmp_path_factory.mktemp("small") / "mock.json"
    pixrs.mock_cluster(path, sources=5, members=0, halos=1, position_error=ERROR, seed=2)
    spec = pixrs.read_spec(path)
    spec = prepare(
        spec.replace(lenses=[spec.lenses[0].replace(pixrad=6, position_error=ERROR)])
    ).spec
    return Unknowns(spec, spec.lenses[0])


def seen(state, masses):
    """The Jacobians at the images, and χ² in their plane with each source where it fits best."""
    data = state.data
    _, ax, ay, xx, xy, yy = np.moveaxis(data.fields(masses), 1, 0)
    strengths = 1 / data.unknowns.source_factors[data.owner]
    a = (
        np.eye(2)
        - np.stack([xx, xy, xy, yy], -1).reshape(*xx.shape, 2, 2) * strengths[:, None, None]
    )
    rays = (data.theta - np.stack([ax, ay], -1) * strengths[:, None])[..., None]
    weights = np.linalg.inv(a @ a + 0.02**2 * np.eye(2)) / ERROR**2
    sums = [np.add.reduceat(each, data.starts, axis=1) for each in (weights, weights @ rays)]
    misses = rays - np.linalg.solve(*sums)[:, data.owner]
    return a, (misses.mT @ weights @ misses).sum(axis=(1, 2, 3))


def quantities(state, masses):
    """The mean of ln |μ|, then κ and the two parts of the shear at each image."""
    a, _ = seen(state, masses)
    mu = -np.log(abs(np.linalg.det(a))).mean(axis=1)
    xx, xy, yy = a[..., 0, 0], a[..., 0, 1], a[..., 1, 1]
    return np.column_stack([mu, xx + yy, xx - yy, xy])


def by_a_chain(tangent, steps):
    """Metropolis, with Crank and Nicolson's proposal about a Gaussian (Cotter et al. 2013)."""
    state, rng = tangent.state, np.random.default_rng(0)
    middle, slopes = state.latent / state.scales, tangent.slopes
    variances, axes = np.linalg.eigh(np.eye(len(middle)) + slopes.T @ slopes)
    root = (axes / np.sqrt(variances)).T

    def evaluated(scores):
        x = middle + scores @ root
        masses = state.prior.values(x * state.scales).masses
        return masses, ((scores**2).sum(1) - (x**2).sum(1) - seen(state, masses)[1]) / 2

    scores, kept = np.zeros((CHAINS, len(middle))), []
    masses, logs = evaluated(scores)
    for step in range(steps):
        size = np.exp(rng.uniform(np.log(0.05), np.log(0.6), (CHAINS, 1)))
        trial = np.sqrt(1 - size**2) * scores + size * rng.normal(size=scores.shape)
        new_masses, new_logs = evaluated(trial)
        moved = new_logs - logs > -rng.exponential(size=CHAINS)
        scores[moved], masses[moved], logs[moved] = trial[moved], new_masses[moved], new_logs[moved]
        if step >= steps // 2 and step % 100 == 0:
            kept.append(quantities(state, masses))
    return np.vstack(kept)


def compared(unknowns, steps):
    """Each quantity's shift in standard deviations, and the ratio of its widths."""
    best = search.find_mode(unknowns, lambda _: None)
    best, _ = mode = search.ready_to_draw(best.state)
    points = draw(mode, np.random.default_rng(0), 1000, None)
    ours = quantities(best.state, points[:, unknowns.masses])
    exact = by_a_chain(best, steps)
    return (ours.mean(0) - exact.mean(0)) / exact.std(0), ours.std(0) / exact.std(0)


def test_the_draws_are_near_the_exact_posterior(unknowns):
    shifts, widths = compared(unknowns, 3000)
    assert np.sqrt(np.mean(shifts**2)) < 0.4
    assert abs(shifts).max() < 0.75
    assert 0.85 < widths.min() < widths.max() < 1.25


def test_without_the_tilt_they_magnify_too_much(unknowns, monkeypatch):
    at = search.Sheet.at
    monkeypatch.setattr(search.Sheet, "at", lambda t: at(t)._replace(slope=0.0, precision=1.0))
    assert compared(unknowns, 1000)[0][0] > 2
