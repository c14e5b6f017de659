"""Runs that are stopped, resumed or spread, and the unbroken ones that they must equal."""

import multiprocessing
import signal
import sys
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pixrs
import pytest
from pixrs.cli import main
from pixrs.fitting import output
from pixrs.fitting.executors import spread
from pixrs.fitting.sampling import Sampling

from helpers.lenses import double, quad, spec_of

each_sampler = pytest.mark.parametrize("sampler", ["S", "uniform"])
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

LENSES = (quad(pixrad=5), double(pixrad=4))
ENDLESS = 1_000_000  # models


def small_spec(**keys):
    return spec_of(*LENSES, **keys)


@cache
def unbroken(models, sampler="S"):
    return pixrs.fit(small_spec(), models=models, sampler=sampler, threads=1)


def assert_unbroken(ensemble):
    """The models, the diagnostics and the sampler's state are those of a plain run."""
    expected = unbroken(ensemble.spec.models, ensemble.spec.sampler)
    np.testing.assert_array_equal(ensemble.points, expected.points)
    assert (ensemble.spec, ensemble.run) == (expected.spec, expected.run)


@contextmanager
def after(models, action):
    """Within the block, do something once, as soon as a run has made some models."""
    steps, waiting = Sampling.steps, [action]

    def watched(self, executor):
        inner = steps(self, executor)
        try:
            for so_far in inner:
                yield so_far
                if waiting and len(so_far) >= models:
                    waiting.pop()()
        finally:
            inner.close()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Sampling, "steps", watched)
        yield
    assert not waiting


def interrupt():
    raise KeyboardInterrupt


def stopped(at, spec=None, **keys):
    """The interrupt that ends a run once it has `at` models or more."""
    with after(at, interrupt), pytest.raises(KeyboardInterrupt) as caught:
        pixrs.fit(spec or small_spec(), **{"models": ENDLESS, "threads": 1} | keys)
    return caught.value


def hurry(patch=setattr):
    """Make tasks so short, and saves so frequent, that a test sees many of both."""
    patch(output, "_SHORTEST_PAUSE", 0.0)
    patch(output, "_LONGEST_PAUSE", 0.0)
    patch(pixrs.solver.sampler, "next_size", lambda *_: 8)
    patch(spread, "next_size", lambda *_: 8)


@contextmanager
def command(*words, log, file_limit=None):
    """`pixrs`, hurried, in a process of its own. Its error output goes to the file `log`."""
    context = multiprocessing.get_context("forkserver")
    # So that each starts in milliseconds.
    context.set_forkserver_preload(["pytest", "pixrs.api.functions", "pixrs.presentation.summary"])
    child = context.Process(target=_command, args=([*map(str, words)], log, file_limit))
    child.start()
    try:
        yield child
    finally:
        child.kill()
        child.join()


def _command(words, log, file_limit):
    import resource

    # Tests that run in the background would otherwise hand on their ignoring of the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    hurry()
    if file_limit:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))
    sys.stdout = sys.stderr = Path(log).open("w", buffering=1)  # noqa: SIM115
    sys.exit(main(words))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def models_in(path):
    try:
        return len(pixrs.load(path))
    except pixrs.SpecError:
        return 0
