"""Optima against HiGHS's, on lenses and on random small programs."""

import os
import subprocess
import sys

import numpy as np
import pixrs
import pytest
from helpers.highs import Highs, worst_miss
from helpers.lenses import double, example, quad, spec_of
from helpers.properties import trials
from hypothesis import example as example_of
from hypothesis import given
from hypothesis import strategies as st
from pixrs import _core
from pixrs.fitting.preparing import prepare
from pixrs.solver import EmptyPolytope, UnboundedPolytope, maximize, shared_range
from pixrs.solver.linprog import linprog_polytope
from pixrs.solver.polytope import Block, Polytope
from pixrs.solver.programs import to_native

METHODS = ["tableau", "interior"]
LENSES = {
    "b1115": example("b1115"),
    "fixed h": example("b1422"),
    "two sources": example("b0957"),
    "ranges": example("ranged-delays"),
    "tied": spec_of(quad(), double(symmetric=False), double(name="other", days=45)),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", LENSES)
def test_vertices_of_lenses(name, method):
    polytope = prepare(LENSES[name]).polytope
    native, highs = to_native(polytope), Highs(polytope)
    finder = _core.VertexFinder(native, 1, method)
    assert finder.method == method
    vertices = finder.vertices(4, 0, 8, 1)
    assert finder.fallbacks == 0
    assert worst_miss(polytope, vertices) < 1e-8
    for index, vertex in enumerate(vertices):
        objective = native.objective(4, index)
        assert objective @ vertex == pytest.approx(highs.greatest(objective), rel=1e-6, abs=1e-6)


def test_a_large_map_gets_its_range_from_the_interior_point_method():
    polytope = prepare(spec_of(quad(pixrad=10, symmetric=False), hubble_time=[1, 30])).polytope
    assert _core.VertexFinder(to_native(polytope), 1).method == "interior"
    along_h, highs = np.eye(polytope.size)[-1], Highs(polytope)
    known = -highs.greatest(-along_h), highs.greatest(along_h)
    assert shared_range(polytope) == pytest.approx(known, abs=1e-8)
    with pytest.raises(EmptyPolytope):
        shared_range(prepare(spec_of(quad(pixrad=10, symmetric=False), hubble_time=1)).polytope)


def test_a_fallback_to_the_tableau_is_counted():
    flat = linprog_polytope([[1, 1], [-1, -1]], [1, -1])
    finder = _core.VertexFinder(to_native(flat), 1, "interior")
    assert (finder.method, finder.fallbacks) == ("tableau", 1)


def test_objectives_are_drawn_in_the_models_units():
    polytope = prepare(spec_of(quad(), double())).polytope
    draws = np.array([to_native(polytope).objective(0, index) for index in range(4000)])
    shared = np.hypot(*(block.weights[-1] for block in polytope.blocks))
    spreads = np.append(np.ones(polytope.size - 1), shared) / np.sqrt(12)
    assert draws.std(axis=0) == pytest.approx(spreads, rel=0.05)
    assert np.abs(draws[:, :-1]).max() < 0.5


def random_block(rng, inside):
    """Small whole numbers make ties, repeats and redundancy common. `inside` is a likely h."""
    size = rng.integers(1, 8)
    matrix = rng.integers(-2, 3, (rng.integers(0, 10), size)).astype(float)
    if len(matrix) > 2 and rng.random() < 0.4:
        matrix[0] = matrix[1] + rng.integers(0, 2) * matrix[2]
    point = np.append(rng.integers(-1, 3, size - 1), inside)

    def limits(values, open_share):
        gaps = rng.choice([0, 1, 3, -1], (2, len(values)), p=[0.45, 0.3, 0.24, 0.01]).astype(float)
        gaps[rng.random(gaps.shape) < open_share] = np.inf
        return values - gaps[0], values + gaps[1]

    indptr = size * np.arange(len(matrix) + 1)
    return Block(
        indptr,
        np.tile(np.arange(size), len(matrix)),
        matrix.ravel(),
        *limits(matrix @ point, 0.5),
        *limits(point, rng.choice([0.0, 0.3, 0.7])),
        np.ones(size),
    )


def random_polytope(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 4)
    return Polytope(tuple(random_block(rng, rng.choice([1, 1, 1, 2])) for _ in range(count))), rng


def check_programs(seed):
    """Returns the greatest value, as `Highs.greatest` does."""
    polytope, rng = random_polytope(seed)
    objective = rng.integers(-2, 3, polytope.size) + rng.integers(2) * rng.random(polytope.size)
    highs = Highs(polytope, presolve="off")
    known = highs.greatest(objective)
    if np.isinf(known):
        with pytest.raises(UnboundedPolytope if known > 0 else EmptyPolytope):
            maximize(polytope, objective, 1)
    else:
        point = maximize(polytope, objective, 1)
        assert worst_miss(polytope, point) < 1e-8
        assert objective @ point == pytest.approx(known, abs=1e-7)
    if known > -np.inf:
        along_h = np.eye(polytope.size)[-1]
        limits = -highs.greatest(-along_h), highs.greatest(along_h)
        assert shared_range(polytope, 1) == pytest.approx(limits, abs=1e-8)
    return known


def check_finder(seed, method):
    polytope, _ = random_polytope(seed)
    highs = Highs(polytope, presolve="off")
    axes = np.eye(polytope.size)
    reach = max(highs.greatest(axis) for axis in [*axes, -axes.sum(axis=0)])
    if np.isinf(reach):
        with pytest.raises(UnboundedPolytope if reach > 0 else EmptyPolytope):
            _core.VertexFinder(to_native(polytope), 1, method)
        return
    native = to_native(polytope)
    vertices = _core.VertexFinder(native, 1, method).vertices(0, 0, 3, 1)
    assert worst_miss(polytope, vertices) < 1e-8
    for index, vertex in enumerate(vertices):
        objective = native.objective(0, index)
        assert objective @ vertex == pytest.approx(highs.greatest(objective), abs=1e-5)


@trials(300)
@given(st.integers(0, 2**32))
def test_random_programs(seed):
    check_programs(seed)


@trials(300)
@given(st.integers(0, 2**32), st.sampled_from(METHODS))
@example_of(932, "interior")  # A line, which regularisation hides.
@example_of(37, "interior")  # A ray, along which the search for the centre stalls.
def test_random_polytopes(seed, method):
    check_finder(seed, method)


def test_the_random_programs_end_in_every_way():
    values = np.array([check_programs(seed) for seed in range(150)])
    assert min(np.isfinite(values).sum(), (values == np.inf).sum(), (values == -np.inf).sum()) >= 8


def test_portable_instructions_find_the_same_models(tmp_path):
    output = tmp_path / "portable.npz"
    command = [sys.executable, "-m", "pixrs", "fit", example("j1650"), "-o", output]
    subprocess.run(command, env=os.environ | {"PIXRS_SIMD": "portable"}, check=True)
    portable = pixrs.load(output)
    assert portable.run.instruction_set == "portable"
    assert portable.hubble_time == pytest.approx(pixrs.fit(example("j1650")).hubble_time, rel=1e-6)
