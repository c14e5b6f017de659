"""The uniform sampler's stream depends on the polytope and the seed alone."""

import pickle
import struct
from collections import deque
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pixrs
import pytest
from helpers.checker import assert_models_fit
from helpers.lenses import double, quad, spec_of
from pixrs.fitting.preparing import prepare
from pixrs.solver.linprog import linprog_polytope
from pixrs.solver.uniform import Uniform

TOTAL = 83
LONG = 600  # Enough for every strand to have a second turn.


@pytest.fixture(scope="module")
def spec():
    return spec_of(quad(), double(symmetric=False), models=TOTAL, seed=5, sampler="uniform")


@pytest.fixture(scope="module")
def polytope(spec):
    return prepare(spec).polytope


@pytest.fixture(scope="module")
def expected(polytope):
    return run(Uniform(polytope, 5, 1), TOTAL)


def run(sampler, total):
    return np.vstack(list(sampler.batches(total)))


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_change_nothing(polytope, expected, threads):
    assert np.array_equal(run(Uniform(polytope, 5, threads), TOTAL), expected)


def test_the_seed_changes_every_sample(polytope, expected):
    assert (run(Uniform(polytope, 6, 1), TOTAL) != expected).all()


@pytest.mark.parametrize("pause", [1, 8, 29])
def test_a_restored_sampler_goes_on_as_if_unbroken(polytope, expected, pause):
    first, second = Uniform(polytope, 5, 1), Uniform(polytope, 5, 2)
    assert np.array_equal(run(first, pause), expected[:pause])
    second.restore(first.state())
    assert np.array_equal(run(second, TOTAL), expected[pause:])
    assert np.array_equal(run(first, TOTAL), expected[pause:])
    assert first.state() == second.state()


def test_open_tasks_of_any_size_on_a_pickled_engine(polytope, expected):
    sampler, spare = Uniform(polytope, 5, 1), Uniform(polytope, 5, 1)
    engine = pickle.loads(pickle.dumps(sampler.engine))
    sizes, results, most_open = np.random.default_rng(0), deque(), 0
    while sampler.made < TOTAL:
        while task := sampler.next_task(TOTAL, int(sizes.integers(1, 5))):
            results.append(engine.run(pickle.loads(pickle.dumps(task)), 1))
        most_open = max(most_open, len(results))
        before = sampler.made
        assert np.array_equal(sampler.accept(results.popleft()), expected[before : sampler.made])
        # A state covers what has been returned, and nothing that waits or is open.
        if sampler.made < TOTAL:
            spare.restore(sampler.state())
            assert np.array_equal(run(spare, sampler.made + 1), expected[[sampler.made]])
    assert most_open == 16


@pytest.fixture(scope="module")
def triangle():
    return linprog_polytope([[1, 1]], [1])


def test_no_strand_runs_far_ahead_of_the_samples_that_are_returned(triangle):
    sampler, tasks, batches, most_open = Uniform(triangle, 5, 1), deque(), [], 0
    while sampler.made < 4000:
        while task := sampler.next_task(100_000, 5 if tasks and tasks[-1][0].numbers[0] % 8 else 1):
            assert task[0].numbers[0] < sampler.made + 64 * 13
            tasks.append(task)
        most_open = max(most_open, len(tasks))
        batches.append(sampler.accept(sampler.engine.run(tasks.popleft(), 1)))
    assert most_open == 64
    assert np.array_equal(np.vstack(batches), run(Uniform(triangle, 5, 1), sampler.made))


@pytest.mark.parametrize(("cores", "legs"), [(2, 8), (20, 24), (64, 64), (200, 64)])
def test_every_core_gets_a_strand_and_the_samples_are_the_same(triangle, monkeypatch, cores, legs):
    known = run(Uniform(triangle, 5, 1), LONG)
    monkeypatch.setattr(pixrs._core, "cores", lambda: cores)
    assert len(Uniform(triangle, 5).next_task(LONG, 1)) == legs
    assert np.array_equal(run(Uniform(triangle, 5), LONG), known)
    assert len(np.unique(known[:, 0])) == LONG


@pytest.mark.parametrize("pause", [63, 64, 65, 511, 530])
def test_a_pause_between_or_within_turns_changes_nothing(triangle, pause):
    first, second = Uniform(triangle, 5, 1), Uniform(triangle, 5, 1)
    run(first, pause)
    second.restore(first.state())
    assert np.array_equal(run(second, LONG), run(Uniform(triangle, 5, 1), LONG)[pause:])


def test_a_state_with_one_point_for_each_chain_is_gone_on_from(triangle):
    sampler = Uniform(triangle, 5, 1)
    points = sampler.engine.walk.starts[-8:]
    sampler.restore(struct.pack("<QQdd", 5, 512, 0, 0) + points.tobytes())
    assert np.array_equal([leg.start for leg in sampler.next_task(LONG, 8)], points)


def test_a_foreign_state_is_refused(polytope):
    sampler = Uniform(polytope, 5, 1)
    own = sampler.state()
    outside = own[:-8] + np.float64(1e3).tobytes()
    not_a_number = own[:-8] + np.float64(np.nan).tobytes()
    for state in (b"", own[:-8], Uniform(polytope, 6, 1).state(), outside, not_a_number):
        with pytest.raises(pixrs.SpecError, match="does not belong"):
            sampler.restore(state)
    assert sampler.state() == own


def test_fit_gives_the_same_models_with_an_executor_and_they_fit(spec, expected):
    with ThreadPoolExecutor(3) as executor:
        ensemble = pixrs.fit(spec, executor=executor)
    assert np.array_equal(ensemble.hubble_time, 1 / expected[:, -1])
    assert ensemble.run.chains == 8
    assert_models_fit(ensemble)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (([[1, -1]], [1]), pixrs.SpecError, "nothing limits unknown"),
        (([[1, 0]], [1], None, None, [(0, 1), (None, None)]), pixrs.SpecError, "unknown 1"),
        (([[1, 1]], [-1]), pixrs.InfeasibleError, "no point"),
    ],
)
def test_nothing_to_sample(arguments, error, words):
    with pytest.raises(error, match=words):
        pixrs.sample_polytope(*arguments, sampler="uniform")
