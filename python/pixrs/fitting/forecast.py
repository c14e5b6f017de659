"""All that `fit` does short of sampling, with the time and memory that sampling would take."""

import time

from pixrs import _core
from pixrs.analysis.preview import Preview
from pixrs.analysis.remarks import absurd_hubble_time
from pixrs.constraints.allowed import allowed_times, own_times
from pixrs.constraints.problem import Problem
from pixrs.diagnosis import Diagnosis, diagnose
from pixrs.fitting.feasibility import unbounded_error
from pixrs.fitting.memory import needed_memory, require_memory
from pixrs.solver import UnboundedPolytope, thread_count
from pixrs.solver.algorithm_s import Vertices
from pixrs.specification import review

_TIMING_SECONDS = 0.1


def preview(problem: Problem, threads: int | None = None) -> tuple[Preview, Diagnosis | None]:
    """The preview, and the diagnosis if no model fits."""
    spec, threads = problem.spec, thread_count(threads)
    require_memory(problem, threads)
    notes, warnings = review(spec)
    started = time.perf_counter()
    allowed = allowed_times(problem.polytope, threads)
    diagnosis = seconds = None
    if allowed is None:
        diagnosis = diagnose(problem, threads)
        ranges = list(diagnosis.hubble_ranges.values())
    else:
        seconds = time.perf_counter() - started + _sampling_seconds(problem, threads)
        ranges = own_times(problem.programs, allowed, threads)
        warnings = (*absurd_hubble_time(spec, allowed), *warnings)
    found = Preview(
        spec=spec,
        unknowns=tuple(program.unknowns.size - 1 for program in problem.programs),
        hubble_range=allowed,
        lens_ranges=tuple(ranges),
        threads=threads,
        seconds=seconds,
        memory=needed_memory(spec, threads, spec.models),
        notes=notes,
        warnings=warnings,
    )
    return found, diagnosis


def _sampling_seconds(problem: Problem, threads: int) -> float:
    """The time that Algorithm S would take, from that of a few vertices on this machine."""
    started = time.perf_counter()
    vertices = Vertices(problem.polytope, problem.spec.seed)
    try:
        at_once = threads * vertices.finder(threads).lanes
    except UnboundedPolytope as error:
        raise unbounded_error(problem, error) from None
    set_up, found = time.perf_counter() - started, 0
    while (spent := time.perf_counter() - started - set_up) < _TIMING_SECONDS or not found:
        found += len(vertices.run(range(found, 2 * found + at_once), threads))
    return set_up + spent / found * (problem.spec.models + _core.BURN_IN)
