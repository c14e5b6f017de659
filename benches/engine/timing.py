"""Seconds for each model, in the steady state, and the peak memory of the process."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pixrs import _core
from pixrs.presentation.terminal import print_sections, table
from pixrs.solver import next_size
from pixrs.solver.programs import to_native

SEED = 0
SECONDS = 3.0
"""How long each solver is timed for, or for `FEWEST` models if that takes longer."""
FEWEST = 2
HIGHS_METHODS = {
    "interior": {"solver": "ipm", "run_crossover": "off"},
    "primal": {"solver": "simplex", "simplex_strategy": 4},
    "dual": {"solver": "simplex", "simplex_strategy": 1},
}


@dataclass(frozen=True)
class Timing:
    method: str
    seconds: float
    megabytes: float
    optima: list[float]
    """The greatest values of the first objectives."""


def apart(function, *args, **keys):
    """Call a function in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args, **keys).result()


def peak_megabytes():
    # On Linux, getrusage would count the parent's peak too.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def time_pixrs(case, method=None):
    """Finds vertices and walks the chain, as a fit does on one thread."""
    native = to_native(case.polytope())
    finder, chain = _core.VertexFinder(native, _core.cores(), method), _core.Chain(native, SEED)
    optima, seconds, size = [], 0.0, 1
    while seconds < SECONDS or chain.steps < FEWEST:
        size += -size % finder.lanes
        first, started = chain.steps, time.perf_counter()
        vertices = finder.vertices(SEED, first, size, 1)
        chain.walk(vertices)
        seconds += (taken := time.perf_counter() - started)
        optima += [native.objective(SEED, first + k) @ vertex for k, vertex in enumerate(vertices)]
        size = next_size(size, taken)
    return Timing(finder.method, seconds / chain.steps, peak_megabytes(), optima)


def time_highs(case):
    """The fastest of three methods. A method is given up once it is sure to lose."""
    from helpers.highs import STATUS, Highs

    polytope = case.polytope()
    native, highs = to_native(polytope), Highs(polytope, solver="ipm")
    solver, best = highs.solver, Timing("", np.inf, 0.0, [])
    # The simplex methods start warm, at the optimum of an objective that is not timed.
    highs.greatest(native.objective(SEED + 1, 0))
    basis = solver.getBasis()
    for method, options in HIGHS_METHODS.items():
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.setBasis(basis)
        optima, seconds = [], 0.0
        while seconds < SECONDS or len(optima) < FEWEST:
            if method == "interior":
                solver.clearSolver()
            allowed = max(FEWEST * best.seconds, 2 * SECONDS) - seconds
            solver.setOptionValue("time_limit", solver.getRunTime() + max(allowed, 0.0))
            objective, started = native.objective(SEED, len(optima)), time.perf_counter()
            status = highs.solve(objective)
            seconds += time.perf_counter() - started
            if status != STATUS.kOptimal:
                break
            optima.append(-solver.getObjectiveValue())
        else:
            if seconds / len(optima) < best.seconds:
                best = Timing(method, seconds / len(optima), peak_megabytes(), optima)
    return best


def disagreement(case, ours, theirs):
    """The largest relative difference between two lists of optima, which must be small."""
    worst = max(abs(a - b) / (1 + abs(b)) for a, b in zip(ours, theirs, strict=False))
    if not worst < 1e-6:
        sys.exit(f"{case}: the optima differ by {worst:.1e}")
    return worst


def milliseconds(timing):
    value = 1e3 * timing.seconds
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def show(title, headers, rows):
    print(f"\n{title}")
    print_sections([table(headers, rows)])
    sys.stdout.flush()
