"""`check` for the posterior sampler: its set-up, and one block of models."""

import time

from pixrs.analysis.preview import Preview
from pixrs.constraints.problem import Problem
from pixrs.fitting.memory import needed_memory, require_memory
from pixrs.fitting.samplers.posterior_draws import posterior_of
from pixrs.model.unknowns import Unknowns
from pixrs.solver import thread_count
from pixrs.specification import review
from pixrs.support.errors import InfeasibleError


def rehearse(problem: Problem, threads: int | None) -> tuple[Preview, InfeasibleError | None]:
    """The preview, whose range of Hubble times is that of the trial models, and any failure."""
    spec, threads = problem.spec, thread_count(threads)
    require_memory(problem, threads)
    notes, warnings = review(spec)
    started, span, seconds, failure = time.perf_counter(), None, None, None
    try:
        posterior = posterior_of(spec)(spec, threads)
    except InfeasibleError as error:
        failure = error
    else:
        ready = time.perf_counter()
        times = 1 / posterior.draw(0, threads)[:, -1]
        seconds = ready - started + (time.perf_counter() - ready) * -(-spec.models // len(times))
        span = float(times.min()), float(times.max())
        notes, warnings = notes + posterior.run.notes, warnings + posterior.run.warnings
    found = Preview(
        spec=spec,
        unknowns=tuple(Unknowns(spec, lens).masses.stop for lens in spec.lenses),
        hubble_range=span,
        lens_ranges=(span,) * len(spec.lenses),
        threads=threads,
        seconds=seconds,
        memory=needed_memory(spec, threads, spec.models),
        notes=notes,
        warnings=warnings,
    )
    return found, failure
