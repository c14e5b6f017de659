"""How H0, the Hubble time and the delays are spread over an ensemble."""

import math
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import ArrayLike, NDArray

from pixrs.analysis import profiles
from pixrs.analysis.pairs import ImagePair, image_pairs
from pixrs.analysis.result import hubble_origin
from pixrs.analysis.statistics import Estimate, density_peak, is_constant
from pixrs.model.fields import SourceKey
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.model.selection import spread_over
from pixrs.presentation.bins import binned, bulk
from pixrs.presentation.intervals import exact, plus_minus
from pixrs.presentation.plots.sky import OneLens, one_lens
from pixrs.presentation.plots.style import (
    ACCENT,
    H0_LABEL,
    H0_UNIT,
    HUBBLE_TIME_LABEL,
    INK,
    MAIN,
    PALE,
    Size,
    axes_or_new,
    literal,
    panels_or_new,
    round_locator,
    round_ticks,
)
from pixrs.specification import H0_TIMES_HUBBLE_TIME
from pixrs.support.arrays import Floats
from pixrs.support.errors import SpecError
from pixrs.support.wording import counted, figure

_MOST_POINTS = 3000
_MOST_PANELS = 10


def h0(ensemble: ModelSet, ax: Axes | None = None) -> Axes:
    """A histogram of H0, on a linear axis. The 68 % interval is darker."""
    ensemble, ax = whole(ensemble), axes_or_new(ax)
    _hubble_histogram(ax, ensemble, ensemble.h0, H0_LABEL, f"$H_0 = %s$ {H0_UNIT}")
    return ax


def hubble_time(ensemble: ModelSet, ax: Axes | None = None) -> Axes:
    """A histogram of the Hubble time, with H0 along the top. The 68 % interval is darker."""
    ensemble, ax = whole(ensemble), axes_or_new(ax)
    _hubble_histogram(ax, ensemble, ensemble.hubble_time, HUBBLE_TIME_LABEL, "$H_0^{-1} = %s$ Gyr")
    _h0_axis(ax, "top")
    return ax


def _hubble_histogram(ax: Axes, ensemble: ModelSet, values: Floats, label: str, form: str) -> None:
    fixed = is_constant(values)
    hidden = _histogram(ax, values, fixed=fixed)
    if not fixed:
        peak = density_peak(values)
        top = binned(values).height_at(peak)
        ax.vlines(peak, 0, top, color=ACCENT, lw=0.9, ls="--", label=f"peak, {figure(peak)}")
    ax.set_ylim(top=1.15 * ax.get_ylim()[1])  # Room for the text.
    ax.set(xlabel=label, ylabel="Models")
    ax.set_xlim(left=max(ax.get_xlim()[0], 0.8 * values.min()))
    ax.xaxis.set_major_locator(round_locator(7))

    lines = [subject(ensemble), form % _math(values, fixed=fixed)]
    if (origin := hubble_origin(ensemble.spec)) != "measured":
        lines.append(f"{origin}, not measured")
    if hidden:
        lines.append(f"{counted(hidden, 'model')} off the scale")
    ax.text(0.04, 0.95, "\n".join(lines), va="top", linespacing=1.45, transform=ax.transAxes)
    if not fixed:
        ax.legend(loc="upper right", handlelength=1.4, labelspacing=0.3)


