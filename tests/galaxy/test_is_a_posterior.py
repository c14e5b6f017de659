"""The galaxy sampler beside a plain statement of its prior and its likelihood."""

import emcee
import numpy as np
import pixrs
import pytest
from helpers.lenses import example
from helpers.smooth_galaxies import COSMOLOGY, DAYS_TIMES_H0, Galaxies, found_quad, lens_of
from pixrs.analysis.galaxy_dynamics import slope
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


def fitted(lens, models, seed=0, **population):
    keys = {"preset": "galaxy", "cosmology": COSMOLOGY, "population": population}
    return pixrs.fit(pixrs.Spec(lenses=[lens], **keys), models=models, seed=seed, threads=1)


def ranks(count, *, mean_slope=2.08):
    """For lenses of the prior, the share of models below the truth, in five quantities."""
    rng, rows = np.random.default_rng(5), []
    for seed in range(count):
        g = rng.normal(rng.normal(mean_slope, 0.08), 0.16)
        images, times, mu = found_quad(float(np.clip(g, 1.4, 2.7)), rng)
        h0, outer = np.exp(rng.uniform(np.log(20), np.log(250))), rng.normal(0, 0.025)
        scale = (1 - outer) * np.exp(rng.normal(0, 0.03))
        days = scale * (times[1:] - times[0]) * DAYS_TIMES_H0 / h0
        moves = rng.normal(size=(5, 2)) @ [1, 1j]
        seen = images + 0.005 * moves[:4] + 0.02 * moves[4]
        lens = lens_of(seen, days + rng.normal(0, 0.5, 3), 0.5, pixrad=8)
        ensemble = fitted(lens, 100, seed, disturbed=0)
        (models,) = ensemble.lenses
        pairs = [
            (ensemble.h0, h0),
            (slope(models), g),
            (models.image_magnifications()[:, 1], mu[1] / scale**2),
            (models.image_delays()[:, 2], days[1]),
            (np.divide(*models.image_magnifications().T[[3, 0]]), mu[3] / mu[0]),
        ]
        rows.append([(np.sum(drawn < truth) + rng.random()) / 101 for drawn, truth in pairs])
    return np.transpose(rows)


def uniformity(shares):
    return np.array([stats.kstest(row, "uniform").pvalue for row in shares])


@pytest.mark.parametrize("count", [24, pytest.param(300, marks=pytest.mark.slow)])
def test_the_truth_s_ranks_are_uniform(count):
    assert uniformity(ranks(count)).min() > 0.005


def test_they_are_not_for_galaxies_of_another_prior():
    h0, slopes, *_ = uniformity(ranks(32, mean_slope=1.7))
    assert max(h0, slopes) < 0.005


@pytest.mark.parametrize("name", ["pg1115", "j1650"])
def test_without_kinematics_a_lens_returns_the_prior_on_its_slope(name):
    (lens,) = pixrs.read_spec(example(name)).lenses
    bare = {"z_lens": lens.z_lens, "sources": lens.sources}
    ensemble = fitted(bare, 1000)
    assert stats.kstest(slope(ensemble.lenses[0]), "norm", (2.08, np.hypot(0.08, 0.16)))[1] > 0.005
    assert stats.kstest(ensemble.mean_slope, "norm", (2.08, 0.08))[1] > 0.005


def test_with_kinematics_it_does_not():
    assert slope(pixrs.fit(example("pg1115")).lenses[0]).std() < 0.06


SLOPE, ERROR, DELAY_ERROR = 2.1, 0.01, 1.0
RIGID = dict.fromkeys(["curvature", "twist", "lopsidedness", "boxiness"], 1e-4)


def by_mcmc(seen, days, magnification_bias):
    """H0, a flux ratio and a magnification of an ellipse with shear, by emcee."""
    unit = abs(seen).mean()

    def log_posterior(p):
        amplitude, log_h0, log_scale = p[:, 0], p[:, 7], p[:, 8]
        quadrupole, shear, source = (p[:, k] + 1j * p[:, k + 1] for k in (1, 3, 5))
        galaxies = Galaxies(SLOPE, amplitude, quadrupole, shear)
        z, times, mu, good = galaxies.solve(source, np.tile(seen / unit, (len(p), 1)), 5)
        scale = np.exp(log_scale)
        to_days = (scale * unit**2 * DAYS_TIMES_H0 / np.exp(log_h0))[:, None]
        squares = ((amplitude - 1) / 0.3) ** 2 + (abs(quadrupole) / (0.12 * (SLOPE - 1))) ** 2
        squares += (abs(shear) / 0.05) ** 2 + (log_scale / 0.03) ** 2
        squares += (abs(z * unit - seen) ** 2).sum(axis=1) / ERROR**2
        squares += ((to_days * (times[:, 1:] - times[:, :1]) - days) ** 2).sum(1) / DELAY_ERROR**2
        logs = magnification_bias * np.log(abs(mu)).mean(axis=1) - squares / 2
        logs = np.where(good.all(axis=1), logs, -np.inf)
        return np.column_stack([logs, np.exp(log_h0), mu[:, 3] / mu[:, 0], mu[:, 0] / scale**2])

    rng = np.random.default_rng(0)
    start = rng.normal([1, 0.12, 0.05, 0.03, -0.04, 0.05, 0.04, np.log(70), 0], 1e-3, (200, 9))
    chain = emcee.EnsembleSampler(200, 9, log_posterior, moves=emcee.moves.DEMove(), vectorize=True)
    chain.random_state = np.random.RandomState(0).get_state()
    chain.run_mcmc(start, 700)
    return chain.get_blobs(discard=300, thin=10, flat=True).T


def test_it_agrees_with_a_plain_mcmc():
    truth = Galaxies(SLOPE, np.ones(1), np.array([0.12 + 0.05j]), np.array([0.03 - 0.04j]))
    ring = np.exp(2j * np.pi * np.arange(16) / 16)[None]
    z, times, _, good = (row[0] for row in truth.solve(np.array([0.05 + 0.04j]), ring, 30))
    times, first = np.unique(times[good].round(8), return_index=True)
    seen, days = z[good][first], (times[1:] - times[0]) * DAYS_TIMES_H0 / 70
    assert len(seen) == 4

    keys = {"position_error": ERROR, "center_error": 0, "external_convergence": 0}
    lens = lens_of(seen, days, DELAY_ERROR, **keys)
    ensemble = fitted(lens, 3000, mean_slope=SLOPE, scatter=0, disturbed=0, **RIGID)
    mu = ensemble.lenses[0].image_magnifications()
    ours = ensemble.h0, mu[:, 3] / mu[:, 0], mu[:, 0]

    def misses(magnification_bias):
        """Between the quantiles, in standard deviations."""
        theirs = by_mcmc(seen, days, magnification_bias)
        own, other = (np.percentile(each, [16, 50, 84], axis=1) for each in (ours, theirs))
        return abs(own - other) / theirs.std(axis=1)

    assert misses(2).max() < 0.15
    assert misses(-8).max() > 0.3  # Another likelihood is told apart.
