"""The mistakes and habits in tests/data/inputs, and what each must get."""

import numpy as np
import pixrs
import pytest
from helpers.lenses import DATA, EXAMPLES, example
from pixrs.specification import resolve, review

INPUTS = DATA / "inputs"


def resolved(name):
    return resolve(pixrs.read_spec(INPUTS / f"{name}.json"))


@pytest.mark.parametrize(
    "name", ["no-parities", "order-auto", "offsets-with-center", "delays-backwards", "commented"]
)
def test_habits_give_the_same_lens(name):
    spec, clean = resolved(name), resolve(pixrs.read_spec(example("b1115")))
    (source,), (expected,) = spec.lenses[0].sources, clean.lenses[0].sources
    assert source.images == expected.images
    assert sorted(source.delay_ranges) == sorted(expected.delay_ranges)
    assert spec.lenses[0].maprad == clean.lenses[0].maprad
    assert review(spec).warnings == ()


def test_the_order_found_is_shown():
    (note,) = review(resolved("order-auto")).notes
    assert "C, A1, A2, B (min, min, saddle, saddle)" in note
    assert "% confidence" in note


@pytest.mark.parametrize("name", ["delay-loop-closed", "zero-delay", "images-on-pixel-edges"])
def test_sound_files_draw_no_warning_about_order(name):
    assert not any("order" in warning for warning in review(resolved(name)).warnings)


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("double-reversed", "2, 1"),
        ("minima-and-saddles-swapped", "C, A1, A2, B"),
        ("saddles-swapped", "C, A1, A2, B"),
    ],
)
def test_a_wrong_order_draws_the_likely_one(name, order):
    (warning,) = review(resolved(name)).warnings
    assert f"suggest the order {order} (" in warning


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("milliarcseconds", "milliarcseconds"),
        ("listed-by-brightness", "likely arrival order is C, A1, A2, B"),
        ("delay-wrong-sign", 'C → A1 .*how much later "to" arrives'),
        ("delay-loop-open", r"loop B → A1 → C → B .* 1\.5 days.* ranges"),
        ("offsets-from-an-image", 'image "C": sits on the lens centre.*"center"'),
        ("redshifts-swapped", r"z = 0\.311.*z_lens = 1\.722"),
        ("unknown-image", 'line 19, .*no image "A"; the images are C, A1, A2, B'),
        ("misspelt-key", 'line 6, .*"pixradius"; did you mean "pixrad"'),
    ],
)
def test_faults_are_named(name, message):
    with pytest.raises(pixrs.SpecError, match=message):
        resolved(name)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_examples_draw_no_warning(path):
    assert review(resolve(pixrs.read_spec(path))).warnings == ()


@pytest.mark.parametrize(
    ("name", "options", "lens"),
    [
        ("table-semicolons.csv", ["--z-lens", 0.311, "--z-source", 1.722], "b1115"),
        ("table-radec.txt", ["--z-lens", 0.311, "--z-source", 1.722], "b1115"),
        ("lenstool-images.dat", ["--z-lens", 0.28, "--center", 198.7718, 51.8175], "aco1703"),
    ],
)
def test_tables_convert(cli, name, options, lens):
    status, out, _ = cli("convert", INPUTS / name, "-o", "lens.json", *options)
    assert status == 0
    assert "note: The centre is" in out
    spec = pixrs.read_spec("lens.json")
    assert spec.preset == ("galaxy" if lens == "b1115" else "cluster")
    expected = resolve(pixrs.read_spec(example(lens))).lenses[0].sources[:2]
    for source, wanted in zip(resolve(spec).lenses[0].sources, expected, strict=True):
        np.testing.assert_allclose(source.positions, wanted.positions, atol=2e-4)
        assert (source.z, source.parities) == (wanted.z, wanted.parities)