def delay_histograms(
    lens: OneLens, axes: NDArray[np.object_] | None = None, *, source: SourceKey = 0
) -> NDArray[np.object_]:
    """A histogram of the delay between each two images. What the lens file states is orange."""
    lens = one_lens(lens)
    number = lens.source_index(source)
    pairs = drawn_pairs(lens, number)
    if not pairs:
        raise SpecError(f"{lens.name}: that source has one image, and so no delays")
    axes, panels = panels_or_new(axes, len(pairs), "delays", *delays_layout(len(pairs)))
    stated = "stated error or range"
    for ax, pair in zip(panels, pairs, strict=True):
        measured = pair.stated is not None and pair.stated.exact
        hidden = _histogram(ax, pair.days, fixed=pair.fixed, line=ACCENT if measured else INK)
        ax.set_xlim(ax.get_xlim())
        for end in (pair.stated.low, pair.stated.high) if pair.stated and not measured else ():
            if math.isfinite(end):
                ax.axvline(end, ymax=0.75, color=ACCENT, lw=1, ls="--", label=stated)
        ax.set_xlabel(f"Delay {literal(pair.earlier, 12)} → {literal(pair.later, 12)} (days)")
        ax.xaxis.set_major_locator(round_locator(5))
        ax.set_yticks([])
        lines = [f"${_math(pair.days, fixed=pair.fixed)}$", *["measured"] * measured]
        _corner_text(
            ax, "\n".join(lines + ([f"{hidden:,} off the scale"] if hidden else [])), pair.days
        )
    which = (
        f", source {literal(lens.spec.sources[number].name)}" if len(lens.spec.sources) > 1 else ""
    )
    panels[0].set_title(literal(lens.name, 24) + which, loc="left")
    keys = {str(key.get_label()): key for ax in panels for key in ax.get_legend_handles_labels()[0]}
    if keys:
        place: dict[str, Any] = {"bbox_to_anchor": (1, 1), "borderaxespad": 0.1, "columnspacing": 1}
        last = panels[delays_layout(len(pairs))[1] - 1]
        last.legend(handles=keys.values(), loc="lower right", ncols=3, **place).set_in_layout(False)
    return axes


def drawn_pairs(lens: LensSet, source: int) -> list[ImagePair]:
    """Every pair, or where those are too many, each image with the first."""
    pairs = image_pairs(lens, source)
    first = [pair for pair in pairs if pair.earlier == pairs[0].earlier]
    return pairs if len(pairs) <= _MOST_PANELS else first


def delays_layout(count: int) -> tuple[int, int, Size]:
    """Rows, columns and inches."""
    columns = count if count <= 3 else 3 if count in (5, 6, 9) else 5 if count == 10 else 4
    rows = math.ceil(count / columns)
    return rows, columns, (4.6, 2.8) if count <= 1 else (7.1, 1.65 * rows + 0.25)


def steepness(lens: OneLens, ax: Axes | None = None) -> Axes:
    """Each model's Hubble time against the steepness of its map between the images."""
    lens, ax = one_lens(lens), axes_or_new(ax)
    shown = lens[spread_over(len(lens), _MOST_POINTS)]
    _scatter_times(ax, profiles.steepness(shown), shown.hubble_time)
    ax.set(xlabel=r"Steepness $s$ between the images, $\kappa \propto R^{-s}$")
    ax.set_title(literal(lens.name))
    return ax


def trace(ensemble: ModelSet, ax: Axes | None = None) -> Axes:
    """Each model's Hubble time in turn, or its mass if that is fixed, and the running median."""
    ensemble, ax = whole(ensemble), axes_or_new(ax)
    fixed = is_constant(ensemble.hubble_time)
    values = ensemble.lenses[0].kappa_sum if fixed else ensemble.hubble_time
    shown = spread_over(len(values), _MOST_POINTS)
    (_scatter if fixed else _scatter_times)(ax, shown.astype(float), values[shown])
    ends = spread_over(len(values), 100)
    low, median, high = np.array([np.percentile(values[: end + 1], [16, 50, 84]) for end in ends]).T
    ax.plot(ends, median, color=ACCENT, label="median so far")
    ax.plot(ends, low, ends, high, color=ACCENT, lw=0.7, ls="--")[0].set_label("68 % so far")
    ax.set(xlabel="Model", title=subject(ensemble))
    ax.xaxis.set_major_locator(round_locator(6, integer=True))
    if fixed:
        ax.set_ylabel(rf"$\kappa$ summed over {literal(ensemble.lenses[0].name, 20)}")
        ax.set_ymargin(0.15)
    ax.legend(loc="upper right", ncols=2, frameon=True, edgecolor="none", columnspacing=1)
    return ax


def whole(ensemble: ModelSet) -> ModelSet:
    if not isinstance(ensemble, ModelSet):
        raise SpecError(f"this plot takes a whole ensemble, not {type(ensemble).__name__}")
    return ensemble


