"""The terminal reports of the studies, each from the frame that its function returns."""

from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl
from rich.console import RenderableType
from rich.text import Text

from pixrs.analysis.shifts import CLEAR, Spread
from pixrs.presentation.terminal import labelled, print_sections, table
from pixrs.support.wording import counted, figure

Remark = tuple[str, str]


def print_bounds(frame: pl.DataFrame) -> None:
    *lenses, joint = frame.to_dicts()
    rows = [
        [row["lens"], *(figure(row[key]) for key in _LIMITS)]
        if row["fits"]
        else [row["lens"], "no model fits"]
        for row in ([*lenses, joint] if len(lenses) > 1 else lenses)
    ]
    remarks = []
    if joint["fits"]:
        for label, key in (("Shortest", "low_set_by"), ("Longest", "high_set_by")):
            remarks.append((label, f"set by {joint[key]}" if joint[key] else "no limit"))
        meaning = (
            "No model outside this range meets the data and the priors. Within it, the priors and "
            "the sampler decide: see `pixrs sensitivity`."
        )
        remarks.append(("Meaning", meaning))
    headers = ["Lens", "Hubble time\nfrom (Gyr)", "to", "H0 from\n(km/s/Mpc)", "to"]
    _print("Exact range of the Hubble time", table(headers, rows), remarks)


_LIMITS = ("hubble_time_low", "hubble_time_high", "h0_low", "h0_high")


def print_sensitivity(frame: pl.DataFrame) -> None:
    spread = Spread.of(frame)
    moved = frame.filter(pl.col("significance") > CLEAR).height
    verdict = (
        "The choice of settings matters more than the interval shows, so quote both."
        if spread.ratio > 1
        else "The interval is the wider, but it still holds only for the settings as given."
    )
    remarks = [
        (
            "Moved",
            f"{moved} of {counted(len(frame) - 1, 'change')}, by over {CLEAR} times the noise",
        ),
        ("Within", "{:.1f} to {:.1f} km/s/Mpc, the 68 % interval as given".format(*spread.within)),
        (
            "Between",
            "{:.1f} to {:.1f} km/s/Mpc, the medians of all settings: ".format(*spread.between)
            + f"{spread.ratio:.1f} times as wide. {verdict}",
        ),
    ]
    headers = ["Change", "H0", "68 %", "Shift", "Noise", "Ratio"]
    rows = map(_refit_row, frame.to_dicts())
    _print("H0 in km/s/Mpc, under one change at a time", table(headers, rows), remarks)


def _refit_row(row: dict[str, Any]) -> list[str]:
    if row["h0"] is None:
        return [row["change"], "", row["status"]]
    cells = [row["change"], figure(row["h0"]), f"{figure(row['h0_q16'])} – {figure(row['h0_q84'])}"]
    if row["shift"] is None:
        return cells
    return [*cells, f"{row['shift']:+.1f}", f"{row['noise']:.1f}", f"{row['significance']:.1f}"]


def print_mock(frame: pl.DataFrame, *remarks: Remark) -> None:
    formats = {
        "lens": ("Lens", ""),
        "family": ("Family", ""),
        "images": ("Images", ""),
        "z_lens": ("z lens", ".2f"),
        "z_source": ("z source", ".2f"),
        "einstein_radius": ("θ_E", ".2f"),
        "slope": ("Slope", ".2f"),
        "axis_ratio": ("b/a", ".2f"),
        "external_convergence": ("κ_ext", "+.3f"),
    }
    rows = (
        [format(row[key], form) for key, (_, form) in formats.items()] for row in frame.to_dicts()
    )
    title = (
        f"{counted(len(frame), 'mock lens')} with H0 = {frame['h0'][0]:g} km/s/Mpc "
        f"(Hubble time {frame['hubble_time'][0]:.2f} Gyr)"
    )
    _print(title, table([header for header, _ in formats.values()], rows, left=2), remarks)


def print_calibration(frame: pl.DataFrame, warnings: Iterable[str] = ()) -> None:
    assumes = (
        "Your galaxies are like the mocks, which the delays cannot test. Steeper galaxies make the "
        "bias more negative, and shallower ones more positive: try --slope. Do not divide a "
        "result by the bias."
    )
    remarks = [("Verdict", verdict(frame)), ("Assumes", assumes)]
    title = f"Mocks of your lenses with H0 = {frame['true_h0'][0]:g}, fitted with your settings"
    print_scores(title, frame, *remarks, *(("Warning", warning) for warning in warnings))


def print_scores(title: str, frame: pl.DataFrame, *remarks: Remark) -> None:
    formats = {
        "bias": ("Bias in\nH0 (%)", "+.1f"),
        "scatter": ("Scatter\n(%)", ".1f"),
        "half_width": ("Stated\n± (%)", ".1f"),
        "coverage_68": ("Truth in\n68 % (%)", ".0f"),
        "coverage_95": ("Truth in\n95 % (%)", ".0f"),
    }
    rows = (
        [row["family"], str(row["samples"]), str(row["failed"])]
        + [_percent(row, key, form) for key, (_, form) in formats.items()]
        for row in frame.to_dicts()
    )
    headers = ["Galaxies", "Fits", "Failed", *(header for header, _ in formats.values())]
    _print(title, table(headers, rows), remarks)


def verdict(calibration: pl.DataFrame) -> str:
    """What the scores of all samples together show beyond twice their errors."""
    row = calibration.row(-1, named=True)
    faults = []
    if row["bias_error"] is not None and abs(row["bias"]) > 2 * row["bias_error"]:
        side = "high" if row["bias"] > 0 else "low"
        faults.append(f"H0 comes out {100 * abs(row['bias']):.1f} % too {side}")
    for level in (68, 95):
        share, error = row[f"coverage_{level}"], row[f"coverage_{level}_error"]
        if share is not None and share + 2 * error < level / 100:
            often = f"{100 * share:.0f} % of the time"
            faults.append(f"the {level} % interval holds the truth only {often}")
    if row["failed"]:
        faults.append(f"{row['failed']} of {row['samples']} samples could not be fitted")
    if not faults:
        reach = 100 * (abs(row["bias"]) + 2 * row["bias_error"])
        return (
            f"No bias stands out from chance, but one of up to {reach:.0f} % could hide in "
            f"{row['samples']} samples. No interval is clearly too narrow."
        )
    sentence = "; ".join(faults)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _percent(row: dict[str, Any], key: str, form: str) -> str:
    value, error = row[key], row.get(f"{key}_error")
    if value is None:
        return "–"
    return format(100 * value, form) + (f" ± {100 * error:{form.lstrip('+')}}" if error else "")


def _print(title: str, body: RenderableType, remarks: Sequence[Remark]) -> None:
    print_sections([Text(title, "bold"), body, *([labelled(remarks)] if remarks else [])])
