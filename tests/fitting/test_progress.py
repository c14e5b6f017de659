"""Progress as data, and cancelling from another thread."""

import threading

import pixrs
import pytest
from helpers.lenses import example, quad, spec_of
from pixrs import _core
from pixrs.fitting.preparing import prepare
from pixrs.solver.programs import to_native
from pixrs.support.progress import watched

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


def test_progress_runs_from_none_to_all():
    seen = []
    pixrs.fit(example("j1650"), models=50, on_progress=seen.append)
    assert (seen[0], seen[-1]) == (("Sampling", 0, 50), ("Sampling", 50, 50))
    assert [each.done for each in seen] == sorted(each.done for each in seen)


def test_a_cancelled_run_keeps_its_models_and_resumes(tmp_path):
    cancel, keys = threading.Event(), {"models": 2000, "output": tmp_path / "out.npz"}

    def watch(progress):
        if progress.done:
            other = threading.Thread(target=cancel.set)
            other.start()
            other.join()

    with pytest.raises(pixrs.CancelledError) as caught:
        pixrs.fit(spec_of(quad()), on_progress=watch, cancel=cancel, **keys)
    kept = caught.value.ensemble
    assert isinstance(kept, pixrs.Ensemble)
    assert 0 < len(kept) < 2000
    whole = pixrs.fit(spec_of(quad()), resume=True, **keys)
    assert whole.h0[: len(kept)].tolist() == kept.h0.tolist()


def test_cancelling_reaches_into_the_solver():
    finder = _core.VertexFinder(to_native(prepare(example("b1608")).polytope), 1)
    cancel = threading.Event()
    threading.Timer(0.1, cancel.set).start()
    with pytest.raises(pixrs.CancelledError), watched(cancel=cancel):
        finder.vertices(0, 0, 100_000, 1)
