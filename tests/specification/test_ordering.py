from itertools import combinations
from typing import NamedTuple

import numpy as np
import pixrs
import pytest
from helpers.lenses import double, example, quad, spec_of
from pixrs.specification import resolve, review
from pixrs.specification.ordering import alternative_orders
from pixrs.studies.mocks.galaxies import FAMILIES, Population
from pixrs.studies.mocks.systems import draw_system

TIE = 0.02  # of the longest delay
NOISE = 0.005  # arcsec


def resolved(source):
    return resolve(spec_of({"z_lens": 0.5, "sources": [source]}))


def order_warnings(source):
    return [warning for warning in review(resolved(source)).warnings if "look wrong" in warning]


class Scores(NamedTuple):
    """Shares of some mock lenses."""

    right: float  # found from shuffled positions
    right_as_shuffled: float  # the control
    false_warnings: float
    swaps_caught: float  # of those between images over a tenth of the longest delay apart


def is_right(source, times, parities):
    order = [int(name) for name in source.image_names]
    in_time = all(times[b] > times[a] - TIE for a, b in combinations(order, 2))
    return in_time and source.parities == tuple(parities[i] for i in order)


def score(population, count, lenses, seed):
    rng = np.random.default_rng(seed)
    right, control, false, caught = [], [], [], []
    for _ in range(lenses):
        system = draw_system(population, count, rng)
        times, parities = system.images.times / system.images.times.max(), system.images.parities
        seen = system.positions + rng.normal(0, NOISE, count) + 1j * rng.normal(0, NOISE, count)
        images = [{"name": i, "x": at.real, "y": at.imag} for i, at in enumerate(seen)]
        shuffled = [images[i] for i in rng.permutation(count)]
        for order, results in (("auto", right), ("listed", control)):
            (source,) = resolved({"z": 2, "order": order, "images": shuffled}).lenses[0].sources
            results.append(is_right(source, times, parities))
        false.append(bool(order_warnings({"z": 2, "images": images})))
        for i in np.flatnonzero(np.diff(times) > 0.1):
            swapped = [*images[:i], images[i + 1], images[i], *images[i + 2 :]]
            caught.append(bool(order_warnings({"z": 2, "images": swapped})))
    return Scores(*(float(np.mean(results)) for results in (right, control, false, caught)))


@pytest.mark.parametrize("count", [2, 4], ids=["doubles", "quads"])
@pytest.mark.parametrize(
    ("family", "lenses"),
    [("power-law", 40), *(pytest.param(f, 300, marks=pytest.mark.slow) for f in FAMILIES)],
)
def test_mock_lenses(family, lenses, count):
    scores = score(Population(family), count, lenses, seed=lenses)
    print(family, count, scores)
    assert scores.right >= 0.95
    assert scores.right_as_shuffled < 0.7
    assert scores.false_warnings <= 0.01
    assert scores.swaps_caught > 0.5


@pytest.mark.parametrize("name", ["eleven", "b1422", "b1608"])
def test_published_orders_are_found_from_positions_alone(name):
    for lens in resolve(pixrs.read_spec(example(name))).lenses:
        for source in lens.sources:
            images = [image.replace(parity=None) for image in reversed(source.images)]
            (found,) = resolved({"z": 2, "order": "auto", "images": images}).lenses[0].sources
            assert found.images == source.images


def test_delays_win_and_the_conflict_is_told():
    source = quad()["sources"][0] | {"order": "auto"}
    spec = resolved(source | {"delays": [{"from": "B", "to": "A2", "days": 5}]})
    assert spec.lenses[0].sources[0].image_names == ("C", "A1", "B", "A2")
    assert any("Reversing the sign of every delay" in warning for warning in review(spec).warnings)


def test_a_sure_order_has_no_runner_up():
    found = resolved(quad()["sources"][0] | {"order": "auto"}).lenses[0].sources[0].order_found
    assert (found.confidence, found.runner_up) == (1, ())


def test_a_toss_up_is_called_one():
    places = [(1.1, 0), (-1.1, 0), (0, 0.9), (0, -0.9)]
    spec = resolved({"z": 2, "order": "auto", "images": [{"x": x, "y": y} for x, y in places]})
    assert spec.lenses[0].sources[0].order_found.confidence == pytest.approx(0.25, abs=0.02)
    assert any("is uncertain" in warning for warning in review(spec).warnings)


def test_a_pair_whose_delay_straddles_zero_may_stand_either_way():
    source = quad()["sources"][0]
    source["images"][1:3] = source["images"][2:0:-1]
    assert not order_warnings(source | {"delays": [{"from": "A2", "to": "A1", "days": [-1, 1]}]})
    with pytest.raises(pixrs.SpecError, match="minima, then saddles"):
        resolved(source | {"delays": []})


def test_many_images_respect_their_delays():
    angles = np.arange(8) * np.pi / 4 + 0.1
    radii = 1 + 0.1 * np.cos(4 * angles) + 0.02 * np.cos(angles)
    images = [{"x": r * np.cos(a), "y": r * np.sin(a)} for r, a in zip(radii, angles, strict=True)]
    delays = [{"from": 5, "to": 1, "days": 3}]
    source = resolved({"z": 2, "order": "auto", "images": images, "delays": delays})
    names = source.lenses[0].sources[0].image_names
    assert sorted(names) == list("12345678")
    assert names.index("5") < names.index("1")


def test_alternatives_are_ranked_and_usable():
    lens = double()
    lens["sources"][0]["images"].reverse()
    lens["sources"][0]["delays"] = [{"from": "B", "to": "A", "days": 49.5}]
    lens = resolve(spec_of(lens)).lenses[0]
    alternatives = alternative_orders(lens, 0)
    assert [a.weight for a in alternatives] == sorted(
        (a.weight for a in alternatives), reverse=True
    )
    assert "A (min), B (saddle), with the sign of the delay" in alternatives[0].description
    for other in alternatives:
        lens.replace(sources=[other.source])
    (source,) = resolve(spec_of(lens.replace(sources=[alternatives[0].source]))).lenses[0].sources
    assert (source.image_names, source.delay_ranges) == (("A", "B"), ((0, 1, 49.5, 49.5),))
