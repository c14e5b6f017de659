"""Whether a spec has models, and which Hubble times they span."""

from pixrs.errors import SpecError
from pixrs.fitting.allowed import allowed_times
from pixrs.fitting.memory import require_memory
from pixrs.fitting.problem import Problem, SpecLike, prepare
from pixrs.solver import UnboundedPolytope
from pixrs.spec.values import Range


def hubble_range(spec: SpecLike, *, threads: int | None = None) -> Range:
    """The lowest and highest Hubble time, in Gyr, of any model that fits.

    The range lies within the spec's own bounds, and ends in `math.inf` if nothing limits it.
    Raises `InfeasibleError` if no model fits.
    """
    problem = prepare(spec)
    require_memory(problem, threads, models=0)
    return require_feasible(problem, threads)


def require_feasible(problem: Problem, threads: int | None = None) -> Range:
    """The Hubble times that a problem allows, or an error that says why there are none."""
    allowed = allowed_times(problem.polytope, threads)
    if allowed is None:
        from pixrs.fitting.diagnosis import NoModelFits, diagnose

        raise NoModelFits(diagnose(problem, threads))
    return allowed


def unbounded_error(problem: Problem, error: UnboundedPolytope) -> SpecError:
    """The solver's error in lensing terms."""
    unknowns = problem.programs[error.block].unknowns
    if error.column == unknowns.h.start:
        return SpecError(
            'nothing limits H0 from above. Give "h0" or "hubble_time" a closed range, or switch on '
            'more priors, such as "gradient_cone".'
        )
    return SpecError(
        f"{unknowns.lens.name}: nothing limits {unknowns.describe(error.column)}, so there is no "
        'finite set of models to sample. Add a prior that holds it, such as "max_kappa" or '
        '"smoothing", or bound "h0".'
    )
