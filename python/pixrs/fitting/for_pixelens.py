"""Models that a PixeLens state file can hold."""

from pixrs.constraints.problem import Problem
from pixrs.fitting.preparing import on_a_polytope, prepare
from pixrs.fitting.run import run_fit
from pixrs.model.model_set import ModelSet


def refitted(ensemble: ModelSet) -> tuple[ModelSet, tuple[str, ...]]:
    """As many models by Algorithm S, in place of the posterior sampler's, and notes to say so."""
    problem, notes = on_a_polytope(Problem(ensemble.spec), "A state file")
    lenses = [
        lens.replace(isothermal_spheres=(), external_convergence=None)
        for lens in problem.spec.lenses
    ]
    found = run_fit(prepare(problem.spec.replace(lenses=lenses), models=len(ensemble)))
    return found, (
        *notes,
        "So the file holds new models, by Algorithm S and with no isothermal sphere or external "
        "convergence. To keep this ensemble's own, export to .fits.",
    )
