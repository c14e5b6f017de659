"""The report of an ensemble, for the terminal and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
from rich.console import RenderableType
from rich.text import Text

from pixrs.analysis.result import Result
from pixrs.analysis.statistics import Estimate, is_constant
from pixrs.ensemble import Ensemble, LensModels
from pixrs.presentation.histogram import hubble_histogram
from pixrs.presentation.terminal import console, figure, labelled, table
from pixrs.presentation.text import counted, printable

_FEWEST_FOR_HISTOGRAM = 20


def summary_json(ensemble: Ensemble) -> dict[str, object]:
    """What `--json` prints."""
    run = ensemble.run
    return asdict(Result.of(ensemble)) | {
        "seed": ensemble.seed,
        "sampler": ensemble.spec.sampler,
        "hubble_range": run.hubble_range,
        "lever": run.lever and asdict(run.lever),
        "residual": run.residual and asdict(run.residual),
        "lenses": [
            {
                "name": lens.name,
                "pixel_size": lens.pixel_size,
                "kappa_centre": asdict(Estimate.of(lens.kappa_centre)),
                "kappa_sum": asdict(Estimate.of(lens.kappa_sum)),
            }
            for lens in ensemble.lenses
        ],
    }


def print_summary(ensemble: Ensemble, *closing: tuple[str, str]) -> None:
    """Print the report. `closing` adds (label, sentence) lines to its diagnostics."""
    output = console()
    result = Result.of(ensemble)
    sections = [
        _title(ensemble),
        *_hubble(ensemble, result, ascii_only=output.options.ascii_only),
        table(_LENS_HEADERS, map(_lens_row, ensemble.lenses)),
        labelled([*_diagnostics(ensemble, result), *closing]),
    ]
    if result.notes:
        sections.append(labelled(("Note", note) for note in result.notes))
    if result.warnings:
        sections.append(labelled((("Warning", w) for w in result.warnings), "bold yellow"))
    for number, section in enumerate(sections):
        if number:
            output.print()
        output.print(section)


def _title(ensemble: Ensemble) -> Text:
    names = ensemble.spec.lens_names
    subject = printable(names[0]) if len(names) == 1 else counted(len(names), "lens")
    origin = f"by Algorithm S, seed {ensemble.seed}"
    if ensemble.run.version is None:
        origin = "from a PixeLens state file"
    models = counted(len(ensemble), "selected model" if ensemble.run.selected else "model")
    return Text.assemble((subject, "bold"), f": {models} {origin}")


def _hubble(ensemble: Ensemble, result: Result, *, ascii_only: bool) -> Iterator[RenderableType]:
    times = ensemble.hubble_time
    if is_constant(times):
        value = f"{result.h0.median:.5g} km/s/Mpc (Hubble time {result.hubble_time.median:.5g} Gyr)"
        yield Text(
            {
                "assumed": f"H0 is assumed to be {value}.\nNo delay is measured, so these "
                "models say nothing about it.",
                "fixed": f"H0 is fixed at {value}.\nIt is an input to these models, not a result.",
                "measured": f"H0 is {value}, with no spread\nto show how well it is known.",
            }[result.h0_is]
        )
        return

    yield table(
        ["", "median", "peak", "68 % interval"],
        [
            _estimate_row("Hubble time (Gyr)", result.hubble_time),
            _estimate_row("H0 (km/s/Mpc)", result.h0),
        ],
    )
    if len(times) >= _FEWEST_FOR_HISTOGRAM and result.hubble_time.q16 < result.hubble_time.q84:
        yield hubble_histogram(times, ascii_only=ascii_only)
    if result.h0_is == "assumed":
        yield Text(
            "No delay is measured: this spread comes from the range assumed for H0, and is not "
            "a result.",
            "bold",
        )
    else:
        yield Text(
            "This interval is conditional on the priors and the map radius, and other reasonable "
            "choices can move H0 by more than its width."
        )


def _estimate_row(name: str, estimate: Estimate) -> list[str]:
    median, peak, low, high = (
        figure(value, estimate.q84 - estimate.q16)
        for value in (estimate.median, estimate.peak, estimate.q16, estimate.q84)
    )
    return [name, median, peak, f"{low} to {high}"]


_LENS_HEADERS = ["lens", "z", "images", "delays", "pixrad", "maprad", "symm", "shear", "kappa sum"]


def _lens_row(lens: LensModels) -> list[str]:
    spec = lens.spec
    low, high = np.percentile(lens.kappa_sum, [16, 84])
    return [
        lens.name,
        f"{spec.z_lens:.3f}",
        str(sum(len(source.images) for source in spec.sources)),
        str(sum(len(source.delays) for source in spec.sources)),
        str(spec.pixrad),
        f'{figure(spec.maprad)}"',
        "yes" if spec.symmetric else "no",
        f"{np.median(np.hypot(*lens.shear.T)):.3f}" if spec.shear else "-",
        f"{figure(low)} to {figure(high)}",
    ]


def _diagnostics(ensemble: Ensemble, result: Result) -> Iterator[tuple[str, str]]:
    run = ensemble.run
    if run.hubble_range and run.hubble_range[0] < run.hubble_range[1] * (1 - 1e-6):
        low, high = map(figure, run.hubble_range)
        span = f"{low} Gyr and up" if np.isinf(run.hubble_range[1]) else f"{low} to {high} Gyr"
        yield "Allowed Hubble time", f"{span}, over all models that fit"
    yield "Effective models", f"about {result.effective_models:,.0f} of {result.models:,}"
    if lever := run.lever:
        growth = f"growth {lever.growth:,.1f}, {counted(lever.repairs, 'repair')}"
        yield "Lever error", f"mean ln k {lever.mean_log:.2f}, {growth}"
    if residual := run.residual:
        worst = f"{residual.equality:.0e} on equalities, {residual.inequality:.0e} on inequalities"
        yield "Worst residual", worst.replace("0e+00", "0")
