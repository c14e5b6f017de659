"""The galaxy posterior: beside a parametric fit, and as the sample grows."""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pixrs
from helpers.lenses import example
from pixrs.fitting.preparing import prepare
from pixrs.posterior.galaxy.sampler import GalaxyPosterior
from threadpoolctl import threadpool_limits
from timing import apart, peak_megabytes, show

WALKERS, STEPS = 32, 4000


def quad():
    """PG 1115+080, from its positions and delays alone."""
    spec = pixrs.read_spec(example("pg1115"))
    return spec.replace(lenses=[spec.lenses[0].replace(kinematics=(), light=None)])


def timed_fit(spec, threads):
    """The ensemble, the seconds, and the peak megabytes. Imports are not timed."""
    with warnings.catch_warnings(action="ignore", category=pixrs.PixrsWarning):
        pixrs.fit(quad(), seed=1, progress=False)
        started = time.perf_counter()
        ensemble = pixrs.fit(spec, threads=threads, progress=False)
    return ensemble, time.perf_counter() - started, peak_megabytes()


def by_pixrs():
    """Effective samples of H0, seconds, and H0's quantiles. The worth is measured over seeds."""
    ensemble, seconds, _ = timed_fit(quad().replace(models=1000), 1)
    specs = (prepare(quad(), seed=seed).spec for seed in range(1, 41))
    means = [np.log(GalaxyPosterior(spec, None).h0(1000)).mean() for spec in specs]
    worth = min(np.log(ensemble.h0).var() / np.var(means, ddof=1), 1000)
    return worth, seconds, np.percentile(ensemble.h0, [16, 50, 84])


def by_emcee():
    """The same for a power law with shear. The rays' misses are weighted by the magnification
    matrix, which spares it from solving the lens equation, and its burn-in is not timed."""
    import emcee
    from lenstronomy.LensModel.lens_model import LensModel

    spec = prepare(quad()).spec
    (lens,), model = spec.lenses, LensModel(["EPL_NUMBA", "SHEAR"])
    x, y = lens.sources[0].positions.T
    unit = spec.time_scale(lens) * pixrs.specification.H0_TIMES_HUBBLE_TIME
    names = ["theta_E", "gamma", "e1", "e2", "center_x", "center_y"]
    means = np.array([1.15, 2.08, 0, 0, 0, 0, 0, 0, np.log(70)])
    widths = np.array([0.3, 0.18, 0.12, 0.12, 0.01, 0.01, 0.05, 0.05, 1])

    def misses(p):
        keys = [dict(zip(names, p, strict=False)), {"gamma1": p[6], "gamma2": p[7]}]
        rays = np.transpose(model.ray_shooting(x, y, keys))[..., None]
        inverse = np.linalg.inv(
            np.eye(2) - np.transpose(model.hessian(x, y, keys)).reshape(4, 2, 2)
        )
        weights = inverse @ inverse
        beta = np.linalg.solve(weights.sum(0), (weights @ rays).sum(0))
        days = model.fermat_potential(x, y, keys, *beta[:, 0]) * unit / np.exp(p[8])
        delays = (days[[1, 3]] - days[0] - [9.9, 18.8]) / [1.1, 1.6]
        shifts = (inverse @ (rays - beta)).ravel() / lens.position_error
        return np.concatenate([shifts, delays, (p - means) / widths])

    def log_posterior(p):
        return (
            -(misses(p) ** 2).sum() / 2 if 1.2 < p[1] < 2.8 and abs(p[2:4]).max() < 0.5 else -np.inf
        )

    from scipy.optimize import least_squares

    best = least_squares(misses, means + np.array([0, 0, 0.05, 0, 0, 0, -0.05, 0.08, 0]))
    rng = np.random.default_rng(0)
    start = rng.multivariate_normal(best.x, np.linalg.inv(best.jac.T @ best.jac) / 4, WALKERS)
    chain = emcee.EnsembleSampler(WALKERS, len(means), log_posterior)
    chain.random_state = np.random.RandomState(0).get_state()
    with threadpool_limits(1):
        state = chain.run_mcmc(start, STEPS // 4)
        chain.reset()
        started = time.perf_counter()
        chain.run_mcmc(state, STEPS)
    seconds, worth = (
        time.perf_counter() - started,
        WALKERS * STEPS / chain.get_autocorr_time(tol=0)[8],
    )
    return worth, seconds, np.exp(np.percentile(chain.get_chain()[..., 8], [16, 50, 84]))


def against_emcee():
    results = {"pixrs": apart(by_pixrs), "lenstronomy, emcee": apart(by_emcee)}
    rates = [worth / seconds for worth, seconds, _ in results.values()]
    rows = [
        [
            name,
            f"{worth:,.0f}",
            f"{seconds:.2f}",
            f"{rate:,.1f}",
            "{1:.0f} ({0:.0f} to {2:.0f})".format(*h0),
        ]
        for (name, (worth, seconds, h0)), rate in zip(results.items(), rates, strict=True)
    ]
    show(
        "H0 of PG 1115+080, on one thread", ["code", "effective", "seconds", "a second", "H0"], rows
    )
    print(f"pixrs gives {rates[0] / rates[1]:,.0f}× as many a second")


def seconds_and_megabytes(keys, threads=None):
    return timed_fit(pixrs.Spec(**keys), threads)[1:]


def samples():
    with tempfile.TemporaryDirectory() as folder:
        errors = {"position_error": 0.005, "delay_error": 1.0, "dispersion_error": 0.05}
        pixrs.mock(path := Path(folder, "mock.json"), lenses=50, progress=False, **errors)
        mocks = pixrs.read_spec(path)

    def sample(count, models):
        # Quads come first, so a stride of 27 mixes them with the doubles.
        lenses = [mocks.lenses[27 * k % 50].replace(name=f"lens {k}") for k in range(count)]
        return mocks.replace(lenses=lenses, models=models)

    runs = [(quad().replace(models=1000), 1), (sample(16, 1000), 1), (sample(16, 1000), None)]
    rows = []
    for spec, threads in [*runs, (sample(100, 200), None), (sample(1000, 200), None)]:
        seconds, megabytes = apart(seconds_and_megabytes, spec.to_dict(), threads)
        sizes = [f"{len(spec.lenses):,}", f"{spec.models:,}", str(threads or "all")]
        rows.append([*sizes, f"{seconds:.2f}", f"{megabytes:,.0f}"])
    show("The galaxy preset", ["lenses", "models", "threads", "seconds", "peak MB"], rows)
