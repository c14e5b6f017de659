"""The charts of H0 that lead a report, as SVG. They take a hundredth of matplotlib's time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pixrs.analysis.agreement import own_h0
from pixrs.analysis.result import Result
from pixrs.analysis.statistics import Estimate, interval_of, is_constant
from pixrs.model.galaxy_findings import Interval
from pixrs.model.model_set import ModelSet
from pixrs.model.selection import spread_over
from pixrs.presentation.bins import binned, bulk, round_step
from pixrs.presentation.measurements import MEASUREMENTS
from pixrs.support.arrays import Floats
from pixrs.support.markup import Markup, join, tag
from pixrs.support.wording import counted, figure, printable

H0_AXIS = "H₀ (km/s/Mpc)"
_WIDTH, _HEIGHT, _MARGIN, _FOOT, _ROW = 400, 200, 14, 44, 20
_LETTER = 6.6  # about, in width
_MOST_ROWS, _MOST_POINTS, _LONGEST_NAME = 60, 1000, 22
_INK, _MAIN, _ACCENT, _PALE, _FAINT = "#1a1a1a", "#0072b2", "#d55e00", "#a9cfe6", "#dcebf5"


def hubble_charts(ensemble: ModelSet, result: Result) -> list[Markup]:
    """The histograms of H0 and of the Hubble time, and each lens's H0."""
    if is_constant(ensemble.hubble_time):
        return []
    charts = [
        _histogram(ensemble.h0, result.h0, result.h0_peak, H0_AXIS),
        _histogram(
            ensemble.hubble_time, result.hubble_time, result.hubble_time.peak, "Hubble time (Gyr)"
        ),
    ]
    if len(ensemble.lenses) > 1 and (own := list(own_h0(ensemble).items())):
        caption = "Each lens alone, with its 68 % interval. The band is that of all together."
        if len(own) > _MOST_ROWS:
            own.sort(key=lambda named: named[1].median)
            own = [own[number] for number in spread_over(len(own), _MOST_ROWS)]
            caption += f" These are {_MOST_ROWS} of the lenses, from the lowest to the highest."
        charts.append(_intervals(own, interval_of(ensemble.h0), caption))
    return charts


def comparison_chart(ensemble: ModelSet) -> Markup:
    rows = [(m.method, Interval(m.h0, m.h0 - m.minus, m.h0 + m.plus)) for m in MEASUREMENTS]
    credits = "; ".join(m.credit for m in MEASUREMENTS)
    caption = f"The band is this fit’s 68 % interval. From the top: {credits}."
    return _intervals(rows, interval_of(ensemble.h0), caption)


def trace_chart(values: Floats, label: str) -> Markup:
    shown = spread_over(len(values), _MOST_POINTS)
    x, y = _Scale(0, len(values), 4 * _MARGIN, _WIDTH - _MARGIN), _Scale(*bulk(values), _HEIGHT, 28)
    inside = shown[(y.low <= values[shown]) & (values[shown] <= y.high)]
    dots = "".join(f"M{x(model)} {y(values[model])}h0" for model in inside.tolist())
    points = tag("path", d=dots, stroke=_MAIN, stroke_width=3, stroke_linecap="round")
    ticks = (_text(x.start - 6, y(tick) + 4, f"{tick:zg}", "end") for tick in y.ticks())
    caption = "The models in the order made. A drift means that the run is too short."
    title = _text(x.start, 14, label, "start")
    return _chart(_HEIGHT + 6, x, "Model", caption, points, title, *ticks)


