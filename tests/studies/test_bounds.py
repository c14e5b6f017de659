import json
import math

import pixrs
import pytest
from helpers.lenses import double, example, lens_file, quad, spec_of

LIMITED = {"priors": {"ring_slope": [0.8, 1.2]}}


def test_the_eleven_lenses_have_the_reference_range():
    *lenses, joint = pixrs.bounds(example("eleven"), threads=1).to_dicts()
    assert (joint["hubble_time_low"], joint["hubble_time_high"]) == pytest.approx(
        (11.5, 30.2), abs=0.06
    )
    assert joint["h0_high"] == pytest.approx(977.79 / joint["hubble_time_low"])
    own = {lens["lens"]: lens for lens in lenses}
    assert len(own) == 11
    assert own[joint["low_set_by"]]["hubble_time_low"] == joint["hubble_time_low"]
    assert own[joint["high_set_by"]]["hubble_time_high"] == joint["hubble_time_high"]


def test_the_joint_range_is_that_of_the_joint_program():
    spec = spec_of(quad(), double(**LIMITED))
    joint = pixrs.bounds(spec, threads=1).row(-1, named=True)
    expected = pixrs.hubble_range(spec, threads=1)
    assert (joint["hubble_time_low"], joint["hubble_time_high"]) == pytest.approx(expected)


def test_open_ends_and_stated_limits_are_set_by_no_lens():
    free = pixrs.bounds(spec_of(double()), threads=1).row(-1, named=True)
    assert (free["hubble_time_high"], free["h0_low"], free["high_set_by"]) == (math.inf, 0, None)
    held = pixrs.bounds(spec_of(double(), hubble_time=[1, 40]), threads=1).row(-1, named=True)
    assert held["hubble_time_high"] == pytest.approx(40)
    assert (held["low_set_by"], held["high_set_by"]) == ("double", "the lens file's own limit")


def test_lenses_that_disagree_are_listed_and_named(cli, tmp_path):
    lenses = double(name="slow", days=400, **LIMITED), double(name="fast", days=20, **LIMITED)
    status, out, err = cli("bounds", lens_file(tmp_path, *lenses), "--json", "--plot", "b.svg")
    result = json.loads(out)
    assert status == 3
    assert "no model fits" in err
    assert [lens["fits"] for lens in result["lenses"]] == [True, True]
    joint = result["joint"]
    assert (joint["fits"], joint["low_set_by"], joint["high_set_by"]) == (False, "slow", "fast")


def test_a_lens_that_cannot_be_fitted_is_marked(cli, tmp_path):
    path = lens_file(tmp_path, quad(), double(priors={"max_kappa": 0.01}))
    assert pixrs.bounds(path, threads=1)["fits"].to_list() == [True, False, False]
    status, out, _ = cli("bounds", path, "--plot", "b.png")
    assert status == 3
    assert "no model fits" in out


def test_names_stay_text(cli, tmp_path):
    name = "[red]$\\x$"
    status, out, _ = cli(
        "bounds", lens_file(tmp_path, double(name=name), quad()), "--plot", "b.png"
    )
    assert status == 0
    assert name in out
    assert (tmp_path / "b.png").stat().st_size > 1000


def test_a_bad_plot_name_is_refused_first(cli, tmp_path):
    status, out, err = cli("bounds", lens_file(tmp_path, double()), "--plot", "lens.json")
    assert (status, out) == (2, "")
    assert ".png" in err
