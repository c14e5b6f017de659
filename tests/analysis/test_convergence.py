import warnings

import numpy as np
import pytest
from pixrs.analysis.convergence import Convergence


def autoregressive(correlation, chains, length, seed=0):
    """Stationary chains of unit variance, one to a column."""
    draws = np.random.default_rng(seed).normal(size=(length, chains))
    for i in range(1, length):
        draws[i] = correlation * draws[i - 1] + np.sqrt(1 - correlation**2) * draws[i]
    return draws


def measure(draws):
    return Convergence.of(draws.ravel(), draws.shape[1])


@pytest.fixture(scope="module")
def arviz():
    with warnings.catch_warnings(action="ignore"):
        return pytest.importorskip("arviz")


@pytest.mark.parametrize("correlation", [-0.6, 0, 0.5, 0.98])
@pytest.mark.parametrize(("chains", "length"), [(1, 200), (2, 4), (4, 11), (8, 25), (4, 1000)])
@pytest.mark.parametrize("shape", [np.exp, np.round], ids=["skewed", "tied"])
def test_agrees_with_arviz(arviz, correlation, chains, length, shape):
    draws = shape(3 * autoregressive(correlation, chains, length))
    found = measure(draws)
    assert found.ess_bulk == pytest.approx(arviz.ess(draws.T, method="bulk"))
    assert found.ess_tail == pytest.approx(arviz.ess(draws.T, method="tail", prob=(0.05, 0.95)))
    # ArviZ gives no R-hat for one chain, and none that is finite for stuck ones.
    if chains > 1 and length > 4:
        assert found.r_hat == pytest.approx(arviz.rhat(draws.T, method="rank"))


def test_effective_size_of_a_known_process():
    found = measure(autoregressive(0.5, 4, 10_000))
    assert found.ess_bulk == pytest.approx(40_000 / 3, rel=0.06)
    assert not found.poor


@pytest.mark.parametrize(("correlation", "chains"), [(0.5, 1), (0.2, 8)])
def test_sound_runs_of_the_default_length_are_seldom_called_poor(correlation, chains):
    runs = [measure(autoregressive(correlation, chains, 200 // chains, s)) for s in range(200)]
    assert np.mean([run.poor for run in runs]) < 0.04


@pytest.mark.parametrize(
    "spoil",
    [
        lambda draws: draws + np.array([1, 0, 0, 0]),
        lambda draws: draws * np.array([3, 1, 1, 1]),
        lambda draws: draws[:, :1] + np.linspace(0, 2, len(draws))[:, None],
        lambda draws: draws * 0 + np.arange(4),
    ],
    ids=["shifted", "wider", "drifting", "stuck"],
)
def test_chains_that_disagree_are_unmixed(spoil):
    draws = autoregressive(0.2, 4, 500)
    assert not measure(draws).unmixed
    found = measure(spoil(draws))
    assert found.unmixed
    assert found.poor
    assert np.isfinite([found.r_hat, found.ess_bulk, found.ess_tail]).all()


def test_a_slow_chain_is_scarce():
    assert measure(autoregressive(0.97, 1, 200)).scarce


def test_an_unfinished_last_round_is_left_out():
    values = autoregressive(0.3, 4, 51).ravel()
    assert Convergence.of(values[:-1], 4).ess_bulk == Convergence.of(values[:-4], 4).ess_bulk


@pytest.mark.parametrize(
    ("values", "chains"),
    [(np.full(100, 13.7), 1), (np.zeros(100), 4), (np.arange(31.0), 8), (np.empty(0), 1)],
)
def test_nothing_to_measure(values, chains):
    assert Convergence.of(values, chains) is None
