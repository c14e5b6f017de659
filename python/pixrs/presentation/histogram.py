"""A histogram of H0, drawn in characters, with the Hubble time along the same axis."""

import math

import numpy as np
from rich.text import Text

from pixrs.presentation.bins import round_step
from pixrs.specification import H0_TIMES_HUBBLE_TIME
from pixrs.support.arrays import Floats
from pixrs.support.wording import counted, figure

_HEIGHT = 6
_COLUMNS = 60
_MARGIN = " " * 4


def h0_histogram(h0: Floats, *, ascii_only: bool = False) -> Text:
    """Bars within the 68 % interval are bright. A long tail is cut off, and counted."""
    q16, q25, q75, q84 = np.percentile(h0, [16, 25, 75, 84])
    low = max(h0.min(), q25 - 3 * (q75 - q25))
    high = min(h0.max(), q75 + 3 * (q75 - q25))
    bar_width = 1 if len(h0) >= 5000 else 2 if len(h0) >= 500 else 3
    counts, edges = np.histogram(h0, _COLUMNS // bar_width, (low, high))
    centres = (edges[:-1] + edges[1:]) / 2
    eighths = np.ceil(counts / counts.max() * 8 * _HEIGHT).astype(int)
    blocks, rule, tick = (" ...::###", "-", "+") if ascii_only else (" ▁▂▃▄▅▆▇█", "─", "┬")

    text = Text(no_wrap=True, overflow="crop")
    for level in reversed(range(_HEIGHT)):
        text.append(_MARGIN)
        for fill, centre in zip(np.clip(eighths - 8 * level, 0, 8), centres, strict=True):
            text.append(blocks[fill] * bar_width, "cyan" if q16 <= centre <= q84 else "dim cyan")
        text.append("\n")

    step = round_step((high - low) / 6)
    marks = np.arange(math.ceil(edges[0] / step), math.floor(edges[-1] / step) + 1) * step
    places = np.minimum((marks - edges[0]) / np.ptp(edges) * _COLUMNS, _COLUMNS - 1).astype(int)
    text.append(_MARGIN + "".join(tick if c in places else rule for c in range(_COLUMNS)))
    times = H0_TIMES_HUBBLE_TIME / marks
    for labels, unit in (
        ([f"{mark:g}" for mark in marks], "km/s/Mpc"),
        ([figure(value) for value in times], "Gyr"),
    ):
        line = ""
        for place, label in zip(places, labels, strict=True):
            line = f"{line} ".ljust(len(_MARGIN) + place - (len(label) - 1) // 2) + label
        text.append(f"\n{line:<{len(_MARGIN) + _COLUMNS + 3}} {unit}")
    if hidden := len(h0) - int(counts.sum()):
        extent = f"{figure(h0.min())} to {figure(h0.max())} km/s/Mpc"
        text.append(f"\n{_MARGIN}Off this scale: {counted(hidden, 'model')}.", "dim")
        text.append(f" All lie within {extent}.", "dim")
    return text
