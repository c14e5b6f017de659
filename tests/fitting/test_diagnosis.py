"""When nothing fits: the right lens is blamed, the conflict is real, and the mends work."""

import json
import pickle
import re

import numpy as np
import pixrs
import pytest
from helpers.lenses import DATA, double, example, quad, spec_of
from pixrs.constraints.priors import NON_NEGATIVE
from pixrs.diagnosis import suspects
from pixrs.diagnosis.conflict import find_conflict
from pixrs.diagnosis.trials import Trials
from pixrs.fitting.preparing import prepare
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array


@pytest.fixture(autouse=True)
def no_hurry(monkeypatch):
    monkeypatch.setattr(suspects, "SECONDS", 600.0)


def failure(spec):
    with pytest.raises(pixrs.InfeasibleError) as caught:
        pixrs.hubble_range(spec, threads=1)
    return caught.value


def only_fault(*lenses, **keys):
    (fault,) = failure(spec_of(*lenses, **keys)).diagnosis.faults
    assert fault.search == "complete"
    return fault


def changes(fault):
    return "\n".join(mend.change for mend in fault.mends)


def as_told(lens, change):
    """The lens after a user has typed in what a change says to set."""
    for part in change.split(", and "):
        found = re.fullmatch(r'set (.*?)( in "priors"| on each source|, with no angle)?', part)
        keys = json.loads(f"{{{found[1]}}}")
        if found[2] == ' in "priors"':
            keys = {"priors": lens.get("priors", {}) | keys}
        elif found[2] == " on each source":
            keys = {"sources": [source | keys for source in lens["sources"]]}
        lens = lens | keys
    return lens


def highs_finds_a_model(program):
    block = program.block()
    shape = len(block.row_lower), len(block.lower)
    matrix = csr_array((block.values, block.indices, block.indptr), shape=shape)
    rows = LinearConstraint(matrix.toarray(), block.row_lower, block.row_upper)
    lower = np.append(block.lower[:-1], max(block.lower[-1], 1e-4))
    return milp(np.zeros(shape[1]), constraints=rows, bounds=Bounds(lower, block.upper)).success


def without_delays(order, **keys):
    images = quad()["sources"][0]["images"]
    listed = [{"name": images[i]["name"], "x": images[i]["x"], "y": images[i]["y"]} for i in order]
    return quad({"images": listed, "delays": []}, **keys)


HEAVY = {"radius": 1, "km_s": [500, 600]}
EMPTY = {"name": "empty", "weights": np.ones((11, 11)), "bounds": [None, 1]}
STARS = {"values": np.ones((5, 5)), "unit": "kappa", "pixel_size": 0.5, "scale": [3, 4]}
# A lens, words that its conflict must hold, and words that one of its mends must hold.
ALONE = {
    "floor": (double(priors={"min_kappa": 2, "max_kappa": 30}), '"min_kappa": 2', "min_kappa"),
    "ceiling": (double(priors={"max_kappa": 0.3}), '"max_kappa": 0.3', "max_kappa"),
    "dispersion": (double(velocity_dispersion=HEAVY), '"km_s": [500', "velocity_dispersion"),
    "own": (double(constraints=[EMPTY]), '"constraints" (empty)', 'leave out "constraints"'),
    "weightless": (
        double(constraints=[{"weights": np.zeros((11, 11)), "bounds": 1}]),
        '"constraints" (1)',
        'leave out "constraints"',
    ),
    "crossed": (
        double(stellar_map=STARS | {"scale": 0.3}, priors={"max_central_kappa": 0.2}),
        "max_central_kappa",
        "max_central_kappa",
    ),
    "stars": (double(stellar_map=STARS), '"stellar_map"', 'leave out "stellar_map"'),
    "slope": (
        double(priors={"ring_slope": [1, 1.1], "max_central_kappa": 3}),
        '"ring_slope": [1, 1.1]',
        '"ring_slope": [0.8, 1.3]',
    ),
    "box": (double({"position": {"x": [2, 3], "y": [2, 3]}}), '"position" box', '"position"'),
    "shear": (quad(shear={"angle": 45}, priors={"gradient_cone": 5}), "shear", "no angle"),
    "order": (
        without_delays([2, 3, 0, 1], shear={}, priors={"gradient_cone": 5}),
        "image",
        "list the images as C (min), A1 (min), A2 (saddle), B (saddle)",
    ),
}


@pytest.mark.parametrize(("lens", "conflict", "mend"), ALONE.values(), ids=ALONE)
def test_a_lens_that_fails_alone(lens, conflict, mend):
    fault = only_fault(lens)
    assert (fault.lens, fault.cause) == (lens["name"], "alone")
    assert conflict in "\n".join(fault.conflict)
    assert mend in changes(fault)
    for told in fault.mends:
        if told.change.startswith("set "):
            allowed = pixrs.hubble_range(spec_of(as_told(lens, told.change)))
            assert allowed == pytest.approx(told.hubble_range or allowed)


@pytest.mark.parametrize("name", ["dispersion", "shear", "order"])
def test_highs_agrees_that_the_conflict_is_one_and_that_all_of_it_is_needed(name):
    problem = prepare(spec_of(ALONE[name][0]))
    trials = Trials(problem.spec, problem.spec.hubble_bounds, 1)
    trials.allow(600)
    conflict = find_conflict(problem.programs[0], trials)
    assert not highs_finds_a_model(conflict)
    members = {(c.kind, c.label) for c in conflict.constraints if c.kind != NON_NEGATIVE}
    assert 1 < len(members) < len({(c.kind, c.label) for c in problem.programs[0].constraints})
    for member in members:
        assert highs_finds_a_model(conflict.without(lambda c, m=member: (c.kind, c.label) == m))


