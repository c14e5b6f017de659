"""An ensemble's H0 beside published measurements."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from pixrs.analysis.result import hubble_origin
from pixrs.analysis.statistics import Estimate
from pixrs.model.model_set import ModelSet
from pixrs.presentation.plots.distributions import subject, whole
from pixrs.presentation.plots.style import ACCENT, H0_LABEL, INK, Size, axes_or_new, literal

COMPARISON: Size = (4.2, 3.2)


class Measurement(NamedTuple):
    """A published H0 in km/s/Mpc, with its 68 % errors."""

    method: str
    credit: str
    h0: float
    plus: float
    minus: float


MEASUREMENTS = (
    Measurement("Free-form lenses", "Coles 2008", 71, 6, 8),  # ApJ 679, 17
    Measurement("H0LiCOW lenses", "Wong et al. 2020", 73.3, 1.7, 1.8),  # MNRAS 498, 1420
    Measurement("TDCOSMO lenses", "Birrer et al. 2020", 74.5, 5.6, 6.1),  # A&A 643, A165
    Measurement("CMB", "Planck Collaboration 2020", 67.4, 0.5, 0.5),  # A&A 641, A6
    Measurement("Cepheids", "Riess et al. 2022", 73.04, 1.04, 1.04),  # ApJL 934, L7
    # ApJ 919, 16: statistical and systematic errors of 0.6 and 1.6, in quadrature.
    Measurement("Red giants", "Freedman 2021", 69.8, 1.7, 1.7),
    Measurement("Masers", "Pesce et al. 2020", 73.9, 3.0, 3.0),  # ApJL 891, L1
    Measurement("GW170817", "Abbott et al. 2017", 70, 12, 8),  # Nature 551, 85
)


def h0_comparison(
    ensemble: ModelSet,
    ax: Axes | None = None,
    *,
    measurements: Sequence[Measurement] = MEASUREMENTS,
) -> Axes:
    """The ensemble's median H0 and 68 % interval, above those of other methods."""
    ensemble, ax = whole(ensemble), axes_or_new(ax, COMPARISON)
    ours, origin = Estimate.of(ensemble.h0), hubble_origin(ensemble.spec)
    ax.axvspan(ours.q16, ours.q84, color=ACCENT, alpha=0.12, lw=0)
    errors = [[ours.median - ours.q16], [ours.q84 - ours.median]]
    ax.errorbar(ours.median, 0, xerr=errors, fmt="s", ms=4.5, color=ACCENT, capsize=2)
    labels = [f"{subject(ensemble)} ({'this fit' if origin == 'measured' else origin})"]
    for row, (method, credit, h0, plus, minus) in enumerate(measurements, 1):
        ax.errorbar(h0, row, xerr=[[minus], [plus]], fmt="o", ms=3, lw=0.9, color=INK, capsize=2)
        labels.append(f"{literal(method)} ({literal(credit)})")
    ax.set_yticks(range(len(labels)), labels)
    ax.get_yticklabels()[0].set_color(ACCENT)
    ax.tick_params(axis="y", which="both", length=0)
    ax.use_sticky_edges = False
    ax.set(ylim=(len(labels) - 0.4, -0.6), xlabel=H0_LABEL)
    return ax
