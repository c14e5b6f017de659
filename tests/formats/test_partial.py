import shutil
from dataclasses import replace

import numpy as np
import pixrs
import pytest
from helpers.checker import assert_models_fit
from helpers.lenses import DATA
from pixrs.formats.partial import SIGNATURE, PartialWriter

FORMAT_1 = DATA / "ensembles" / "format-1.npz.partial"
COUNTS = (0, 2, 3, 7)


def first(ensemble, count):
    run = replace(ensemble.run, complete=False, sampler_state=b"after %d" % count)
    return pixrs.Ensemble(ensemble.spec, ensemble.points[:count], run)


@pytest.fixture
def written(ensemble, tmp_path):
    """A file that was saved four times, and its size after each."""
    writer, sizes = PartialWriter(tmp_path / "out.npz.partial"), []
    for count in COUNTS:
        writer.save(first(ensemble, count))
        sizes.append(writer.path.stat().st_size)
    return writer.path, sizes


def places(sizes):
    """Bytes all through the file, and close together round the joins of its records."""
    near = [size + offset for size in sizes for offset in (-5, -4, -1, 0, 1, 9, 40, 44)]
    return sorted({*range(0, sizes[-1], 499), *(place for place in near if place < sizes[-1])})


def assert_opens_as_last_whole_save(path, place, sizes, ensemble):
    count = max((c for c, size in zip(COUNTS, sizes, strict=True) if size <= place), default=0)
    if not count:
        with pytest.raises(pixrs.SpecError, match=r"out\.npz\.partial"):
            pixrs.load(path)
        return None
    loaded, expected = pixrs.load(path), first(ensemble, count)
    np.testing.assert_array_equal(loaded.points, expected.points)
    assert (loaded.spec, replace(loaded.run, warnings=())) == (expected.spec, expected.run)
    return loaded


def test_a_file_cut_anywhere_opens_as_it_was_last_saved(ensemble, written):
    path, sizes = written
    whole = path.read_bytes()
    for place in [*places(sizes), sizes[-1]]:
        path.write_bytes(whole[:place])
        if loaded := assert_opens_as_last_whole_save(path, place, sizes, ensemble):
            assert not loaded.run.warnings


def test_a_flipped_byte_costs_what_follows_and_draws_a_warning(ensemble, written):
    path, sizes = written
    whole = path.read_bytes()
    for place in places(sizes):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        if loaded := assert_opens_as_last_whole_save(path, place, sizes, ensemble):
            assert f"damaged after model {len(loaded)}" in loaded.run.warnings[0]


def test_a_record_that_comes_twice_is_not_read_twice(written):
    path, sizes = written
    path.write_bytes(path.read_bytes() + path.read_bytes()[sizes[-2] :])
    assert len(pixrs.load(path)) == COUNTS[-1]


def test_two_writers_never_mix_their_models(ensemble, tmp_path):
    one, other = PartialWriter(tmp_path / "a.partial"), PartialWriter(tmp_path / "a.partial")
    one.save(first(ensemble, 2))
    other.save(first(pixrs.Ensemble(ensemble.spec, ensemble.points[::-1], ensemble.run), 2))
    one.save(first(ensemble, 5))
    np.testing.assert_array_equal(pixrs.load(one.path).points, ensemble.points[:5])


def test_a_newer_format_is_refused(written):
    path, _ = written
    path.write_bytes(SIGNATURE + (3).to_bytes(4, "little") + b"who knows")
    with pytest.raises(pixrs.SpecError, match=r"format 3, from a newer pixrs"):
        pixrs.load(path)


def test_a_missing_output_points_to_its_partial_file(written):
    with pytest.raises(pixrs.SpecError, match=r"unfinished run are in .*out\.npz\.partial"):
        pixrs.load(written[0].with_suffix(""))


def test_format_1_opens_whole():
    """The file has two saves and most of a third. It must never be made anew."""
    part, finished = pixrs.load(FORMAT_1), pixrs.load(FORMAT_1.with_suffix(""))
    assert (len(part), part.spec.models, part.run.complete) == (2, 3, False)
    assert part.spec == finished.spec
    np.testing.assert_array_equal(part.points, finished.points[:2])
    assert part.run.sampler_state
    assert not part.run.warnings
    assert_models_fit(part)


def test_a_run_that_format_1_stopped_is_resumed_and_keeps_its_models(tmp_path):
    part = pixrs.load(shutil.copy(FORMAT_1, tmp_path / "out.npz.partial"))
    ensemble = pixrs.fit(part.spec, models=30, output=tmp_path / "out.npz", resume=True)
    np.testing.assert_array_equal(ensemble.points[:2], part.points)
    assert len(ensemble) == 30
    assert_models_fit(ensemble)


def test_format_2_opens_whole():
    """The file must never be made anew."""
    path = FORMAT_1.with_name("format-2-galaxy.npz.partial")
    part, finished = pixrs.load(path), pixrs.load(path.with_suffix(""))
    assert (part.spec, part.run) == (finished.spec, finished.run)
    np.testing.assert_array_equal(part.points, finished.points)
