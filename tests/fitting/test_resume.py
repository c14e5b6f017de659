import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pixrs
import pytest
from helpers.checker import assert_models_fit
from helpers.lenses import double, lens_file, quad, spec_of
from helpers.runs import LENSES, assert_unbroken, each_sampler, small_spec, stopped, unbroken
from pixrs.fitting.differences import changes
from pixrs.solver import instruction_set
from pixrs.specification import resolve

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.npz"


def saved_with(out, **changed):
    """Save 40 models, with their record altered."""
    ensemble = unbroken(40)
    pixrs.Ensemble(ensemble.spec, ensemble.points, replace(ensemble.run, **changed)).save(out)


@each_sampler
@pytest.mark.usefixtures("hurried")
def test_a_run_stopped_again_and_again_ends_as_an_unbroken_one(out, sampler):
    for at, threads in [(0, 1), (1, 2), (70, 1), (150, 2)]:
        stopped(at, output=out, sampler=sampler, resume=True, threads=threads, models=301)
        assert not out.exists()
    part = pixrs.load(f"{out}.partial")
    assert (part.run.complete, part.spec.models) == (False, 301)
    np.testing.assert_array_equal(part.h0, unbroken(301, sampler).h0[: len(part)])

    assert_unbroken(pixrs.fit(small_spec(), sampler=sampler, output=out, resume=True))
    assert list(out.parent.iterdir()) == [out]
    unbroken(301, sampler).save(out.with_name("plain.npz"))
    assert out.read_bytes() == out.with_name("plain.npz").read_bytes()


@each_sampler
def test_a_finished_ensemble_is_extended(out, sampler):
    for models in (1, 13, 13, 301):
        ensemble = pixrs.fit(small_spec(), models=models, sampler=sampler, output=out, resume=True)
        assert len(ensemble) == models
    assert_unbroken(pixrs.load(out))


def test_resuming_keeps_the_saved_models_rather_than_making_them_again(out):
    ensemble = unbroken(40)
    pixrs.Ensemble(ensemble.spec, 2 * ensemble.points, ensemble.run).save(out)
    longer = pixrs.fit(small_spec(), models=301, output=out, resume=True)
    np.testing.assert_array_equal(longer.h0[:40], 2 * ensemble.h0)
    np.testing.assert_array_equal(longer.h0[40:], unbroken(301).h0[40:])


def test_a_stopped_extension_leaves_the_finished_ensemble_alone(out):
    unbroken(40).save(out)
    before = out.read_bytes()
    kept = stopped(41, output=out, resume=True).ensemble
    assert out.read_bytes() == before
    assert len(pixrs.load(f"{out}.partial")) == len(kept) > 40


@pytest.mark.usefixtures("hurried")
def test_the_models_on_an_interrupt_can_be_saved_and_resumed(out):
    stopped(20).ensemble.save(out)
    assert not pixrs.load(out).run.complete
    assert_unbroken(pixrs.fit(small_spec(), models=301, output=out, resume=True))


def test_a_run_can_be_finished_with_the_models_that_it_has_but_no_fewer(out):
    count = len(stopped(20, output=out).ensemble)
    with pytest.raises(pixrs.SpecError, match=f"already holds {count:,} models"):
        pixrs.fit(small_spec(), models=count - 1, output=out, resume=True)
    assert_unbroken(pixrs.fit(small_spec(), models=count, output=out, resume=True))


def test_with_nothing_to_resume_the_run_starts_and_says_so(out, capsys):
    assert_unbroken(pixrs.fit(small_spec(), models=40, output=out, resume=True))
    assert "starts from the beginning" in capsys.readouterr().err


def test_a_fresh_run_spares_an_unfinished_one_unless_told(out):
    stopped(1, output=out, seed=5)
    partial = out.with_name("out.npz.partial")
    before = partial.read_bytes()
    with pytest.raises(pixrs.SpecError, match=r"--resume.*--overwrite"):
        pixrs.fit(small_spec(), output=out)
    with pytest.raises(pixrs.InfeasibleError):
        pixrs.fit(spec_of(double(), h0=300), output=out, overwrite=True)
    assert partial.read_bytes() == before
    assert_unbroken(pixrs.fit(small_spec(), models=40, output=out, overwrite=True))
    assert not partial.exists()


