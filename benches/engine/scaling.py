"""How the time for a model changes with the threads and with the number of lenses."""

import sys
import time

import numpy as np
from cases import Case
from pixrs import _core
from pixrs.solver import next_size
from pixrs.solver.programs import to_native
from timing import SEED, apart, milliseconds, show, time_pixrs

ROUNDS = 7


def one_and_two(case, shared_pivot=False):
    """Median seconds a model on one thread and on two, and their median ratio, over rounds in
    which both find the same vertices. A round is as long as one of a fit's tasks."""
    finder = _core.VertexFinder(to_native(case.polytope()), 2, "tableau" if shared_pivot else None)
    size, rounds = 1 if shared_pivot else 2, []
    for first in range(0, 1000 * (ROUNDS + 1), 1000):
        found, seconds = [], []
        for count in (1, 2):
            started = time.perf_counter()
            found.append(finder.vertices(SEED, first, size, count))
            seconds.append(time.perf_counter() - started)
        if not np.array_equal(*found):
            sys.exit(f"{case}: the threads changed a vertex")
        rounds.append([seconds[0] / size, seconds[1] / size, seconds[0] / seconds[1]])
        size = 1 if shared_pivot else -(-next_size(size, seconds[1]) // 2) * 2
    return np.median(rounds[1:], axis=0)


def threads():
    results = {
        "eleven": apart(one_and_two, Case("eleven")),
        "b1608, pixrad 20": apart(one_and_two, Case("b1608", 20)),
        # As in the set-up of a map of this size that has no interior, and so needs the tableau.
        "b1608, pixrad 16, sharing each pivot": apart(one_and_two, Case("b1608", 16), True),
    }
    rows = [
        [label, f"{1e3 * one:,.0f}", f"{1e3 * two:,.0f}", f"{gain:.2f}×"]
        for label, (one, two, gain) in results.items()
    ]
    show("For each model", ["case", "one thread, ms", "two, ms", "gain"], rows)


def lenses():
    timings = {
        count: apart(time_pixrs, Case("eleven", lenses=count)) for count in (1, 3, 11, 33, 110)
    }
    rows = [
        [
            str(count),
            milliseconds(timing),
            f"{timing.seconds / timings[11].seconds:.2f}×",
            f"{timing.megabytes:.0f}",
            f"{timing.megabytes / timings[11].megabytes:.1f}×",
        ]
        for count, timing in timings.items()
    ]
    show(
        "The eleven lenses, repeated",
        ["lenses", "ms a model", "of eleven's", "MB", "of eleven's"],
        rows,
    )
    return timings