def subject(ensemble: ModelSet) -> str:
    names = ensemble.spec.lens_names
    return literal(names[0], 24) if len(names) == 1 else counted(len(names), "lens")


def _histogram(ax: Axes, values: Floats, *, fixed: bool, line: str = INK) -> int:
    """Draw the values and their median, and return how many are off the scale."""
    estimate = Estimate.of(values)
    ax.yaxis.set_major_locator(round_locator(6, integer=True))
    if fixed:
        margin = max(0.1 * abs(estimate.median), 1e-3)
        ax.vlines(estimate.median, 0, len(values), color=line, lw=2)
        ax.set(xlim=(estimate.median - margin, estimate.median + 2 * margin))
        ax.set_ylim(0, 1.3 * len(values))
        return 0
    counts, edges, hidden = bins = binned(values)
    ax.stairs(counts, edges, fill=True, color=PALE, alpha=0.45)
    ax.stairs(counts, edges.clip(estimate.q16, estimate.q84), fill=True, color=PALE, label="68 %")
    ax.stairs(counts, edges, color=MAIN, lw=1)
    middle = estimate.median
    ax.vlines(middle, 0, bins.height_at(middle), color=line, lw=0.9, label="median")
    ax.set_ylim(0, 1.3 * counts.max())
    return hidden


def _corner_text(ax: Axes, text: str, values: Floats) -> None:
    """Write in the upper corner that is farther from the bulk of the values."""
    right = np.median(values) < np.mean(ax.get_xlim())
    x, side = (0.96, "right") if right else (0.04, "left")
    ax.text(x, 0.95, text, ha=side, va="top", linespacing=1.45, transform=ax.transAxes)


def _math(values: Floats, *, fixed: bool) -> str:
    if fixed:
        return exact(values)
    return "{}^{{+{}}}_{{-{}}}".format(*plus_minus(Estimate.of(values)))


def _scatter(ax: Axes, x: Floats, y: Floats) -> None:
    many = len(x) > 500
    size, alpha = (1.8, 0.4) if many else (3, 0.65)
    ax.plot(x, y, "o", ms=size, mew=0, color=MAIN, alpha=alpha, rasterized=many)


def _scatter_times(ax: Axes, x: Floats, times: Floats) -> None:
    """Points at their Hubble times. Those far out in the tail are arrows at the top."""
    low, high = bulk(times)
    margin = 0.06 * max(high - low, 1e-2 * high)
    beyond = times > high + margin
    _scatter(ax, x[~beyond], times[~beyond])
    ax.plot(
        x[beyond],
        np.full(beyond.sum(), high + margin),
        ls="",
        marker=r"$\uparrow$",
        mew=0,
        color=MAIN,
    )
    ax.yaxis.set_major_locator(round_locator(7))
    bottom = max(times.min() - margin, 0.8 * times.min())
    ax.set(ylim=(bottom, high + 4 * margin), ylabel=HUBBLE_TIME_LABEL)
    _h0_axis(ax, "right")


def _h0_axis(ax: Axes, side: Literal["top", "right"]) -> None:
    """Mark round values of H0 opposite an axis of Hubble time."""
    axis: Axis
    if side == "top":
        ax.tick_params(which="both", top=False)
        (low, high), axis = (
            ax.get_xlim(),
            ax.secondary_xaxis(side, functions=(_reciprocal,) * 2).xaxis,
        )
    else:
        ax.tick_params(which="both", right=False)
        (low, high), axis = (
            ax.get_ylim(),
            ax.secondary_yaxis(side, functions=(_reciprocal,) * 2).yaxis,
        )
    ticks = round_ticks(float(_reciprocal(high)), float(_reciprocal(low)), _reciprocal)
    axis.set_ticks(ticks, [f"{tick:.6g}" for tick in ticks])
    axis.set_label_text(H0_LABEL)


def _reciprocal(values: ArrayLike) -> Floats:
    """H0 from a Hubble time, or the reverse. matplotlib tries zero."""
    converted: Floats = H0_TIMES_HUBBLE_TIME / np.asarray(values, dtype=float).clip(1e-9)
    return converted
