"""The search for changes to a lens that make it fit."""

from collections.abc import Iterator, Sequence
from functools import reduce

from pixrs.analysis.remarks import is_usual
from pixrs.constraints.assembly import LensProgram
from pixrs.errors import NumericalError, SpecError
from pixrs.fitting.diagnosis.changes import Change, Ladder, loosenings, single_changes
from pixrs.fitting.diagnosis.findings import Mend
from pixrs.fitting.diagnosis.trials import Trials
from pixrs.spec import Lens, ResolvedLens

_ENOUGH = 6


def find_mends(
    program: LensProgram, conflict: LensProgram, trials: Trials, *, absurd: bool
) -> list[Mend]:
    """Single changes that fit or, failing those, one small combination."""
    lens = program.unknowns.lens
    sound: list[Mend] = []
    doubtful: list[Mend] = []
    for ladder in single_changes(conflict, absurd=absurd):
        for mend in _climb(lens, ladder, trials):
            # A change that fits only at an absurd Hubble time is no real mend.
            if mend.hubble_range is None or is_usual(mend.hubble_range):
                sound.append(mend)
                break
            doubtful.append(mend)
        if len(sound) == _ENOUGH or trials.cut_short:
            break
    return sound or [*doubtful[:2], *_combined(program, trials)]


def _climb(lens: ResolvedLens, ladder: Ladder, trials: Trials) -> Iterator[Mend]:
    for change in ladder:
        if mend := _tried(lens, [change], trials):
            yield mend


def _combined(program: LensProgram, trials: Trials) -> list[Mend]:
    """Loosen everything, and then take back as much as can be."""
    lens = program.unknowns.lens
    ladders = [ladder for ladder in loosenings(lens, program.kinds) if ladder]
    chosen: list[list[Change]] = [[ladder[-1]] for ladder in ladders]

    def attempt(choice: list[list[Change]]) -> Mend | None:
        return _tried(lens, [change for changes in choice for change in changes], trials)

    if not (best := attempt(chosen)):
        return []
    usual = best.hubble_range is None or is_usual(best.hubble_range)
    for place, ladder in reversed(list(enumerate(ladders))):
        for milder in ([], *([change] for change in ladder[:-1])):
            mend = attempt([*chosen[:place], milder, *chosen[place + 1 :]])
            if mend and (not usual or mend.hubble_range is None or is_usual(mend.hubble_range)):
                best, chosen[place] = mend, milder
                break
    return [best] if sum(map(len, chosen)) > 1 else []


def _tried(lens: Lens, changes: Sequence[Change], trials: Trials) -> Mend | None:
    if trials.time_is_up():
        return None
    try:
        program = trials.program(reduce(lambda lens, change: change.apply(lens), changes, lens))
        allowed = trials.allowed(program)
    except (SpecError, NumericalError):
        return None
    if allowed is None:
        return None
    informative = program.unknowns.lens.has_measured_delay and trials.window[0] < trials.window[1]
    description = ", and ".join(change.description for change in changes)
    return Mend(description, allowed if informative else None)
