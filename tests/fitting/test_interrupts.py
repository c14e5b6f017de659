import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pixrs
import pytest
from helpers.lenses import lens_file
from helpers.runs import (
    ENDLESS,
    LENSES,
    after,
    assert_unbroken,
    command,
    each_sampler,
    models_in,
    posix_only,
    small_spec,
    stopped,
    unbroken,
    wait_until,
)
from pixrs.fitting.interrupts import interruptible

pytestmark = [posix_only, pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")]


def size_of(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


@each_sampler
def test_runs_killed_at_20_random_moments_end_as_an_unbroken_run(tmp_path, sampler):
    (folder := tmp_path / "run").mkdir()
    out, partial, log = folder / "out.npz", folder / "out.npz.partial", tmp_path / "log"
    words = ["fit", lens_file(tmp_path, *LENSES, sampler=sampler), "-o", out, "--resume"]
    chance, kills, kept = random.Random(0), 0, [0]
    while kills < 20:
        # Some runs are near their end, so that kills also fall on the writing of the output.
        models = kept[-1] + chance.choice([10, 40, ENDLESS])
        size, threads = size_of(partial), chance.choice([1, 2])
        with command(*words, "--models", models, "--threads", threads, log=log) as child:
            if chance.random() < 0.75:
                wait_until(lambda: size_of(partial) > size or not child.is_alive())  # noqa: B023
            time.sleep(chance.uniform(0, 0.04))
        assert child.exitcode in (0, -signal.SIGKILL), log.read_text()
        kills += child.exitcode != 0
        kept.append(max(models_in(partial), models_in(out)))
    assert kept == sorted(kept)
    assert len(set(kept)) > 5

    with command(*words, "--models", kept[-1] + 10, log=log) as child:
        child.join()
    assert_unbroken(pixrs.load(out))
    assert list(folder.iterdir()) == [out]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_finished_models_and_says_how_to_go_on(tmp_path, number):
    out, partial, log = tmp_path / "out.npz", tmp_path / "out.npz.partial", tmp_path / "log"
    unbroken(40).save(out)
    before = out.read_bytes()
    path = lens_file(tmp_path, *LENSES)
    with command("fit", path, "-o", out, "--models", ENDLESS, log=log) as child:
        wait_until(lambda: models_in(partial))
        os.kill(child.pid, number)
        child.join(60)
    kept = pixrs.load(partial)
    assert (child.exitcode, kept.run.complete, out.read_bytes()) == (130, False, before)
    assert log.read_text().splitlines() == [
        "pixrs: interrupted",
        f"{partial} holds {len(kept):,} of 1,000,000 models.",
        "To go on, run the same again with --resume (in Python, resume=True).",
    ]
    assert_unbroken(pixrs.fit(path, models=len(kept) + 9, output=out, resume=True))


def test_python_callers_find_the_finished_models_on_the_interrupt():
    with (
        after(1, lambda: signal.raise_signal(signal.SIGTERM)),
        pytest.raises(KeyboardInterrupt) as caught,
    ):
        pixrs.fit(small_spec(), models=ENDLESS, threads=1)
    kept = caught.value.ensemble
    assert not kept.run.complete
    np.testing.assert_array_equal(kept.h0, unbroken(len(kept)).h0)
    assert "sys.last_value.ensemble" in caught.value.__notes__[0]
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_an_interrupt_just_after_a_step_of_the_chain_leaves_a_sound_state(tmp_path, monkeypatch):
    accept = pixrs.solver.AlgorithmS.accept

    def accept_and_stop(self, result):
        had_models, batch = self.made, accept(self, result)
        if had_models:
            raise KeyboardInterrupt
        return batch

    with monkeypatch.context() as patch:
        patch.setattr(pixrs.solver.AlgorithmS, "accept", accept_and_stop)
        with pytest.raises(KeyboardInterrupt) as caught:
            pixrs.fit(small_spec(), models=ENDLESS, output=tmp_path / "a.npz")
    models = len(caught.value.ensemble) + 30
    assert_unbroken(pixrs.fit(small_spec(), models=models, output=tmp_path / "a.npz", resume=True))


def test_an_interrupt_before_the_first_model_keeps_the_burn_in(tmp_path):
    assert stopped(0, output=tmp_path / "a.npz").ensemble is None
    with pytest.raises(pixrs.SpecError, match="no model yet"):
        pixrs.load(tmp_path / "a.npz.partial")
    assert_unbroken(pixrs.fit(small_spec(), models=40, output=tmp_path / "a.npz", resume=True))


def test_a_repeated_signal_does_not_cut_the_saving_short():
    with interruptible():
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            pytest.fail("the second signal was raised too")


def test_a_program_keeps_its_own_handler():
    heard = []
    signal.signal(signal.SIGTERM, lambda *_: heard.append(True))
    try:
        with interruptible():
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
    assert heard


def test_fit_runs_outside_the_main_thread():
    with ThreadPoolExecutor(1) as thread:
        assert_unbroken(thread.submit(pixrs.fit, small_spec(), models=40).result())


def test_a_process_forked_during_a_run_still_dies_of_sigterm():
    code = """
import os, signal
from pixrs.fitting.interrupts import interruptible
with interruptible():
    if not (child := os.fork()):
        signal.raise_signal(signal.SIGTERM)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert int(done.stdout) == -signal.SIGTERM
