"""The search for changes to a lens that make it fit."""

from collections.abc import Sequence
from functools import reduce

from pixrs.analysis.remarks import is_usual
from pixrs.constraints.assembly import ANY_TIME, LensProgram
from pixrs.diagnosis.findings import Mend
from pixrs.diagnosis.ladders import Change, Ladder, loosenings, other_orders, single_changes
from pixrs.diagnosis.trials import Trials
from pixrs.specification import Lens, ResolvedLens
from pixrs.support.errors import NumericalError, SpecError

_ENOUGH = 6
_SPARE_TRIALS = 8  # so that a slow machine still finds the likeliest mend
_LIKELY = 0.5  # the least weight of an order that goes into a combination


def find_mends(
    program: LensProgram, conflict: LensProgram, trials: Trials, *, absurd: bool
) -> list[Mend]:
    """Single changes that fit or, failing those, one small combination."""
    sound: list[Mend] = []
    doubtful: list[Mend] = []
    trials.spare = _SPARE_TRIALS
    for ladder in single_changes(conflict, absurd=absurd):
        if mend := _climb(program.unknowns.lens, ladder, trials):
            (sound if _is_sound(mend) else doubtful).append(mend)
        if sound:
            trials.spare = 0
        if len(sound) == _ENOUGH or trials.cut_short:
            break
    return sound or [*_combined(program, trials), *doubtful[:2]]


def _is_sound(mend: Mend) -> bool:
    """A change that fits only at an absurd Hubble time is no real mend."""
    return mend.hubble_range is None or is_usual(mend.hubble_range)


def _climb(lens: ResolvedLens, ladder: Ladder, trials: Trials) -> Mend | None:
    """The mildest change that is sound, or else the mildest that fits."""
    first = None
    for change in ladder:
        mend = _tried(lens, [change], trials)
        if mend and _is_sound(mend):
            return mend
        first = first or mend
    return first


def _combined(program: LensProgram, trials: Trials) -> list[Mend]:
    """Mend the order and loosen everything, and then take back as much as can be."""
    lens = program.unknowns.lens
    orders = (other_orders(lens, index, _LIKELY) for index in range(len(lens.sources)))
    ladders = [ladder for ladder in (*orders, *loosenings(lens, program.kinds)) if ladder]
    chosen: list[list[Change]] = [[ladder[-1]] for ladder in ladders]

    def attempt(choice: list[list[Change]]) -> Mend | None:
        return _tried(lens, [change for changes in choice for change in changes], trials)

    if not (best := attempt(chosen)):
        return []
    for place, ladder in reversed(list(enumerate(ladders))):
        for milder in ([], *([change] for change in ladder[:-1])):
            mend = attempt([*chosen[:place], milder, *chosen[place + 1 :]])
            if mend and _is_sound(mend) >= _is_sound(best):
                best, chosen[place] = mend, milder
                break
    # A single change that is not sound is among the doubtful ones already.
    return [best] if _is_sound(best) or sum(map(len, chosen)) > 1 else []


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
    return Mend(description, allowed if informative and allowed != ANY_TIME else None)
