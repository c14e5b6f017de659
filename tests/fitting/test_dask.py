"""Real Dask clusters, started as users start them, on the loopback interface alone."""

import json
import socket
import subprocess
import sys

import pixrs
import pytest
from helpers.lenses import lens_file
from helpers.runs import (
    ENDLESS,
    LENSES,
    after,
    assert_unbroken,
    each_sampler,
    models_in,
    small_spec,
    stopped,
    wait_until,
)
from pixrs.fitting.executors import dask

distributed = pytest.importorskip("distributed")
pytestmark = [
    pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning"),
    pytest.mark.usefixtures("hurried"),
]

PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], []
        self.file = folder / "scheduler.json"

    def __enter__(self):
        try:
            self.scheduler = self.start("scheduler", "--port", "0")
            wait_until(lambda: self.file.exists() and self.file.read_text().strip().endswith("}"))
            self.address = json.loads(self.file.read_text())["address"]
            self.client = distributed.Client(self.address, set_as_default=False)
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        try:
            self.client.close()
        finally:
            self.stop()

    def start(self, *words):
        command = [sys.executable, "-m", "dask", *words, *PRIVATE, "--scheduler-file", self.file]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def stop(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def scale(self, count):
        while len(self.workers) > count:
            self.workers.pop(0).kill()
        while len(self.workers) < count:
            words = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
            self.workers.append(self.start("worker", *words))
        wait_until(lambda: len(self.client.nthreads()) == count)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


@pytest.fixture
def cluster(running):
    running.scale(2)
    return running


def on_workers(cluster, code):
    """The value on each worker of an expression in `pixrs` and its module `worker`."""

    def evaluate():
        import pixrs
        from pixrs.fitting.executors import worker

        return eval(code, {"pixrs": pixrs, "worker": worker})

    return list(cluster.client.run(evaluate).values())


@each_sampler
def test_two_workers_give_the_local_ensemble(cluster, sampler):
    used = []
    ready = "[held._engine is not None for held in worker._engines.values()]"
    with after(250, lambda: used.extend(on_workers(cluster, ready))):
        ensemble = pixrs.fit(small_spec(), models=301, sampler=sampler, executor=cluster.client)
    assert_unbroken(ensemble)
    assert used == [[True], [True]]
    wait_until(lambda: on_workers(cluster, ready) == [[], []])


def test_the_client_s_own_executor_works_too(cluster):
    assert_unbroken(pixrs.fit(small_spec(), models=301, executor=cluster.client.get_executor()))
    on_workers(cluster, "worker._engines.clear()")


def test_an_interrupt_frees_the_cluster_and_the_command_resumes(cluster, cli, tmp_path):
    stopped(50, executor=cluster.client, output=tmp_path / "lens.npz")
    wait_until(
        lambda: (
            not cluster.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
        )
    )
    path = lens_file(tmp_path, *LENSES)
    status, _, errors = cli(
        "fit", path, "--models", 301, "--resume", "--scheduler", cluster.address
    )
    assert (status, errors) == (0, "")
    assert_unbroken(pixrs.load(tmp_path / "lens.npz"))


def test_a_worker_with_another_version_is_refused(cluster):
    on_workers(cluster, "vars(pixrs).update(__version__='0.0.0')")
    try:
        with pytest.raises(
            pixrs.SpecError, match=r"at tcp://127.* has pixrs 0\.0\.0.* needs pixrs"
        ):
            pixrs.fit(small_spec(), executor=cluster.client)
    finally:
        on_workers(cluster, "vars(pixrs).pop('__version__')")


@each_sampler
def test_a_worker_may_be_killed_midway(cluster, sampler):
    with after(100, lambda: cluster.workers.pop().kill()):
        ensemble = pixrs.fit(small_spec(), models=301, sampler=sampler, executor=cluster.client)
    assert_unbroken(ensemble)
    wait_until(lambda: len(cluster.client.nthreads()) == 1)


def test_a_run_outlives_all_its_workers_and_supplies_a_new_one_once(running, monkeypatch, capsys):
    running.scale(1)
    monkeypatch.setattr(dask, "_PATIENCE_SECONDS", 0)
    supply, supplied = dask.DaskPool._supply, []
    monkeypatch.setattr(dask.DaskPool, "_supply", lambda *a: supplied.append(a[1]) or supply(*a))

    waiting = dask.DaskPool.waiting

    def join_once_missed(pool):
        waiting(pool)
        if "the cluster has no workers" in capsys.readouterr().err:
            running.scale(1)

    monkeypatch.setattr(dask.DaskPool, "waiting", join_once_missed)
    with after(100, lambda: running.scale(0)):
        assert_unbroken(pixrs.fit(small_spec(), models=301, executor=running.client))
    assert supplied == [None, list(running.client.nthreads())]


@pytest.mark.slow
def test_a_worker_without_pixrs_is_refused_whenever_it_joins(tmp_path, monkeypatch):
    (tmp_path / "pixrs.py").write_text("raise ImportError('not here')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Cluster(tmp_path) as cluster:
        monkeypatch.setattr(dask.DaskPool, "waiting", lambda _: cluster.scale(1))
        for message in ("Install this version of pixrs on every worker", "has no pixrs"):
            with pytest.raises(pixrs.PixrsError, match=message):
                pixrs.fit(small_spec(), executor=cluster.client)


@pytest.mark.slow
def test_a_lost_scheduler_is_a_clear_error_that_keeps_the_models(tmp_path):
    with Cluster(tmp_path) as cluster:
        cluster.scale(1)
        words = ["fit", lens_file(tmp_path, *LENSES), "--models", str(ENDLESS)]
        words += ["--scheduler", cluster.address]
        child = subprocess.Popen(
            [sys.executable, "-m", "pixrs", *words],
            cwd=tmp_path,
            stderr=subprocess.PIPE,
            text=True,
        )
        cluster.processes.append(child)
        wait_until(lambda: models_in(tmp_path / "lens.npz.partial"))
        cluster.client.close()
        cluster.scheduler.kill()
        errors = child.communicate(timeout=120)[1].splitlines()
    assert child.returncode == 2
    assert errors[0].startswith("pixrs: error: the workers failed")
    assert f"holds {models_in(tmp_path / 'lens.npz.partial'):,} of" in errors[1]
    assert len(errors) == 3


@pytest.mark.parametrize("kind", ["closed", "silent", "malformed", "empty"])
def test_an_unreachable_scheduler_is_a_clear_error(cli, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(dask, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if kind == "silent":
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        address = {"malformed": "tcp://127.0.0.1:port", "empty": ""}.get(kind, address)
        status, _, errors = cli("fit", lens_file(tmp_path, *LENSES), "--scheduler", address)
    assert status == 2
    assert errors.startswith(f"pixrs: error: cannot reach a Dask scheduler at {address}")


def test_without_dask_the_command_says_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, errors = cli("fit", lens_file(tmp_path, *LENSES), "--scheduler", "tcp://127.0.0.1:1")
    assert status == 2
    assert "pixrs[dask]" in errors
