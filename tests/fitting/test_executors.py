import multiprocessing
import os
import signal
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pixrs
import pytest
from helpers.runs import (
    ENDLESS,
    after,
    assert_unbroken,
    each_sampler,
    posix_only,
    small_spec,
    stopped,
    unbroken,
)
from pixrs.fitting.executors import pool, worker

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


class Workers(Executor):
    """Workers that share no memory and take tasks in turn, but all live in this process."""

    def __init__(self, count, alter=lambda reply: reply):
        self.memories, self.alter = [{} for _ in range(count)], alter
        self.calls = self.parcels = 0

    def submit(self, function, version, run, task, parcel, call):
        number = self.calls % len(self.memories)
        self.calls += 1
        self.parcels += parcel is not None
        future = Future()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(worker, "_engines", self.memories[number])
            patch.setattr(worker, "_NAME", str(number))
            reply = function(version, run, task, parcel, call)
        future.set_result(self.alter(reply) if isinstance(reply, worker.Reply) else reply)
        return future


@each_sampler
@pytest.mark.usefixtures("hurried")
def test_threads_give_the_local_ensemble_and_keep_nothing(sampler):
    with ThreadPoolExecutor(3) as threads:
        assert_unbroken(pixrs.fit(small_spec(), models=301, sampler=sampler, executor=threads))
    assert not worker._engines


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"] if sys.platform == "linux" else ["spawn"])
@pytest.mark.usefixtures("hurried")
def test_processes_give_the_local_ensemble_and_resume_it(tmp_path, method):
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as processes:
        for sampler in ("S", "uniform"):
            keys = {"sampler": sampler, "output": tmp_path / "out.npz", "models": 301}
            stopped(50, executor=processes, **keys)
            stopped(100, resume=True, **keys)
            assert_unbroken(pixrs.fit(small_spec(), executor=processes, resume=True, **keys))


@each_sampler
@pytest.mark.usefixtures("hurried")
def test_each_worker_sets_the_problem_up_once(sampler, monkeypatch):
    loads, engines = worker.pickle.loads, []

    def counted(data):
        if hasattr(loaded := loads(data), "run"):
            engines.append(loaded)
        return loaded

    monkeypatch.setattr(worker.pickle, "loads", counted)
    workers = Workers(3)
    assert_unbroken(pixrs.fit(small_spec(), models=301, sampler=sampler, executor=workers))
    assert len(engines) == 3
    assert workers.parcels <= 6 < workers.calls / 2


@pytest.mark.usefixtures("hurried")
@pytest.mark.parametrize(("threads", "budget", "most"), [(2, 2**28, 6), (10**6, 1, 16)])
def test_work_in_flight_is_bounded_however_large_the_pool(monkeypatch, threads, budget, most):
    monkeypatch.setattr(pool, "_MOST_WAITING_BYTES", budget)
    accept, accepted, ahead = pixrs.solver.AlgorithmS.accept, [], []

    def counted(self, result):
        ahead.append(workers.calls - len(accepted))
        accepted.append(True)
        return accept(self, result)

    monkeypatch.setattr(pixrs.solver.AlgorithmS, "accept", counted)
    workers = Workers(1)
    workers._max_workers = threads
    stopped(400, executor=workers)
    assert max(ahead) == most


def test_a_worker_forgets_old_runs():
    workers = Workers(1)
    for seed in range(6):
        pixrs.fit(small_spec(), models=1, seed=seed, executor=workers)
    assert len(workers.memories[0]) == 4


def test_a_worker_on_another_kind_of_cpu_draws_a_note():
    workers = Workers(1, lambda reply: replace(reply, instruction_set="abacus"))
    (note,) = pixrs.fit(small_spec(), models=40, executor=workers).run.notes
    assert "workers used the abacus instruction set" in note


def test_a_worker_with_another_version_is_refused(monkeypatch):
    monkeypatch.setattr(worker, "_core", SimpleNamespace(__version__="0.0.0"))
    with (
        ThreadPoolExecutor(1) as thread,
        pytest.raises(pixrs.SpecError, match=r"has pixrs 0\.0\.0"),
    ):
        pixrs.fit(small_spec(), executor=thread)


def test_a_numerical_failure_on_a_worker_stays_one(monkeypatch):
    def fail(*_):
        raise pixrs.NumericalError("no pivot is left")

    monkeypatch.setattr("pixrs.solver.algorithm_s.Vertices.run", fail)
    with ThreadPoolExecutor(1) as thread, pytest.raises(pixrs.NumericalError, match="no pivot"):
        pixrs.fit(small_spec(), executor=thread)


@posix_only
@pytest.mark.usefixtures("hurried")
def test_a_broken_pool_is_a_clear_error_that_keeps_the_models(tmp_path):
    out = tmp_path / "out.npz"
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        pid = processes.submit(os.getpid).result()
        with (
            after(20, lambda: os.kill(pid, signal.SIGKILL)),
            pytest.raises(pixrs.PixrsError, match=r"workers failed.*BrokenProcess") as caught,
        ):
            pixrs.fit(small_spec(), models=ENDLESS, output=out, executor=processes)
    assert "--resume" in caught.value.__notes__[-1]
    np.testing.assert_array_equal(pixrs.load(f"{out}.partial").h0[:20], unbroken(40).h0[:20])


@pytest.mark.parametrize("executor", [4, "tcp://127.0.0.1:8786", ThreadPoolExecutor])
def test_something_that_is_no_executor_is_refused(executor):
    with pytest.raises(pixrs.SpecError, match="executor: expected"):
        pixrs.fit(small_spec(), executor=executor)
