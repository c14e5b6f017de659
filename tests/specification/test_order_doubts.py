"""The order finder on tables that once misled it."""

import numpy as np
import pytest
from helpers.lenses import double, quad, spec_of, symptom, wrong_signs
from pixrs.specification import resolve, review

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


def found(spec):
    resolved = resolve(spec)
    notes, warnings = review(resolved)
    return resolved.lenses[0], " ".join(notes), " ".join(warnings)


def test_delays_of_the_wrong_sign_get_possible_parities_and_their_mend():
    lens, notes, warnings = found(wrong_signs())
    assert lens.sources[0].parities == ("min", "min", "saddle", "saddle")
    assert "confidence" not in notes
    assert "Reversing the sign of every delay fits" in warnings
    assert found(symptom("he0435.txt"))[2] == ""


def test_a_table_in_cosmograil_s_sign_is_read_as_the_same_lens():
    turned, right = (found(symptom(name))[0] for name in ("cosmograil-sign.txt", "he0435.txt"))
    assert turned.sources == right.sources


def test_delays_near_zero_give_way_to_the_geometry():
    lens, notes, _ = found(symptom("geu_dt.txt"))
    assert lens.sources[0].image_names == ("2", "4", "1", "3")
    assert not lens.has_measured_delay
    assert "within two errors of zero" in notes


def test_a_weak_delay_that_suits_the_order_is_kept():
    delay = {"from": "A", "to": "B", "days": 10, "error": 6}
    lens, notes, _ = found(spec_of(double({"delays": [delay], "order": "auto"})))
    assert lens.sources[0].delay_ranges == ((0, 1, 4, 16),)
    assert "two errors" not in notes


def test_a_small_lens_s_parities_survive_a_shift_of_its_centre():
    lens, _, warnings = found(symptom("zwicky.csv"))
    assert "Try A, C, B, D (min, min, saddle, saddle) too" in warnings
    for dx, dy in [(0, 0), (0.008, 0), (-0.008, 0), (0, 0.008), (0, -0.008)]:
        images = [{"name": i.name, "x": i.x + dx, "y": i.y + dy} for i in lens.sources[0].images]
        moved = found(spec_of(quad({"images": images, "delays": [], "order": "auto"})))[0]
        assert set(moved.sources[0].image_names[:2]) == {"B", "D"}


def test_a_cluster_s_parities_are_called_a_guess():
    lens, notes, warnings = found(symptom("cluster-parity-a.txt"))
    parities = {i.name: i.parity for source in lens.sources[:2] for i in source.images}
    minima, saddles = ["1.1", "1.3", "2.2", "2.3"], ["1.2", "2.1"]
    assert parities == dict.fromkeys(minima, "min") | dict.fromkeys(saddles, "saddle")
    assert [source.order_found.confidence for source in lens.sources] == [0, 0, 0]
    assert "confidence" not in notes
    assert warnings.count("are a guess") == 1


@pytest.mark.parametrize("count", range(2, 10))
def test_any_positions_and_delays_get_parities_that_a_lens_can_make(count):
    rng = np.random.default_rng(count)
    for _ in range(10):
        images = [{"x": x, "y": y} for x, y in rng.normal(size=(count, 2))]
        delays = [{"from": 1, "to": n + 2, "days": rng.normal(0, 20)} for n in range(count - 1)]
        source = {"z": 2, "order": "auto", "images": images, "delays": delays[: rng.integers(4)]}
        parities = (
            resolve(spec_of({"z_lens": 0.5, "sources": [source]})).lenses[0].sources[0].parities
        )
        assert "min" in parities
        assert abs(count - 2 * parities.count("saddle")) <= 1


def test_stated_parities_that_no_lens_makes_are_warned_of():
    lens = double()
    lens["sources"][0]["images"] = [i | {"parity": "min"} for i in lens["sources"][0]["images"]]
    assert "A, B (min, saddle), not A, B (min, min)" in found(spec_of(lens))[2]
