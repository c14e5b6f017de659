"""`fit`: one run, from a spec to its ensemble."""

import os
from pathlib import Path

from pixrs.analysis.remarks import warn
from pixrs.ensemble import Ensemble, Run
from pixrs.ensemble.archive import check_output
from pixrs.fitting.feasibility import require_feasible
from pixrs.fitting.problem import SpecLike, prepare
from pixrs.fitting.sampling import draw, sampler_for


def fit(
    spec: SpecLike,
    *,
    models: int | None = None,
    seed: int | None = None,
    sampler: str | None = None,
    preset: str | None = None,
    threads: int | None = None,
    progress: bool = True,
    output: str | os.PathLike[str] | None = None,
) -> Ensemble:
    """Sample the models that fit a spec or a lens file.

    Args:
        spec: A `Spec`, or the path of a lens file.
        models: How many models, in place of the spec's number.
        seed: The seed, in place of the spec's.
        sampler: "S" or "uniform", in place of the spec's.
        preset: "paper" or "calibrated", in place of the spec's.
        threads: By default all cores. The ensemble does not depend on it.
        progress: Whether to draw a bar, in a terminal or a notebook.
        output: Where to save the ensemble. It is checked before sampling starts.

    Raises:
        SpecError: The input is bad, or the output cannot be written.
        InfeasibleError: No model fits.
        NumericalError: The solver could not keep its accuracy.
    """
    problem = prepare(spec, models=models, seed=seed, sampler=sampler, preset=preset)
    if output is not None:
        check_output(Path(output))
    allowed = require_feasible(problem, threads)
    source = sampler_for(problem, threads)
    points = draw(problem, source, progress=progress)
    run = Run(
        hubble_range=allowed, lever=source.lever, residual=source.residual, chains=source.chains
    )
    ensemble = Ensemble(problem.spec, points, run)
    if output is not None:
        ensemble.save(output)
    warn(ensemble.warnings)
    return ensemble
