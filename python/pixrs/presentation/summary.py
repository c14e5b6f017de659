"""The report of an ensemble, for the terminal and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
from rich.console import RenderableType
from rich.text import Text

from pixrs.analysis.result import Result
from pixrs.analysis.statistics import Estimate, is_constant
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.histogram import hubble_histogram
from pixrs.presentation.sections import own_sections, supplements
from pixrs.presentation.terminal import console, labelled, laid_out, print_sections, remarks, table
from pixrs.specification.samplers import SAMPLERS
from pixrs.support.wording import counted, figure, printable, time_span

_FEWEST_FOR_HISTOGRAM = 20
_NO_H0 = 1e-6  # km/s/Mpc


def summary_json(ensemble: ModelSet) -> dict[str, object]:
    """What `--json` prints."""
    run = ensemble.run
    own = {k: v for each in supplements(ensemble) for k, v in each.json_keys(ensemble).items()}
    return (
        asdict(Result.of(ensemble))
        | own
        | {
            "seed": ensemble.seed,
            "preset": ensemble.spec.preset,
            "sampler": ensemble.spec.sampler,
            "chains": run.chains,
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
    )


def print_summary(ensemble: ModelSet, *closing: tuple[str, str]) -> None:
    """Print the report. `closing` adds (label, sentence) lines to its diagnostics."""
    result = Result.of(ensemble)
    subject, rest = title(ensemble)
    print_sections(
        [
            Text.assemble((printable(subject), "bold"), f": {rest}"),
            *_hubble(ensemble, result),
            Text(hubble_caveat(ensemble, result)),
            table(_LENS_HEADERS, map(_lens_row, ensemble.lenses)),
            *(laid_out(p) for s in own_sections(ensemble) if not s.page_only for p in s.parts),
            labelled([*diagnostics(ensemble, result), *closing]),
            *remarks(result.notes, result.warnings),
        ]
    )


def title(ensemble: ModelSet) -> tuple[str, str]:
    """What was fitted, and how."""
    names, run = ensemble.spec.lens_names, ensemble.run
    origin = f"by {SAMPLERS[ensemble.spec.sampler].title}, seed {ensemble.seed}"
    if run.version is None:
        origin = "from a PixeLens state file"
    models = counted(len(ensemble), "selected model" if run.selected else "model")
    subject = names[0] if len(names) == 1 else counted(len(names), "lens")
    return subject, f"{models} {origin}" + ("" if run.complete else " (incomplete)")


def hubble_caveat(ensemble: ModelSet, result: Result) -> str:
    """What the Hubble time rests on."""
    if is_constant(ensemble.hubble_time):
        if result.h0_is == "measured" and result.h0.median < _NO_H0:
            return "Every model has H0 = 0, which is how delays that barely fit are met."
        value = f"{result.h0.median:.5g} km/s/Mpc (Hubble time {result.hubble_time.median:.5g} Gyr)"
        return {
            "assumed": f"H0 is assumed to be {value}. No delay is measured, so these models say "
            "nothing about it.",
            "fixed": f"H0 is fixed at {value}. It is an input to these models, not a result.",
            "measured": f"H0 is {value}, with no spread to show how well it is known.",
        }[result.h0_is]
    if result.h0_is == "assumed":
        return (
            "No delay is measured: this spread comes from the range assumed for H0, and is not a "
            "result."
        )
    if ensemble.spec.sampler == "uniform":
        return (
            "Uniform sampling favours maps with much mass between the images: on mock lenses H0 "
            "comes out about 25 % too low, with too narrow an interval.\n"
            "Compare with `--sampler S`, and see `pixrs calibrate`."
        )
    preset = ", and try `--preset calibrated`" if ensemble.spec.preset != "calibrated" else ""
    return (
        "This interval is conditional on the priors, which can move H0 by more than that.\n"
        f"See `pixrs sensitivity` and `pixrs calibrate`{preset}."
    )


def _hubble(ensemble: ModelSet, result: Result) -> Iterator[RenderableType]:
    times = ensemble.hubble_time
    if is_constant(times):
        return
    yield table(
        ["", "median", "peak", "68 % interval"],
        [
            estimate_row("Hubble time (Gyr)", result.hubble_time),
            estimate_row("H0 (km/s/Mpc)", result.h0),
        ],
    )
    if len(times) >= _FEWEST_FOR_HISTOGRAM and result.hubble_time.q16 < result.hubble_time.q84:
        yield hubble_histogram(times, ascii_only=console().options.ascii_only)


def estimate_row(name: str, estimate: Estimate) -> list[str]:
    median, peak, low, high = (
        figure(value, estimate.q84 - estimate.q16)
        for value in (estimate.median, estimate.peak, estimate.q16, estimate.q84)
    )
    return [name, median, peak, f"{low} to {high}"]


_LENS_HEADERS = ["lens", "z", "images", "delays", "pixrad", "maprad", "symm", "shear", "kappa sum"]


def _lens_row(lens: LensSet) -> list[str]:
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


def diagnostics(ensemble: ModelSet, result: Result) -> Iterator[tuple[str, str]]:
    """(label, sentence) for each measure of the run."""
    run = ensemble.run
    if run.hubble_range and result.h0_is == "measured":
        yield "Allowed Hubble time", f"{time_span(run.hubble_range)}, over all models that fit"
    if found := result.convergence:
        sizes = f"{found.ess_bulk:,.0f} in the bulk, {found.ess_tail:,.0f} in the tails"
        yield "Effective models", f"{sizes}, for the {result.convergence_of}"
        chains = "the two halves of the chain" if run.chains == 1 else f"{run.chains} chains"
        yield (
            "R-hat",
            f"{found.r_hat:.3f}, " + ("over these models" if run.selected else f"over {chains}"),
        )
    else:
        yield "Effective models", "cannot be told from these models"
    if lever := run.lever:
        growth = f"growth {lever.growth:,.1f}, {counted(lever.repairs, 'repair')}"
        yield "Lever error", f"mean ln k {lever.mean_log:.2f}, {growth}"
    if residual := run.residual:
        worst = f"{residual.equality:.0e} on equalities, {residual.inequality:.0e} on inequalities"
        yield "Worst residual", worst.replace("0e+00", "0")