def test_a_changed_lens_file_is_refused_by_name(out):
    stopped(1, output=out)
    before = out.with_name("out.npz.partial").read_bytes()
    changed = spec_of(LENSES[0], double(pixrad=4, days=50), seed=3)
    with pytest.raises(pixrs.SpecError) as caught:
        pixrs.fit(changed, output=out, resume=True)
    assert str(caught.value).splitlines()[1:-1] == [
        "  seed: was 0, is now 3",
        '  lens "double", source "1", delay 1, days: was 49.5, is now 50.0',
    ]
    assert out.with_name("out.npz.partial").read_bytes() == before


@pytest.mark.parametrize(
    ("lenses", "keys", "expected"),
    [
        ([double(note="checked", z_lens=0.577 + 1e-16)], {"models": 9, "note": "new"}, None),
        ([double(z_lens=0.577001)], {}, 'lens "double", z_lens: was 0.577, is now 0.577001'),
        ([double(shear=None)], {}, 'lens "double", shear: was {'),
        ([double(days=[45, 50])], {}, "days: was 49.5, is now [45.0, 50.0]"),
        ([double(priors={"gradient_cone": 30})], {}, "priors, gradient_cone: was 45"),
        ([double(), quad()], {}, 'lenses: was 1 ["double"], is now 2 ["double", "quad"]'),
        ([double()], {"sampler": "uniform"}, 'sampler: was "S", is now "uniform"'),
        ([double()], {"h0": [60, 80]}, "h0: was null, is now [60.0, 80.0]"),
        (
            [double(point_masses=[{"x": 3, "y": 0, "einstein_radius": [0, 1]}])],
            {},
            "point_masses: was 0, is now 1",
        ),
    ],
)
def test_each_kind_of_change_is_put_into_words(lenses, keys, expected):
    found = list(changes(resolve(spec_of(double())), resolve(spec_of(*lenses, **keys))))
    assert [expected in line for line in found] == ([True] if expected else [])


@pytest.mark.skipif(instruction_set() == "portable", reason="there is no other instruction set")
@each_sampler
def test_a_run_from_another_instruction_set_goes_on_with_a_note(out, tmp_path, sampler):
    path = lens_file(tmp_path, *LENSES, sampler=sampler, models=20)
    command = [sys.executable, "-m", "pixrs", "fit", path, "-o", out]
    subprocess.run(command, env=os.environ | {"PIXRS_SIMD": "portable"}, check=True)
    ensemble = pixrs.fit(path, models=40, output=out, resume=True)
    (note,) = ensemble.run.notes
    assert all(words in note for words in ["after 20 models", "portable", instruction_set()])
    assert_models_fit(ensemble)


def test_a_run_from_another_release_goes_on_with_a_note_that_stays(out):
    saved_with(out, version="0.0.0")
    pixrs.fit(small_spec(), models=60, output=out, resume=True)
    pixrs.fit(small_spec(), models=80, output=out, resume=True)
    (note,) = pixrs.load(out).run.notes
    assert all(words in note for words in ["after 40 models", "0.0.0"])
    assert note in pixrs.load(out).notes


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"selected": True}, "a selection"),
        ({"sampler_state": None}, "did not sample"),
        ({"sampler_state": b"nonsense"}, "the state"),
    ],
)
def test_models_without_a_sampler_to_go_on_from_are_refused(out, changed, message):
    saved_with(out, **changed)
    with pytest.raises(pixrs.SpecError, match=f"cannot resume.*{message}"):
        pixrs.fit(small_spec(), output=out, resume=True)
    assert list(out.parent.iterdir()) == [out]


def test_a_state_from_another_point_of_the_run_is_refused(out):
    saved_with(out, sampler_state=unbroken(301).run.sampler_state)
    with pytest.raises(pixrs.SpecError, match="not that of its models"):
        pixrs.fit(small_spec(), output=out, resume=True)
