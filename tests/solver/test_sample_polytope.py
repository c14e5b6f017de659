"""`sample_polytope` with Algorithm S."""

import signal
import sys
import threading
import time

import numpy as np
import pixrs
import pytest
from scipy import optimize, sparse, stats

# The three-dimensional example of Coles (2008).
A = np.array([[1, 1, 1], [0.06, 0.07, 0.08], [0, 1, -1]])
B = np.array([25_000, 1620, 6000])


def test_the_papers_simplex_gives_feasible_points():
    points = pixrs.sample_polytope(A, B, samples=50_000)
    assert points.shape == (50_000, 3)
    assert points.min() >= 0
    assert (points @ A.T <= B + 1e-6).all()
    assert len(np.unique(points[:, 0])) == 50_000


def plain_algorithm_s(corners, count, rng, line_draw):
    """The algorithm on the paper's simplex, with the best vertex picked from a list of them all."""
    rows, limits = np.vstack([A, -np.eye(3)]), np.append(B, np.zeros(3))
    points = [corners.mean(axis=0)]
    for vertex in corners[np.argmax((rng.random((count, 3)) - 0.5) @ corners.T, axis=1)]:
        rates = rows @ (points[-1] - vertex)
        longest = ((limits - rows @ vertex)[rates > 0] / rates[rates > 0]).min()
        points.append(vertex + longest * line_draw(rng.random()) * (points[-1] - vertex))
    return np.array(points[20::10])


def test_the_points_are_distributed_as_those_of_a_plain_implementation():
    rng = np.random.default_rng(0)
    optima = [optimize.linprog(c, A, B).x for c in rng.normal(size=(300, 3))]
    corners = np.unique(np.round(optima, 6), axis=0)
    points = pixrs.sample_polytope(A, B, samples=20_000)[::10]

    def agreement(line_draw):
        known = plain_algorithm_s(corners, 20_000, rng, line_draw)
        return stats.ks_2samp(points, known).pvalue.min()

    assert agreement(lambda u: u) > 0.003
    assert agreement(lambda u: u**1.3) < 1e-6


def test_the_seed_decides_the_points_and_the_threads_do_not():
    first, again, other = (
        pixrs.sample_polytope(A, B, samples=300, seed=seed, threads=threads)
        for seed, threads in [(1, 1), (1, 3), (2, 1)]
    )
    assert (first == again).all()
    assert (first != other).all()
    assert (pixrs.sample_polytope(A, B, samples=40, seed=1) == first[:40]).all()


def test_arguments_are_read_as_linprog_reads_them():
    bounds = [(None, 2), (-1, None), (0.5, 0.5)]
    points = pixrs.sample_polytope([[-1, 0, 0]], 3, sparse.csr_array([[1, 1, 2]]), [1], bounds)
    assert points @ [1, 1, 2] == pytest.approx(1, abs=1e-9)
    assert (points[:, 2] == 0.5).all()
    assert (points[:, 0].min(), points[:, 0].max()) == pytest.approx((-3, 1), abs=0.05)
    box = pixrs.sample_polytope(None, None, bounds=optimize.Bounds([0, 5], [1, 7]))
    assert box.mean(axis=0) == pytest.approx([0.5, 6], abs=0.15)


@pytest.mark.parametrize("unit", [1e-10, 1e10])
def test_the_size_of_the_numbers_does_not_matter(unit):
    points = pixrs.sample_polytope(A[:2], unit * B[:2], A[2:], unit * B[2:], samples=200)
    known = pixrs.sample_polytope(A[:2], B[:2], A[2:], B[2:], samples=200)
    assert points / unit == pytest.approx(known, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("sampler", ["S", "uniform"])
def test_a_narrow_range_far_from_zero_keeps_its_width(sampler):
    bounds = [(1e9, 1e9 + 1), (-5 - 1e-9, -5)]
    points = pixrs.sample_polytope([[1, 0]], [1e9 + 0.5], bounds=bounds, sampler=sampler)
    assert np.ptp(points, axis=0) == pytest.approx([0.5, 1e-9], rel=0.05)
    assert points[:, 0].mean() - 1e9 == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"b_ub": [-1, 1, 1]}, pixrs.InfeasibleError, "no point"),
        ({"bounds": (2, 1)}, pixrs.InfeasibleError, "no point"),
        ({"bounds": [(0, 1), (None, 1), (0, 1)]}, pixrs.SpecError, "nothing limits unknown 1"),
        ({"b_ub": [1, 2]}, pixrs.SpecError, "b_ub: expected a number for each of the 3 rows"),
        ({"b_ub": [1, 2, np.nan]}, pixrs.SpecError, "b_ub"),
        ({"A_ub": [[1, 2], [3]]}, pixrs.SpecError, "A_ub"),
        ({"A_ub": [[1, 2], [3, np.inf], [0, 1]]}, pixrs.SpecError, "A_ub"),
        ({"A_eq": [[1, 2]], "b_eq": [1]}, pixrs.SpecError, "3 columns, but A_eq has 2"),
        ({"A_eq": [[1, 2, 3]]}, pixrs.SpecError, "given together"),
        ({"bounds": [(0, 1), (0, 1)]}, pixrs.SpecError, "bounds"),
        ({"bounds": "wide"}, pixrs.SpecError, "bounds"),
        ({"samples": 0}, pixrs.SpecError, "samples"),
        ({"samples": 10**15}, pixrs.SpecError, "memory"),
        ({"seed": -1}, pixrs.SpecError, "seed"),
        ({"threads": 0}, pixrs.SpecError, "threads"),
        ({"sampler": "gibbs"}, pixrs.SpecError, "sampler"),
    ],
)
def test_bad_arguments_get_a_clear_error(arguments, error, words):
    with pytest.raises(error, match=words):
        pixrs.sample_polytope(**{"A_ub": A, "b_ub": B} | arguments)


def test_a_long_solve_releases_the_gil_and_answers_a_signal():
    """Unbroken, the set-up of this polytope is one call into the extension of several minutes."""
    rows = np.random.default_rng(0).normal(size=(2000, 1200))
    in_solver = threading.Event()

    def interrupt():
        # Python can see a thread that waits in the extension only if the GIL is free.
        for _ in range(3000):
            time.sleep(0.02)
            if sys._current_frames()[threading.main_thread().ident].f_code.co_name == "finder":
                in_solver.set()
                break
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        pixrs.sample_polytope(rows, np.ones(2000), bounds=(-1, 1), threads=1)
    assert in_solver.is_set()
    assert raised.traceback[-1].name == "finder"
