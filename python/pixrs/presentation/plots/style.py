"""The look that all figures share, and how a figure is made and saved."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import NDArray

from pixrs.support.arrays import Floats
from pixrs.support.atomic import atomic_write, check_writable
from pixrs.support.errors import SpecError
from pixrs.support.wording import printable

Size = tuple[float, float]

# Inches. Both fill one column of a journal.
CHART: Size = (3.5, 2.8)
MAP: Size = (3.5, 3.4)

# Okabe and Ito's colours, which stay distinct to colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#f0e442")
MAIN, ACCENT = COLOURS[:2]
PALE = "#a9cfe6"
INK = "#1a1a1a"
GREY = "#777777"

HUBBLE_TIME_LABEL = "Hubble time (Gyr)"
H0_UNIT = "km s$^{-1}$ Mpc$^{-1}$"
H0_LABEL = f"$H_0$ ({H0_UNIT})"

STYLE: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titley": 1.0,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "lines.linewidth": 1.2,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.minor.width": 0.4,
    "ytick.minor.width": 0.4,
    "savefig.dpi": 300,
    "savefig.pad_inches": 0.05,
    "pdf.fonttype": 42,  # Journals refuse matplotlib's default, Type 3.
    "svg.hashsalt": "pixrs",
}

# No dates, so that the same ensemble gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


@contextmanager
def styled_figure(size: Size = CHART, *, layout: bool = True) -> Iterator[Figure]:
    """A figure that needs no display. Draw on it and save it within the block."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(size, layout="compressed" if layout else None)


def save_figure(figure: Figure, path: Path, dpi: float | None = None) -> None:
    """Write the format that the suffix names, whole or not at all."""
    kind = check_figure_path(path)
    with atomic_write(path) as file:
        figure.savefig(file, format=kind, dpi=dpi, metadata=_METADATA[kind], bbox_inches="tight")


def check_figure_path(path: Path) -> str:
    """The format that `path` names. Raises now the error that saving it would raise later."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise SpecError(f"cannot tell a format from {path}; end it in .png, .pdf or .svg")
    check_writable(path)
    return kind


def axes_or_new(ax: Axes | None, size: Size = CHART) -> Axes:
    """The caller's axes, or those of a new pyplot figure, which a notebook will show."""
    return ax or _new_figure(size).add_subplot()


def panels_or_new(
    axes: NDArray[np.object_] | None, count: int, noun: str, rows: int, columns: int, size: Size
) -> tuple[NDArray[np.object_], list[Axes]]:
    """The caller's array of axes or a new one, and its first `count`. The rest are hidden."""
    if axes is None:
        axes = _new_figure(size).subplots(rows, columns, squeeze=False)
    panels: list[Axes] = list(np.ravel(axes))
    if len(panels) < count:
        raise SpecError(f"{count} {noun} need as many axes, not {len(panels)}")
    for spare in panels[count:]:
        spare.set_visible(False)
    return axes, panels[:count]


def _new_figure(size: Size) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(1.4 * size[0], 1.4 * size[1]), layout="compressed")


def literal(text: str, longest: int = 40) -> str:
    """A user's text, short enough for a label and safe from being read as mathtext."""
    text = printable(text)
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def round_locator(most: int, *, integer: bool = False) -> MaxNLocator:
    """Even ticks in steps of 1, 2 or 5."""
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=integer, min_n_ticks=1 if integer else 2)


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    """Label a logarithmic axis 0.1, 0.3, 1, 3, as densely as its range allows."""
    if high < 5 * low:
        axis.set_major_locator(round_locator(5))
    else:
        subs = (1, 2, 5) if high < 60 * low else (1, 3) if high < 2000 * low else (1,)
        axis.set_major_locator(LogLocator(subs=subs))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


def round_ticks(low: float, high: float, place: Callable[[Floats], Floats]) -> list[float]:
    """Ticks for a scale that is far from linear: the roundest values that have room."""
    length = np.ptp(place(np.array([low, high])))
    unit = 10.0 ** math.floor(math.log10(high - low))
    ticks: dict[float, float] = {}
    for step, room in ((10, 0.1), (1, 0.1), (0.5, 0.11), (0.1, 0.15), (0.05, 0.17)):
        size = step * unit
        values = np.arange(math.ceil(low / size), math.floor(high / size) + 1, dtype=float) * size
        for value, at in zip(values.tolist(), place(values).tolist(), strict=True):
            if all(abs(at - other) > room * length for other in ticks.values()):
                ticks[value] = at
    return sorted(ticks)
