import numpy as np
import pytest
from helpers.lenses import double, fit_of
from pixrs.presentation.histogram import hubble_histogram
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
    for words in ("conditional on the priors", "quad 0.311", "Effective", "Lever", "residual", "█"):
        assert words in text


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
    lines = hubble_histogram(times).plain.splitlines()
    assert abs(lines[0].index("█") - lines[7].index("15")) <= 2
    assert lines[8][lines[7].index("15") - 1 :].startswith("65.2")
    assert "1 model" in lines[9]
    assert hubble_histogram(times, ascii_only=True).plain.isascii()


def test_figures_keep_enough_digits_to_show_their_spread():
    assert [figure(x) for x in (0.0, 0.01234, 13.72, 1234.5)] == ["0.00", "0.0123", "13.7", "1234"]
    assert figure(70.0123, spread=0.004) == "70.012"
