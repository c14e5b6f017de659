import errno
import os
import shutil
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pixrs
import pytest
from helpers.lenses import double, lens_file, spec_of
from helpers.runs import (
    ENDLESS,
    LENSES,
    after,
    assert_unbroken,
    command,
    models_in,
    posix_only,
    small_spec,
    stopped,
    unbroken,
    wait_until,
)
from pixrs.fitting import output
from pixrs.formats.partial import PartialWriter
from pixrs.support.locking import locked

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

IMPOSSIBLE = spec_of(double(), h0=300)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing/out.npz", "no folder"),
        (".", "is a folder"),
        ("x" * 250 + ".npz", "too long"),
        ("a\0b.npz", "no file can have that name"),
        ("out.npz.partial", "give .*out.npz as the output"),
    ],
)
def test_the_output_is_checked_before_anything_is_solved(tmp_path, name, message):
    with pytest.raises(pixrs.SpecError, match=message):
        pixrs.fit(IMPOSSIBLE, output=tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("keys", [{}, {"resume": True}, {"overwrite": True}])
def test_a_foreign_file_with_the_partial_name_is_spared(tmp_path, keys):
    (foreign := tmp_path / "out.npz.partial").write_text("half a download")
    with pytest.raises(pixrs.SpecError, match="will not be replaced"):
        pixrs.fit(small_spec(), output=tmp_path / "out.npz", **keys)
    assert foreign.read_text() == "half a download"


def test_too_small_a_disk_is_found_before_sampling(tmp_path, monkeypatch):
    small = shutil.disk_usage(tmp_path)._replace(free=5_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: small)
    with pytest.raises(pixrs.SpecError, match="the disk has 5 MB free"):
        pixrs.fit(IMPOSSIBLE, models=10_000, output=tmp_path / "out.npz")


@posix_only
def test_a_write_that_fails_midway_loses_nothing_that_was_saved(tmp_path):
    out, partial, log = tmp_path / "out.npz", tmp_path / "out.npz.partial", tmp_path / "log"
    unbroken(40).save(out)
    before = out.read_bytes()
    words = ["fit", lens_file(tmp_path, *LENSES), "-o", out, "--models", 301]
    with command(*words, log=log, file_limit=100_000) as child:
        child.join()
    assert (child.exitcode, out.read_bytes(), partial.stat().st_size) == (2, before, 100_000)
    assert f"cannot write {partial}" in log.read_text()
    assert f"holds {len(pixrs.load(partial))} of 301 models" in log.read_text()
    assert_unbroken(pixrs.fit(small_spec(), output=out, resume=True))


def test_if_only_the_output_cannot_be_written_every_model_is_kept(tmp_path, monkeypatch):
    def disk_full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    out = tmp_path / "out.npz"
    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", disk_full)
        with pytest.raises(pixrs.SpecError, match="No space left") as caught:
            pixrs.fit(small_spec(), models=40, output=out)
    assert_unbroken(caught.value.ensemble)
    assert_unbroken(pixrs.load(f"{out}.partial"))
    assert_unbroken(pixrs.fit(small_spec(), models=40, output=out, resume=True))
    assert list(tmp_path.iterdir()) == [out]


@pytest.mark.usefixtures("hurried")
def test_a_partial_file_that_is_removed_midway_is_written_again(tmp_path):
    partial = tmp_path / "out.npz.partial"
    with after(20, partial.unlink):
        kept = stopped(100, output=tmp_path / "out.npz").ensemble
    np.testing.assert_array_equal(pixrs.load(partial).points, kept.points)


@pytest.mark.usefixtures("hurried")
def test_saving_only_ever_appends_also_after_a_resume(tmp_path):
    out, partial = tmp_path / "out.npz", tmp_path / "out.npz.partial"
    stopped(100, output=out)
    before, identity = partial.read_bytes(), partial.stat()
    stopped(200, output=out, resume=True)
    assert partial.read_bytes().startswith(before)
    assert os.path.samestat(identity, partial.stat())


@pytest.mark.parametrize(("cost", "saves"), [(0.001, 60), (0.04, 15), (1.0, 7)])
def test_saving_keeps_to_its_share_of_the_time_but_never_waits_long(
    tmp_path, monkeypatch, cost, saves
):
    now, saved = [0.0], []

    def save(*_):
        now[0] += cost
        saved.append(now[0])

    monkeypatch.setattr(output, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    monkeypatch.setattr(PartialWriter, "save", save)
    files = output.Output(tmp_path / "out.npz")
    while now[0] < 60.5:
        now[0] += 1 / 64
        files.keep(None)
    assert len(saved) == saves
    assert saved[0] >= 1  # A short run pays nothing.


@posix_only
def test_a_second_run_at_one_output_is_refused_until_the_first_is_dead(tmp_path):
    out, partial = tmp_path / "out.npz", tmp_path / "out.npz.partial"
    (link := tmp_path / "link.npz").symlink_to(out)
    words = ["fit", lens_file(tmp_path, *LENSES), "-o", out, "--models", ENDLESS, "--threads", 1]
    with command(*words, log=tmp_path / "log"):
        wait_until(lambda: models_in(partial))
        for path, keys in [(out, {"resume": True}), (out, {"overwrite": True}), (link, {})]:
            with pytest.raises(pixrs.SpecError, match="another run is writing"):
                pixrs.fit(small_spec(), output=path, **keys)
    assert_unbroken(pixrs.fit(small_spec(), models=models_in(partial) + 5, output=out, resume=True))


def test_threads_of_one_process_keep_out_of_each_other_s_way(tmp_path):
    out = tmp_path / "out.npz"
    with locked(out), ThreadPoolExecutor(1) as thread:
        for _ in range(2):
            with pytest.raises(pixrs.SpecError, match="another run is writing"):
                thread.submit(pixrs.fit, small_spec(), output=out).result()


@posix_only
def test_a_file_system_without_locks_is_no_obstacle(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.lockf", unsupported)
    assert len(pixrs.fit(small_spec(), models=3, output=tmp_path / "out.npz")) == 3


def test_resuming_and_saving_make_no_second_copy_of_the_models(tmp_path):
    few, out = unbroken(40), tmp_path / "out.npz"
    points = np.tile(few.points, (2_500, 1))
    pixrs.Ensemble(few.spec, points, few.run).save(out)
    tracemalloc.start()
    try:
        pixrs.fit(small_spec(), models=len(points), output=out, resume=True)
        PartialWriter(tmp_path / "a.partial").save(pixrs.load(out))
        assert len(pixrs.load(tmp_path / "a.partial")) == len(points)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert points.nbytes < peak < 1.5 * points.nbytes
