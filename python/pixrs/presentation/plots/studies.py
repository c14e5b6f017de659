"""The figures of the studies, each from the frame that its function returns."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from pixrs.analysis.shifts import CLEAR
from pixrs.presentation.plots import style
from pixrs.presentation.plots.style import ACCENT, GREY, INK, MAIN, PALE, Size, axes_or_new, literal

Plot = Callable[[pl.DataFrame, Axes], Axes]

_MOST_ROWS = 60


def bounds(frame: pl.DataFrame, ax: Axes | None = None) -> Axes:
    """Each lens's range of Hubble times over the range that they share, from `pixrs.bounds`."""
    lenses, joint = frame.filter(~pl.col("joint")), frame.row(-1, named=True)
    ax = axes_or_new(ax, _listing_size(len(lenses)))
    ends = np.concatenate(
        [lenses[key].drop_nulls() for key in ("hubble_time_low", "hubble_time_high")]
    )
    ends = ends[np.isfinite(ends) & (ends > 0)]
    left, right = (
        (ends.min() / 1.3, max(1.3 * ends.max(), 4 * ends.min())) if len(ends) else (5, 50)
    )
    if joint["fits"]:
        shared = max(joint["hubble_time_low"], left), min(joint["hubble_time_high"], right)
        ax.axvspan(*shared, color=PALE, alpha=0.6, linewidth=0)
    for place, row in enumerate(lenses.to_dicts()):
        if not row["fits"]:
            ax.text(1.05 * left, place, "no model fits", color=ACCENT, va="center")
            continue
        colour = ACCENT if row["lens"] in (joint["low_set_by"], joint["high_set_by"]) else MAIN
        low, high = max(row["hubble_time_low"], left), min(row["hubble_time_high"], right)
        ax.plot([low, high], [place, place], color=colour, linewidth=2, solid_capstyle="butt")
        for end, marker in (
            (low, "|" if low > left else "<"),
            (high, "|" if high < right else ">"),
        ):
            ax.plot(end, place, marker, color=colour, markersize=5, clip_on=False)
    ax.set(xscale="log", xlim=(left, right), xlabel=style.HUBBLE_TIME_LABEL)
    style.plain_log_ticks(ax.xaxis, left, right)
    _label_rows(ax, lenses["lens"].to_list())
    return ax


def sensitivity(frame: pl.DataFrame, ax: Axes | None = None) -> Axes:
    """H0 and its 68 % interval under each change, from `pixrs.sensitivity`."""
    frame = frame.head(_MOST_ROWS)
    ax = axes_or_new(ax, _listing_size(len(frame)))
    ax.axvspan(frame["h0_q16"][0], frame["h0_q84"][0], color=PALE, alpha=0.6, linewidth=0)
    ax.axvline(frame["h0"][0], color=GREY, linewidth=0.6)
    for place, row in enumerate(frame.to_dicts()):
        if row["h0"] is None:
            across = ax.get_yaxis_transform()
            ax.text(0.02, place, row["status"], color=GREY, va="center", transform=across)
            continue
        colour = INK if place == 0 else ACCENT if row["significance"] > CLEAR else MAIN
        ax.plot([row["h0_q16"], row["h0_q84"]], [place, place], color=colour)
        ax.plot(row["h0"], place, "o", color=colour, markersize=3)
    ax.set_xlabel(style.H0_LABEL)
    _label_rows(ax, frame["change"].to_list())
    return ax


def mock(frame: pl.DataFrame, ax: Axes | None = None) -> Axes:
    """The images of each lens about its Einstein ring, from `pixrs.mock`."""
    frame = frame.head(_MOST_ROWS)
    ax = axes_or_new(ax, style.MAP)
    columns, step = int(np.ceil(np.sqrt(len(frame)))), 4.2
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 60))
    for number, row in enumerate(frame.to_dicts()):
        centre = step * complex(number % columns, -(number // columns))
        axis = np.exp(1j * np.radians(row["major_axis_angle"]))
        galaxy = 0.3 * axis * (circle.real + 1j * row["axis_ratio"] * circle.imag)
        ax.plot((centre + circle).real, (centre + circle).imag, color=GREY, linewidth=0.4)
        ax.fill((centre + galaxy).real, (centre + galaxy).imag, color=PALE, linewidth=0)
        images = centre + (np.array(row["x"]) + 1j * np.array(row["y"])) / row["einstein_radius"]
        colours = [MAIN if value > 0 else ACCENT for value in row["magnification"]]
        ax.scatter(images.real, images.imag, 40 / columns, colours, linewidths=0, zorder=3)
        ax.text(centre.real - 1.6, centre.imag + 1.4, str(number + 1), color=GREY, size=6)
    ax.set_title("Minima (blue) and saddles (red), in Einstein radii", size=8)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def calibration(frame: pl.DataFrame, ax: Axes | None = None) -> Axes:
    """Each mock sample's median, 68 % and 95 % intervals, from `pixrs.calibrate`."""
    ax = axes_or_new(ax)
    start = 1
    families = frame.head(max(len(frame) - 1, 1))  # The last of several rows sums them up.
    for row, colour in zip(families.to_dicts(), style.COLOURS, strict=False):
        fits = pl.DataFrame(row["trials"], infer_schema_length=None).drop_nulls("h0").sort("h0")
        places = start + np.arange(len(fits))
        if len(fits):
            ax.vlines(places, fits["h0_q025"], fits["h0_q975"], colour, linewidth=0.4)
            ax.vlines(places, fits["h0_q16"], fits["h0_q84"], colour, linewidth=1.3)
            ax.plot(places, fits["h0"], "o", color=colour, markersize=2.5, label=row["family"])
        start += len(fits)
    ax.axhline(frame["true_h0"][0], color=INK, linewidth=0.7, linestyle="--", label="truth")
    ax.set(xlabel="Mock samples, in order of $H_0$", ylabel=style.H0_LABEL, xticks=[])
    ax.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), columnspacing=1)
    return ax


def save(plot: Plot, frame: pl.DataFrame, path: Path) -> None:
    size = _listing_size(len(frame)) if plot in (bounds, sensitivity) else style.MAP
    with style.styled_figure(size) as figure:
        plot(frame, figure.add_subplot())
        style.save_figure(figure, path)


def _listing_size(rows: int) -> Size:
    return 4.5, 1 + 0.16 * min(rows, _MOST_ROWS)


def _label_rows(ax: Axes, names: Sequence[str]) -> None:
    if len(names) <= _MOST_ROWS:
        ax.set_yticks(range(len(names)), [literal(name) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
