"""The uniform sampler against known distributions, with Algorithm S as the negative control."""

import numpy as np
import pixrs
import pytest
from helpers.highs import worst_miss
from helpers.lenses import example
from pixrs.analysis.convergence import Convergence
from pixrs.fitting.preparing import prepare
from pixrs.fitting.samplers import start_sampler
from pixrs.solver.linprog import linprog_polytope
from pixrs.solver.polytope import Polytope
from scipy import stats

SAMPLES = 4000
FREE = (None, None)


def follows(values, distribution):
    """Whether every column passes a Kolmogorov-Smirnov test, as if worth half its length."""
    columns = values.reshape(len(values), -1).T
    distance = max(stats.kstest(column, distribution.cdf).statistic for column in columns)
    return stats.kstwo.sf(distance, len(values) // 2) > 0.01 / len(columns)


def draw(*arguments, sampler="uniform", **keys):
    return pixrs.sample_polytope(*arguments, samples=SAMPLES, sampler=sampler, threads=1, **keys)


def draw_blocks(*blocks, sampler="uniform", samples=SAMPLES):
    polytope = Polytope(blocks)
    points = np.vstack(list(start_sampler(sampler, polytope, 0, 1).batches(samples)))
    assert worst_miss(polytope, points) < 1e-8
    return points


def block(*arguments, **keys):
    """A block whose shared unknown is the last that the arguments have."""
    whole = linprog_polytope(*arguments, **keys).blocks[0]
    trimmed = {name: getattr(whole, name)[:-1] for name in ("lower", "upper", "weights")}
    return type(whole)(**vars(whole) | trimmed)


def growing(size):
    """A simplex of side h."""
    return block([[1] * size + [-1]], [0])


def shrinking(size):
    """A simplex of side 1 − h, written with an equality."""
    return block(None, None, [[1] * (size + 2)], [1])


def rotation(size):
    return np.linalg.qr(np.random.default_rng(0).normal(size=(size, size)))[0]


def box(matrix, sampler="uniform"):
    """`matrix · x` for samples of the box in which that lies between 0 and 1."""
    limits = np.repeat([1, 0], len(matrix))
    return draw(np.vstack([matrix, -matrix]), limits, bounds=FREE, sampler=sampler) @ matrix.T


both_samplers = pytest.mark.parametrize("sampler", ["uniform", "S"])


@both_samplers
def test_cube(sampler):
    points = draw(None, None, bounds=[(0, 1)] * 20, sampler=sampler)
    # The sum tests the joint distribution: points on a diagonal have the right marginals too.
    assert follows(points.sum(axis=1), stats.irwinhall(20)) == (sampler == "uniform")
    assert follows(points, stats.uniform) == (sampler == "uniform")


@both_samplers
def test_simplex_in_100_dimensions(sampler):
    points = draw(np.ones((1, 100)), [1], sampler=sampler)
    with_slack = np.column_stack([points, 1 - points.sum(axis=1)])
    assert follows(with_slack, stats.beta(1, 100)) == (sampler == "uniform")
    assert follows(points[:, :50].sum(axis=1), stats.beta(50, 51)) == (sampler == "uniform")


@both_samplers
def test_box_sheared_to_an_aspect_of_10000(sampler):
    matrix = rotation(12) @ np.diag(np.geomspace(1, 1e4, 12)) @ rotation(12)
    assert np.linalg.cond(matrix) == pytest.approx(1e4)
    points = box(matrix, sampler)
    assert follows(points.sum(axis=1), stats.irwinhall(12)) == (sampler == "uniform")
    assert follows(points, stats.uniform) == (sampler == "uniform")


@both_samplers
def test_two_blocks_give_the_shared_unknown_the_product_of_their_volumes(sampler):
    points = draw_blocks(growing(3), shrinking(8), sampler=sampler)
    assert follows(points[:, -1], stats.beta(4, 9)) == (sampler == "uniform")
    assert follows(points[:, :3] / points[:, -1:], stats.beta(1, 3)) == (sampler == "uniform")


def test_many_blocks():
    points = draw_blocks(*[growing(2), shrinking(1), growing(1)] * 10)
    assert follows(points[:, -1], stats.beta(31, 11))
    assert Convergence.of(points[:, -1], 8).ess_bulk > SAMPLES / 2


def test_a_block_with_no_freedom_of_its_own_still_limits_the_shared_unknown():
    follower = block(None, None, [[1, -2]], [0], bounds=[(0, 1), FREE])
    points = draw_blocks(follower, growing(2), block(None, None, bounds=[(-1, 1)]))
    assert follows(points[:, -1], stats.beta(3, 1, scale=0.5))


@pytest.mark.parametrize(
    "pin",
    [
        [block(None, None, bounds=[(0.5, 0.5)])],
        [block(None, None, [[1, 1, 2], [1, 1, 0]], [2, 1])],
        [block([[1, 1]], [0.5]), block([[1, -1]], [-0.5])],
    ],
    ids=["by bounds", "by equalities", "by blocks that only touch"],
)
def test_a_pinned_shared_unknown(pin):
    points = draw_blocks(growing(4), *pin)
    assert np.ptp(points[:, -1]) == 0
    assert follows(points[:, :4], stats.beta(1, 4, scale=0.5))


def test_hidden_equalities_are_found():
    # x0 + x1 + x2 = 1 by two inequalities, and x3 = x4 = 0 by their sum and their bounds.
    rows = [[1, 1, 1, 0, 0], [-1, -1, -1, 0, 0], [0, 0, 0, 1, 1]]
    points = draw(rows, [1, -1, 0])
    assert follows(points[:, :3], stats.beta(1, 2))
    assert np.abs(points[:, :3].sum(axis=1) - 1).max() < 1e-12
    assert not points[:, 3:].any()


def test_repeated_equalities():
    points = draw(None, None, [[1, 1, 1], [0.1, 0.1, 0.1], [3, 3, 3]], [1, 0.1, 3])
    assert follows(points, stats.beta(1, 2))


def test_a_segment_and_a_point():
    assert follows(draw(None, None, bounds=[(2, 5)]), stats.uniform(2, 3))
    assert (draw([[1, 1]], [3], bounds=[(1, None), (2, None)]) == [1, 2]).all()


@pytest.mark.parametrize("units", [np.geomspace(1e-9, 1e9, 7), np.full(7, 1e-12), np.full(7, 1e15)])
def test_unknowns_in_any_units(units):
    assert follows(draw([1 / units], [1]) / units, stats.beta(1, 7))
    assert follows(draw(None, None, [1 / units], [1]) / units, stats.beta(1, 6))


def test_units_whose_squares_overflow():
    points = draw(None, None, bounds=[(0, 1e200), (0, 1e-200)])
    assert follows(points / [1e200, 1e-200], stats.uniform)


def test_a_box_far_from_the_origin():
    assert follows(draw(None, None, bounds=[(1e6, 1e6 + 1)] * 3), stats.uniform(1e6, 1))


def test_redundant_walls_do_not_slow_the_chains():
    # They push the analytic centre into a corner, and outnumber what is worth a table of cosines.
    rows = -np.random.default_rng(0).uniform(size=(5000, 3))
    points = draw(rows, np.full(5000, 1e-3), bounds=(0, 1))
    assert follows(points, stats.uniform)


def test_a_polygon_of_many_sides_is_like_a_disc():
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    points = draw(np.column_stack([np.cos(angles), np.sin(angles)]), np.ones(2000), bounds=FREE)
    assert follows((points**2).sum(axis=1), stats.uniform)


@pytest.mark.slow
def test_quantiles_of_h0_agree_with_hopsy():
    peer = pytest.importorskip("helpers.hopsy_peer")
    polytope = prepare(example("b1115")).polytope
    problem = peer.rounded_problem(polytope.blocks[0])
    theirs = next(peer.shared_unknown(problem, "billiard", 6000, 1, step=20))[100:]
    effective = Convergence.of(theirs).ess_bulk
    assert effective > 1000

    levels = np.array([0.05, 0.16, 0.5, 0.84, 0.95])
    error = np.sqrt(levels * (1 - levels) * (1 / effective + 2 / SAMPLES))
    for sampler in ("uniform", "S"):
        ours = draw_blocks(*polytope.blocks, sampler=sampler)[:, -1]
        below = (ours[:, None] < np.quantile(theirs, levels)).mean(axis=0)
        assert (np.abs(below - levels) < 3 * error).all() == (sampler == "uniform")
