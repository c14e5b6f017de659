"""What the experiments share: their fits, their figures, and how a result is written."""

from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pixrs
from pixrs.analysis.statistics import Estimate
from pixrs.presentation.plots import style

EXAMPLES = Path(__file__).parents[1]


@dataclass(frozen=True)
class Study:
    folder: Path
    threads: int | None
    quick: bool

    def count(self, full, least=20):
        return max(full // 10, least) if self.quick else full

    @cache  # noqa: B019 (there is one study, and it lasts as long as the program)
    def fit(self, spec, models, **keys):
        return pixrs.fit(spec, models=self.count(models), threads=self.threads, **keys)

    @contextmanager
    def figure(self, name, size=style.CHART):
        with style.styled_figure(size) as figure:
            yield figure
            style.save_figure(figure, self.folder / f"{name}.png", dpi=130)


def example(name):
    return pixrs.read_spec(EXAMPLES / f"{name}.json")


def with_lenses(spec, **keys):
    return spec.replace(lenses=[lens.replace(**keys) for lens in spec.lenses])


def as_published(spec):
    """With the smoothing that PixeLens applies, and that the paper's results come from."""
    return with_lenses(spec, priors={"smoothing": "pixelens"})


def quantiles_of(times):
    return " / ".join(f"{value:.1f}" for value in np.percentile(times, [16, 50, 84]))


def peak_of(times):
    """As the paper quotes a result: the peak, and from there to the ends of the 68 % interval."""
    found = Estimate.of(times)
    return f"{found.peak:.1f} {found.q84 - found.peak:+.1f} {found.q16 - found.peak:+.1f}"


def draw_histograms(ax, named_times, limits):
    bins = np.linspace(*limits, 41)
    for name, times in named_times.items():
        share = np.full(len(times), 1 / len(times))
        ax.hist(times, bins, weights=share, histtype="step", linewidth=1.1, label=name)
    ax.set(xlabel=style.HUBBLE_TIME_LABEL, ylabel="Share of models", xlim=limits)
    ax.margins(y=0.5)
    ax.legend(loc="upper right")


def draw_intervals(ax, places, samples, **keys):
    low, median, high = np.transpose([np.percentile(times, [16, 50, 84]) for times in samples])
    ax.errorbar(places, median, [median - low, high - median], fmt="o", markersize=3, **keys)
