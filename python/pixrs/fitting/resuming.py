"""Going on from a saved run, if it is a run of the same problem."""

from collections.abc import Callable
from itertools import islice

from pixrs.constraints.problem import Problem
from pixrs.fitting.differences import changes
from pixrs.fitting.output import Output
from pixrs.fitting.sampling import Sampling
from pixrs.formats.saved_runs import open_file, read_stored
from pixrs.formats.stored import Stored
from pixrs.specification import ResolvedSpec
from pixrs.support.errors import SpecError

_MOST_CHANGES = 12


def resumed(
    problem: Problem,
    files: Output,
    threads: int | None,
    tell: Callable[[str], None],
    *,
    models_given: bool,
) -> Sampling | None:
    """The run that is saved in `files`, or None if there is none."""
    if (path := files.earlier()) is None:
        tell(f"there is no run at {files.path} to resume, so it starts from the beginning")
        return None
    with open_file(path) as file:
        saved = read_stored(file, path)
        if not models_given and saved.spec.models > problem.spec.models:
            problem = Problem(ResolvedSpec.derived(problem.spec, models=saved.spec.models))
        _require_resumable(saved, problem.spec)
        for warning in saved.run.warnings:
            tell(warning)
        if path == files.partial.path:
            files.partial.go_on_from(saved)
        return Sampling(problem, threads, saved)


def _require_resumable(saved: Stored, spec: ResolvedSpec) -> None:
    """Raise unless the saved models are the first ones of `spec`."""
    start_again = "To start again, leave out --resume and add --overwrite."
    if saved.run.selected or saved.run.sampler_state is None:
        what = (
            "a selection from a run" if saved.run.selected else "models that pixrs did not sample"
        )
        raise SpecError(f"cannot resume {saved.path}: it holds {what}. {start_again}")
    if found := list(islice(changes(saved.spec, spec), _MOST_CHANGES + 1)):
        lines = [*found[:_MOST_CHANGES], *(["and more"] if len(found) > _MOST_CHANGES else [])]
        raise SpecError(
            f"cannot resume {saved.path}: the lens file or the options have changed.\n"
            + "".join(f"  {line}\n" for line in lines)
            + f"To go on, put them back. {start_again}"
        )
    if saved.count > spec.models:
        raise SpecError(
            f"cannot resume {saved.path}: it already holds {saved.count:,} models, more than the "
            f"{spec.models:,} asked for. Ask for at least as many."
        )
