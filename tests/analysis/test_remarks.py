"""Warnings about results: each comes when it should, and stays away when it should."""

import warnings
from dataclasses import replace

import numpy as np
import pixrs
import pytest
from helpers.lenses import DATA, double, example, fit_of, quad, spec_of, wrong_signs
from pixrs.api.ensemble import Ensemble
from pixrs.presentation.summary import summary_json

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


def said(ensemble):
    return " ".join(ensemble.warnings)


@pytest.mark.parametrize("name", ["b1115", "b0957", "j1650"])
def test_a_sound_example_draws_no_warning(name):
    assert pixrs.fit(example(name)).warnings == ()


def test_a_warning_comes_in_python_and_in_json():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ensemble = pixrs.fit(spec_of(double(days=4950)))
    assert [str(w.message) for w in caught] == list(summary_json(ensemble)["warnings"])
    assert {(w.category, w.filename) for w in caught} == {(pixrs.PixrsWarning, __file__)}
    assert "a delay that is too long" in said(ensemble)


def test_an_h0_of_zero_is_no_fit(cli, tmp_path):
    status, _, error = cli("fit", DATA / "inputs" / "double-reversed.json")
    assert (status, list(tmp_path.iterdir())) == (3, [])
    assert "suggest the order 2, 1" in error
    with pytest.raises(pixrs.InfeasibleError, match="Reversing the sign of every delay fits"):
        pixrs.fit(wrong_signs())


def test_a_delay_in_years_gives_an_absurdly_short_hubble_time():
    assert "a delay that is too short" in said(fit_of(double(days=49.5 / 365)))
    assert "The Hubble time comes" not in said(fit_of(double(), hubble_time=100))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"h0": [75, 90]}, "lower bound of 75 km/s/Mpc"),
        ({"hubble_time": [None, 12]}, 'Widen "hubble_time"'),
        ({"h0": [5, 14]}, "upper bound of 14 "),
        ({"h0": [10, 100]}, None),
        ({"h0": 75}, None),
    ],
)
def test_h0_pressed_against_a_bound(keys, words):
    text = said(fit_of(double(), **keys))
    assert words in text if words else "pressed" not in text


@pytest.mark.parametrize(("most", "pressed"), [(0.02, True), (0.3, False)])
def test_shear_pressed_against_its_bound(most, pressed):
    text = said(fit_of(quad(maprad=1.8, shear={"max": most}), models=200))
    assert ("quad: the shear is pressed" in text) == pressed


def test_too_few_models_and_a_drifting_run():
    ensemble = fit_of(double(), models=200)
    assert ensemble.warnings == ()
    assert "too few" in said(fit_of(double(), models=20))
    assert "too few" in said(fit_of(double(), models=2))
    assert "too few" not in said(ensemble[:20])

    points = np.tile(ensemble.points, (10, 1))
    points[:, -1] = np.random.default_rng(0).normal(0.07, 0.01, len(points))
    assert said(Ensemble(ensemble.spec, points.copy(), ensemble.run)) == ""
    points[1000:, -1] = 0.07 + (points[1000:, -1] - 0.07) / 2
    assert "has not settled" in said(Ensemble(ensemble.spec, points, ensemble.run))


def test_an_unfinished_run_says_so(ensemble):
    stopped = Ensemble(ensemble.spec, ensemble.points[:150], replace(ensemble.run, complete=False))
    assert "stopped after 150 of 200 models" in stopped.warnings[0]
    assert summary_json(stopped)["complete"] is False
