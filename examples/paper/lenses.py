"""The paper's results for real lenses."""

from pixrs import plot
from pixrs.analysis.statistics import Estimate
from pixrs.presentation.plots import style
from pixrs.specification import H0_TIMES_HUBBLE_TIME
from study import draw_histograms, example, peak_of, quantiles_of

MODELS = 1000

# H0 with its statistical errors below and above, and any systematic ones, as the paper lists them.
MEASUREMENTS = {
    "Microwave background (Spergel 2007)": (73, (3, 3), (0, 0)),
    "Time delays (Oguri 2007)": (68, (6, 6), (8, 8)),
    "Supernovae (Sandage 2006)": (62.3, (1.3, 1.3), (5, 5)),
    "Supernovae (Riess 2005)": (73, (4, 4), (5, 5)),
    "Sunyaev–Zel'dovich (Jones 2005)": (66, (10, 11), (8, 9)),
    "Cepheids (Freedman 2001)": (72, (8, 8), (0, 0)),
    "Eleven lenses (Coles 2008)": (71, (8, 6), (0, 0)),
}


def _eleven(study):
    # This file states no priors, so it takes all of them from its preset.
    plain = example("eleven-eight-neighbours")
    return {
        "eleven lenses": study.fit(example("eleven"), MODELS),
        "eleven, smoothing as described": study.fit(plain, MODELS),
        "eleven, calibrated": study.fit(plain, MODELS, preset="calibrated"),
    }


def ten_and_eleven(study):
    eleven = example("eleven")
    ten = eleven.replace(lenses=[lens for lens in eleven.lenses if lens.name != "J1650+4251"])
    fits = {"ten lenses": study.fit(ten, MODELS), **_eleven(study)}
    times = {name: ensemble.hubble_time for name, ensemble in fits.items()}
    with study.figure("eleven", (4.2, 2.8)) as figure:
        draw_histograms(figure.add_subplot(), times, (10, 24))
    papers = {"ten lenses": "13.5 +2.5 -1.3", "eleven lenses": "13.7 +1.8 -1.0"}
    for name, values in times.items():
        yield name, papers.get(name, ""), peak_of(values)
        yield "  16 / 50 / 84 %", "", quantiles_of(values)


def j1650(study):
    """The mean mass map and arrival-time surface of J1650+4251, from the fit of all eleven."""
    lens = study.fit(example("eleven"), MODELS)["J1650+4251"]
    with study.figure("j1650", (7, 3.05)) as figure:
        left, right = figure.subplots(1, 2)
        plot.mass_map(lens, ax=left)
        plot.arrival_surface(lens, ax=right)
    yield "mass and arrival time of J1650+4251", "a figure", "j1650.png"


def comparison(study):
    entries = dict(MEASUREMENTS)
    for name, ensemble in _eleven(study).items():
        times = Estimate.of(ensemble.hubble_time)
        peak, low, high = (H0_TIMES_HUBBLE_TIME / t for t in (times.peak, times.q84, times.q16))
        entries[f"pixrs: {name}"] = peak, (peak - low, high - peak), (0, 0)
        paper = "71 +6 -8" * (name == "eleven lenses")
        yield f"H0, {name}", paper, f"{peak:.0f} {high - peak:+.0f} {low - peak:+.0f}"
    with study.figure("comparison", (4.8, 2.8)) as figure:
        ax = figure.add_subplot(xlabel=style.H0_LABEL)
        for name, (value, (below, above), (further_below, further_above)) in entries.items():
            colour = style.MAIN if name in MEASUREMENTS else style.ACCENT
            ends = value - below - further_below, value + above + further_above
            ax.plot(ends, [name] * 2, color=colour, linewidth=0.5)
            ax.plot((value - below, value + above), [name] * 2, color=colour, linewidth=1.6)
            ax.plot(value, name, "o", color=colour, markersize=3.5)
        ax.invert_yaxis()
