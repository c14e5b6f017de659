"""From what a user passes to a problem that is ready to sample."""

import os

from pixrs.constraints.problem import Problem
from pixrs.formats.specs import read_with_notes
from pixrs.specification import Spec, resolve
from pixrs.specification.defaults import as_chosen, overruled
from pixrs.specification.fallback import with_cluster_settings
from pixrs.support.errors import SpecError

SpecLike = Spec | str | os.PathLike[str]


def prepare(spec: SpecLike, **overrides: object) -> Problem:
    """The problem of a spec or a lens file, with any top-level keys that are not None replaced."""
    notes: tuple[str, ...] = ()
    if isinstance(spec, str | os.PathLike):
        spec, notes = read_with_notes(spec)
    if not isinstance(spec, Spec):
        raise SpecError(f"expected a Spec or the path of a lens file, not {type(spec).__name__}")
    if changes := {key: value for key, value in overrides.items() if value is not None}:
        spec = _changed(spec, changes)
    resolved = resolve(spec)
    if notes and (record := resolved.defaults):
        record = record.derived(record, notes=record.notes + notes)
        resolved = resolved.derived(resolved, defaults=record)
    return Problem(resolved)


def _changed(spec: Spec, changes: dict[str, object]) -> Spec:
    changed = spec.replace(**changes)
    if "preset" not in changes:
        return changed
    if warnings := tuple(overruled(changed)):
        changed = Spec.derived(changed, caveats=changed.caveats + warnings)
    if spec.preset == "cluster" and not changed.is_posterior:
        return with_cluster_settings(as_chosen(changed))
    return changed


def on_a_polytope(problem: Problem, purpose: str) -> tuple[Problem, tuple[str, ...]]:
    """The problem for Algorithm S if it is for the posterior sampler, and a note if so."""
    if not problem.spec.is_posterior:
        return problem, ()
    changed = prepare(problem.spec, sampler="S")
    note = (
        f'{purpose} needs hard limits, which the preset "{problem.spec.preset}" does not have. '
        f'The preset "{changed.spec.preset}" was used, with each error as a limit.'
    )
    return changed, (note,)
