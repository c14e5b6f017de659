"""The report of an ensemble, for the terminal and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict

from rich.console import RenderableType
from rich.text import Text

from pixrs.analysis.agreement import own_h0
from pixrs.analysis.headline import LensFigures, image_figures
from pixrs.analysis.misfits import is_galaxy
from pixrs.analysis.result import Result
from pixrs.analysis.statistics import Estimate, is_constant
from pixrs.model.galaxy_findings import Interval
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.histogram import h0_histogram
from pixrs.presentation.physics import hubble_rows, image_rows, lens_rows, shown_sources
from pixrs.presentation.sections import own_sections, supplements
from pixrs.presentation.terminal import console, labelled, laid_out, print_sections, remarks
from pixrs.specification.samplers import SAMPLERS
from pixrs.support.wording import counted, printable, time_span

_FEWEST_FOR_HISTOGRAM = 20
_SOUND_RESIDUAL = 1e-6


def summary_json(ensemble: ModelSet) -> dict[str, object]:
    """What `--json` prints."""
    run, alone = ensemble.run, own_h0(ensemble)
    own = {k: v for each in supplements(ensemble) for k, v in each.json_keys(ensemble).items()}
    return {
        **asdict(Result.of(ensemble)),
        **own,
        "seed": ensemble.seed,
        "preset": ensemble.spec.preset,
        "sampler": ensemble.spec.sampler,
        "chains": run.chains,
        "hubble_range": run.hubble_range,
        "lever": run.lever and asdict(run.lever),
        "residual": run.residual and asdict(run.residual),
        "lenses": [_lens_json(lens, alone.get(lens.name)) for lens in ensemble.lenses],
    }


def _lens_json(lens: LensSet, h0: Interval | None) -> dict[str, object]:
    images = (i for source in range(len(lens.spec.sources)) for i in image_figures(lens, source))
    return {
        "name": lens.name,
        "pixel_size": lens.pixel_size,
        "kappa_centre": asdict(Estimate.of(lens.kappa_centre)),
        "kappa_sum": asdict(Estimate.of(lens.kappa_sum)),
        **asdict(LensFigures.of(lens)),
        "h0": h0 and asdict(h0),
        "images": list(map(asdict, images)),
    }


def print_summary(ensemble: ModelSet, *closing: tuple[str, str]) -> None:
    """Print the report. `closing` adds (label, sentence) lines to its diagnostics."""
    result = Result.of(ensemble)
    subject, rest = title(ensemble)
    print_sections(
        [
            Text.assemble((printable(subject), "bold"), f": {rest}"),
            *_hubble(ensemble, result),
            *_lenses(ensemble),
            *(laid_out(p) for s in own_sections(ensemble) if not s.page_only for p in s.parts),
            *([labelled(facts)] if (facts := [*_solver(ensemble, result), *closing]) else []),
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
    advice = "See `pixrs sensitivity` and `pixrs calibrate`"
    if not ensemble.spec.is_posterior:
        advice += ", and try `--preset galaxy`" if all(map(is_galaxy, ensemble.lenses)) else ""
    caveat = "This interval is conditional on the priors, which can move H0 by more than that."
    return f"{caveat}\n{advice}."


def _hubble(ensemble: ModelSet, result: Result) -> Iterator[RenderableType]:
    if not is_constant(ensemble.h0):
        yield laid_out(hubble_rows(result))
        if len(ensemble) >= _FEWEST_FOR_HISTOGRAM and result.h0.q16 < result.h0.q84:
            yield h0_histogram(ensemble.h0, ascii_only=console().options.ascii_only)
    yield Text(hubble_caveat(ensemble, result))


def _lenses(ensemble: ModelSet) -> Iterator[RenderableType]:
    yield laid_out(lens_rows(ensemble))
    lens, *others = ensemble.lenses
    if not others and (sources := shown_sources(lens)):
        yield laid_out(image_rows(lens, sources))


def _solver(ensemble: ModelSet, result: Result) -> list[tuple[str, str]]:
    """One line, unless something is amiss."""
    found, run = result.convergence, ensemble.run
    worst = max(run.residual.equality, run.residual.inequality) if run.residual else 0.0
    if (found and found.poor) or worst > _SOUND_RESIDUAL:
        return list(diagnostics(ensemble, result))
    if found is None:
        return []
    words = f"{found.ess_bulk:,.0f} effective models, R-hat {found.r_hat:.3f}"
    words += f" over {run.chains} chains" if run.chains > 1 and not run.selected else ""
    return [("Solver", words + (f", worst residual {worst:.0e}" if worst else ""))]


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