def test_a_slipped_decimal_point_is_blamed_on_its_own_lens():
    error = failure(DATA / "inputs" / "lenses-disagree.json")
    (fault,) = error.diagnosis.faults
    assert (fault.lens, fault.cause) == ("J1650+4251", "other_lenses")
    assert re.search(r"over 92\.1 Gyr, and B0957\+561 needs one under 62\.0 Gyr", str(error))
    assert "495 days" in "\n".join(fault.conflict)
    assert "divide its delays by 10" in fault.mends[0].change
    assert fault.mends[0].hubble_range == pytest.approx((9.209, 62.03), rel=1e-3)
    assert error.diagnosis.hubble_ranges["B1115+080"] == pytest.approx((7.097, np.inf), rel=1e-3)
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_two_slips_do_not_outvote_one_sound_lens():
    sound = double(name="sound", priors={"annulus_density": 0.5})
    slips = [double(name=name, days=4950) for name in "ab"]
    assert [f.lens for f in failure(spec_of(sound, *slips)).diagnosis.faults] == ["a", "b"]


def test_a_lens_whose_delay_is_too_short_is_the_one_blamed():
    fast = double(name="fast", days=4.95, priors={"annulus_density": 0.5})
    fault = only_fault(fast, quad())
    assert fault.lens == "fast"
    assert re.search("it needs a Hubble time under .*, and quad needs one over", fault.summary)
    assert "multiply its delays by 10" in changes(fault)


@pytest.mark.parametrize(("key", "value"), [("h0", 140), ("hubble_time", [3, 7])])
def test_bounds_on_h0_are_named_with_what_the_lens_needs(key, value):
    lowest = pixrs.hubble_range(spec_of(double()))[0]
    fault = only_fault(double(), **{key: value})
    assert fault.cause == "hubble_bounds"
    assert f'{lowest:.3g} Gyr or more, but "{key}"' in fault.summary
    assert f'leave out "{key}"' in changes(fault)
    assert "divide" not in changes(fault)


def test_a_near_miss_is_shown_with_enough_digits():
    lowest = pixrs.hubble_range(spec_of(double()))[0]
    summary = only_fault(double(), hubble_time=lowest - 2e-4).summary
    assert f"{lowest:.4f} Gyr or more" in summary
    assert f"{lowest - 2e-4:.4f} Gyr" in summary


def test_two_faults_need_two_changes():
    lens = double(priors={"max_kappa": 0.3, "max_central_kappa": 0.3})
    (mend,) = only_fault(lens).mends
    assert mend.change.count("set ") == 2
    assert pixrs.hubble_range(spec_of(as_told(lens, mend.change))) == mend.hubble_range


def test_every_lens_at_fault_is_named_and_no_sound_one():
    broken = [double(name=f"bad {n}", pixrad=3, priors={"max_kappa": 0.3}) for n in range(5)]
    error = failure(spec_of(quad(), *broken))
    assert [fault.lens for fault in error.diagnosis.faults] == [lens["name"] for lens in broken]
    assert "not looked into: bad 3, bad 4" in str(error)
    assert "leave out bad" not in str(error)


def test_delays_that_fit_only_when_h_is_zero_fit_no_model():
    lens = double()
    source = lens["sources"][0]
    twin = source | {"delays": [{"from": "A", "to": "B", "days": 60}]}
    conflict = "\n".join(only_fault(lens | {"sources": [source, twin]}).conflict)
    assert "49.5 days" in conflict
    assert "60 days" in conflict


def test_a_fine_map_is_searched_on_a_coarser_one(monkeypatch):
    monkeypatch.setattr(suspects, "_MOST_PIXELS", 50)
    monkeypatch.setattr(suspects, "_COARSE_PIXRAD", 4)
    fault = only_fault(double(pixrad=8, priors={"max_kappa": 0.3}))
    assert fault.tried_at_pixrad == 4
    assert "pixrad 4" in fault.conflict[-1]
    assert "max_kappa" in changes(fault)


def test_with_no_time_left_the_likeliest_mend_is_still_found(monkeypatch):
    monkeypatch.setattr(suspects, "SECONDS", -1.0)
    text = str(failure(spec_of(ALONE["order"][0])))
    assert all(words in text for words in ("quad has no model", "list the images", "out of time"))


@pytest.mark.slow
def test_a_cluster_on_too_wide_a_map_is_offered_a_narrower_one(monkeypatch):
    monkeypatch.setattr(suspects, "SECONDS", -1.0)
    spec = pixrs.read_spec(example("aco1703"))
    wide = spec.replace(lenses=[spec.lenses[0].replace(maprad=105)])
    (fault,) = failure(wide).diagnosis.faults
    maprad = json.loads(fault.mends[0].change.removeprefix('set "maprad": '))
    pixrs.hubble_range(spec.replace(lenses=[spec.lenses[0].replace(maprad=maprad)]))


def test_a_cluster_s_diagnosis_fits_on_a_screen_and_has_a_mend():
    table = DATA / "symptoms" / "cluster-no-fit-a.txt"
    with pytest.raises(pixrs.InfeasibleError) as caught:
        pixrs.fit(pixrs.read_table(table, z_lens=0.35, preset="calibrated"))
    assert len(str(caught.value).splitlines()) <= 30
    assert caught.value.diagnosis.faults[0].mends
    assert pixrs.fit(pixrs.read_table(table, z_lens=0.35), models=20).warnings == ()
