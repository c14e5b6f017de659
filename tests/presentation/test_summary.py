import numpy as np
import pytest
from helpers.lenses import double, fit_of, quad
from pixrs.analysis.statistics import density_peak, interval_of
from pixrs.model.galaxy_findings import Interval
from pixrs.presentation.histogram import h0_histogram
from pixrs.presentation.intervals import with_errors
from pixrs.presentation.summary import print_summary, summary_json
from pixrs.support.wording import figure

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


@pytest.fixture
def report(capsys):
    def printed(ensemble):
        print_summary(ensemble)
        text = capsys.readouterr().out
        assert max(map(len, text.splitlines())) <= 80
        assert "nan" not in text.lower()
        return " ".join(text.split())

    return printed


def test_the_report_gives_the_percentiles_and_their_caveat(ensemble, report):
    text = report(ensemble)
    for values in (ensemble.hubble_time, ensemble.h0):
        assert "{:.1f} to {:.1f}".format(*np.percentile(values, [16, 84])) in text
    assert "conditional on the priors" in text
    assert "█" in text
    assert "effective models, R-hat" in text
    assert "Lever" not in text


def test_each_lens_has_its_einstein_radius_its_mass_and_its_own_h0(ensemble, report):
    text, found = report(ensemble), summary_json(ensemble)["lenses"]
    for lens, keys in zip(ensemble.lenses, found, strict=True):
        cells = text.split(f"{lens.name} {lens.spec.z_lens:.3f} ")[1].split()
        assert float(cells[0]) == pytest.approx(np.median(lens.theta_E), abs=0.006)
        assert keys["theta_E"]["median"] == np.median(lens.theta_E)
        assert keys["einstein_mass"]["q84"] == np.percentile(lens.einstein_mass, 84)
        assert with_errors(Interval(**keys["h0"])) in text
    # The lens's own H0 is what a longer fit of it alone gives.
    alone = np.percentile(fit_of(quad(), models=400).h0, [16, 84])
    assert alone[0] < found[0]["h0"]["median"] < alone[1]
    assert found[0]["h0"] != found[1]["h0"]


def test_a_lens_without_delays_has_a_row_for_each_image(report):
    ensemble = fit_of(quad({"delays": []}))
    lens, text = ensemble.lenses[0], report(ensemble)
    mu, days = lens.image_magnifications(), lens.image_delays()
    cells = [with_errors(interval_of(v)) for v in (mu[:, 3], -mu[:, 3] / mu[:, 0], days[:, 3])]
    assert f"B saddle {' '.join(cells)}" in text
    assert summary_json(ensemble)["lenses"][0]["images"][3]["delay"]["median"] > 5
    assert summary_json(ensemble)["lenses"][0]["h0"] is None


def test_the_solver_s_figures_are_spelt_out_when_they_are_bad(report):
    assert "Lever error" in report(fit_of(double(), models=20))


def test_h0_has_a_peak_of_its_own(ensemble):
    found = summary_json(ensemble)
    assert found["h0"]["peak"] == pytest.approx(977.79 / found["hubble_time"]["peak"])
    assert found["h0_peak"] == density_peak(ensemble.h0) != found["h0"]["peak"]


def test_errors_are_even_or_lopsided():
    assert with_errors(Interval(1.1412, 1.1292, 1.1532)) == "1.141 ± 0.012"
    assert with_errors(Interval(72.2, 63.0, 87.1)) == "72 +15 -9"
    assert with_errors(Interval(13.3, 13.3 - 1e-9, 13.3)) == "13.3"


@pytest.mark.parametrize(
    ("days", "keys", "origin", "words"),
    [
        (None, {}, "assumed", "H0 is assumed to be 70"),
        (None, {"h0": [60, 80]}, "assumed", "is not a result"),
        (49.5, {"h0": 72}, "fixed", "H0 is fixed at 72"),
        (49.5, {"models": 1}, "measured", "no spread"),
    ],
)
def test_the_report_says_when_h0_is_no_result(days, keys, origin, words, report):
    ensemble = fit_of(double(days=days), **keys)
    assert summary_json(ensemble)["h0_is"] == origin
    text = report(ensemble)
    assert words in text
    assert "conditional" not in text


def test_a_name_is_neither_markup_nor_terminal_codes(report):
    text = report(fit_of(double(name="[/b]:cat:\x1b[2J" + "x" * 100), models=3))
    assert "[/b]:cat:\\x1b[2J" in text
    assert "\x1b" not in text


def test_the_histogram_peaks_over_the_right_label_and_counts_what_it_leaves_out():
    times = np.append(np.random.default_rng(0).normal(15, 1.5, 50_000), 900.0)
    lines = h0_histogram(times).plain.splitlines()
    assert abs(lines[0].index("█") - lines[7].index("15")) <= 2
    assert lines[8][lines[7].index("15") - 1 :].startswith("65.2")
    assert "1 model" in lines[9]
    assert h0_histogram(times, ascii_only=True).plain.isascii()


def test_figures_keep_enough_digits_to_show_their_spread():
    assert [figure(x) for x in (0.0, 0.01234, 13.72, 1234.5)] == ["0.00", "0.0123", "13.7", "1234"]
    assert figure(70.0123, spread=0.004) == "70.012"
