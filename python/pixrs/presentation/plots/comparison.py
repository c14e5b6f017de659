"""An ensemble's H0 beside each lens's own, and beside published measurements."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pixrs.analysis.agreement import own_h0
from pixrs.analysis.result import hubble_origin
from pixrs.analysis.statistics import Estimate
from pixrs.model.model_set import ModelSet
from pixrs.presentation.measurements import MEASUREMENTS, Measurement
from pixrs.presentation.plots.distributions import subject, whole
from pixrs.presentation.plots.style import ACCENT, H0_LABEL, INK, MAIN, Size, axes_or_new, literal
from pixrs.support.errors import SpecError

COMPARISON: Size = (4.2, 3.2)
_MOST_NAMED = 60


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


def h0_by_lens(ensemble: ModelSet, ax: Axes | None = None) -> Axes:
    """The median H0 and 68 % interval of each lens alone, against those of all together."""
    own = own_h0(whole(ensemble))
    if not own:
        raise SpecError("this ensemble holds no H0 of a single lens: it needs measured delays")
    ax, joint = axes_or_new(ax, by_lens_size(len(own))), Estimate.of(ensemble.h0)
    is_named = len(own) <= _MOST_NAMED
    found = list(own.values()) if is_named else sorted(own.values(), key=lambda h0: h0.median)
    median, low, high = np.array([astuple(h0) for h0 in found]).T
    ax.axvspan(joint.q16, joint.q84, color=ACCENT, alpha=0.15, lw=0, label="68 %")
    ax.axvline(joint.median, color=ACCENT, lw=0.9, label="all together")
    size: dict[str, Any] = (
        {"ms": 3.5, "lw": 0.9, "capsize": 2} if is_named else {"ms": 1, "lw": 0.2}
    )
    errors = [median - low, high - median]
    ax.errorbar(median, range(len(own)), xerr=errors, fmt="o", color=MAIN, label="alone", **size)
    if is_named:
        ax.set_yticks(range(len(own)), [literal(name, 24) for name in own])
    else:
        ax.set(yticks=[], ylabel=f"{len(own):,} lenses, in order of $H_0$")
    ax.tick_params(axis="y", which="both", length=0)
    ax.set(ylim=(len(own) - 0.4, -0.6), xlabel=H0_LABEL)
    handles = ax.get_legend_handles_labels()[0][::-1]
    ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderpad=0)
    return ax


def by_lens_size(lenses: int) -> Size:
    return 3.5, max(1.0 + 0.16 * lenses, 1.8) if lenses <= _MOST_NAMED else 4.5