@dataclass(frozen=True)
class _Scale:
    """From values to places in the picture."""

    low: float
    high: float
    start: float
    stop: float

    def __call__(self, value: float) -> float:
        share = (value - self.low) / ((self.high - self.low) or 1)
        return round(float(self.start + share * (self.stop - self.start)), 1)

    def ticks(self) -> list[float]:
        step = round_step((self.high - self.low) * 42 / abs(self.stop - self.start))
        return [n * step for n in range(math.ceil(self.low / step), int(self.high // step) + 1)]


def _histogram(values: Floats, estimate: Estimate, peak: float, label: str) -> Markup:
    counts, edges, hidden = bins = binned(values)
    x = _Scale(edges[0], edges[-1], _MARGIN, _WIDTH - _MARGIN)
    y = _Scale(0, counts.max(), _HEIGHT, _MARGIN)

    def steps(ends: Floats, **look: object) -> Markup:
        path = "".join(f"V{y(n)}H{x(end)}" for n, end in zip(counts, ends[1:], strict=True))
        return tag("path", d=f"M{x(ends[0])} {_HEIGHT}{path}V{_HEIGHT}", **look)

    def upright(value: float, **look: object) -> Markup:
        at = x(float(np.clip(value, x.low, x.high)))
        return tag(
            "path", d=f"M{at} {_HEIGHT}V{y(bins.height_at(value))}", stroke_width=1.5, **look
        )

    caption = (
        f"The solid line is the median, {figure(estimate.median)}; the dashed one is the peak, "
        f"{figure(peak)}; the darker part is the 68 % interval."
    )
    caption += f" Off the scale: {counted(hidden, 'model')}." if hidden else ""
    parts = (
        steps(edges, fill=_FAINT),
        steps(edges.clip(estimate.q16, estimate.q84), fill=_PALE),
        steps(edges, fill="none", stroke=_MAIN),
        upright(estimate.median, stroke=_INK),
        upright(peak, stroke=_ACCENT, stroke_dasharray="5 3"),
    )
    return _chart(_HEIGHT, x, label, caption, *parts)


def _intervals(rows: Sequence[tuple[str, Interval]], band: Interval, caption: str) -> Markup:
    names = [printable(name) for name, _ in rows]
    names = [n if len(n) <= _LONGEST_NAME else n[: _LONGEST_NAME - 1] + "…" for n in names]
    low = min(band.q16, *(h0.q16 for _, h0 in rows))
    high = max(band.q84, *(h0.q84 for _, h0 in rows))
    left = _MARGIN + _LETTER * max(map(len, names)) * 1.15
    x = _Scale(low - (high - low) / 20, high + (high - low) / 20, left, _WIDTH - _MARGIN)
    height = max(_HEIGHT, _ROW * len(rows))
    parts = [
        tag("path", d=f"M{x(band.q16)} 0H{x(band.q84)}V{height}H{x(band.q16)}", fill="#f9e5d6"),
        tag("path", d=f"M{x(band.median)} 0V{height}", stroke=_ACCENT),
    ]
    for number, (name, (_, h0)) in enumerate(zip(names, rows, strict=True)):
        y = round((number + 0.5) * height / len(rows))
        parts += [
            _text(left - 6, y + 4, name, "end"),
            tag("path", d=f"M{x(h0.q16)} {y}H{x(h0.q84)}", stroke=_MAIN, stroke_width=1.5),
            tag("circle", cx=x(h0.median), cy=y, r=3, fill=_MAIN),
        ]
    return _chart(height, x, H0_AXIS, caption, *parts)


def _chart(height: int, x: _Scale, label: str, caption: str, *parts: Markup) -> Markup:
    """`height` is that above the axis."""
    marks = "".join(f"M{x(tick)} {height}v5" for tick in x.ticks())
    axis = join(
        tag("path", d=f"M{x.start} {height}H{x.stop}{marks}", stroke=_INK, fill="none"),
        *(_text(x(tick), height + 19, f"{tick:zg}") for tick in x.ticks()),
        _text((x.start + x.stop) / 2, height + 38, label),
    )
    svg = tag(
        "svg",
        *parts,
        axis,
        viewBox=f"0 0 {_WIDTH} {height + _FOOT}",
        role="img",
        aria_label=label,
        style="display:block;width:100%;font:13px system-ui,sans-serif;background:white",
    )
    return tag("figure", svg, tag("figcaption", caption), class_="chart", style="max-width:26rem")


def _text(x: float, y: float, words: str, anchor: str = "middle") -> Markup:
    return tag("text", words, x=round(x), y=round(y), text_anchor=anchor, fill=_INK)
