"""What to tell the user beside a result: notes on what was assumed, and warnings.

Whatever `review_ensemble` returns appears in the report, in `--json` and, for warnings, as
Python warnings. A check that needs only the spec belongs in `specification.review`.
"""

import math
import warnings
from collections.abc import Iterable, Iterator
from weakref import WeakKeyDictionary

import numpy as np

from pixrs.analysis.agreement import disagreements
from pixrs.analysis.convergence import FEWEST_EFFECTIVE, Convergence
from pixrs.analysis.lens_remarks import review_lenses
from pixrs.analysis.statistics import is_constant
from pixrs.model.model_set import ModelSet
from pixrs.specification import H0_TIMES_HUBBLE_TIME, ResolvedSpec, Review, review
from pixrs.specification.doubts import USUAL_H0
from pixrs.specification.resolved import hubble_key
from pixrs.specification.values import Range
from pixrs.support.errors import PixrsWarning

# A quantity is pressed against a bound when its median is this near, as a share of its range.
_PRESSED = 0.1
_FEWEST_TO_JUDGE = 20  # models


_reviewed: WeakKeyDictionary[ModelSet, Review] = WeakKeyDictionary()


def review_ensemble(ensemble: ModelSet) -> Review:
    """All that can be said of a result."""
    if ensemble not in _reviewed:
        _reviewed[ensemble] = _review(ensemble)
    return _reviewed[ensemble]


def _review(ensemble: ModelSet) -> Review:
    lenses = review_lenses(ensemble) if len(ensemble) >= _FEWEST_TO_JUDGE else Review((), ())
    notes, found = review(ensemble.spec)
    low, high = np.percentile(ensemble.hubble_time, [16, 84]).tolist()
    if ensemble.run.hubble_range and not is_usual(ensemble.run.hubble_range):
        low, high = ensemble.run.hubble_range
    found = (
        *_incomplete(ensemble),
        *absurd_hubble_time(ensemble.spec, (low, high)),
        *found,
        *ensemble.run.warnings,
        *_pressed_h0(ensemble),
        *disagreements(ensemble),
        *lenses.warnings,
        *_poor_sampling(ensemble),
    )
    return Review((*notes, *ensemble.run.notes, *lenses.notes), found)


def warn(sentences: Iterable[str]) -> None:
    """Issue Python warnings, laid at the door of whoever called the caller."""
    for sentence in sentences:
        warnings.warn(sentence, PixrsWarning, stacklevel=3)


def convergence_of(ensemble: ModelSet) -> tuple[str, Convergence | None]:
    """The quantity by which a run is judged, and its diagnostics."""
    chains = 1 if ensemble.run.selected else ensemble.run.chains
    if is_constant(ensemble.hubble_time):
        total = np.sum([lens.kappa_sum for lens in ensemble.lenses], axis=0)
        return "mass", Convergence.of(total, chains)
    return "Hubble time", Convergence.of(ensemble.hubble_time, chains)


def is_usual(times: Range) -> bool:
    """Whether some of these Hubble times are at all like a measured one."""
    shortest, longest = (H0_TIMES_HUBBLE_TIME / h0 for h0 in reversed(USUAL_H0))
    return times[0] <= longest and times[1] >= shortest


def absurd_hubble_time(spec: ResolvedSpec, times: Range) -> Iterator[str]:
    """A warning if the delays, rather than the spec's bounds, lead to none but absurd times."""
    if is_usual(times) or not (spec.has_measured_delay and is_usual(spec.hubble_bounds)):
        return
    too_long = is_usual((0, times[0]))
    time = times[0] if too_long else times[1]
    slips = (
        "a wrong arrival order, a delay that is too long or positions that are too small"
        if too_long
        else "a delay that is too short, positions that are too large or a map that is too tight"
    )
    which = " `pixrs bounds` shows which lens is the cause." if len(spec.lenses) > 1 else ""
    yield (
        f"The Hubble time comes out {'over' if too_long else 'under'} {time:.4g} Gyr, far from any "
        f"measurement (about 14). Look for {slips}: delays are in days and positions in "
        f"arcseconds. Check the redshifts too.{which}"
    )


def _incomplete(ensemble: ModelSet) -> Iterator[str]:
    if not ensemble.run.complete:
        made = "short" if ensemble.run.selected else f"after {len(ensemble):,}"
        yield (
            f"This ensemble is incomplete: its run stopped {made} of {ensemble.spec.models:,} "
            "models. To finish it, run the same `pixrs fit` with --resume."
        )


def _poor_sampling(ensemble: ModelSet) -> Iterator[str]:
    if ensemble.run.selected:
        return
    quantity, found = convergence_of(ensemble)
    if found is None and len(ensemble) < 2 * FEWEST_EFFECTIVE:
        yield "There are too few models for a median or an interval. Ask for more with --models."
    elif found and found.scarce:
        yield (
            f"These models are worth only about {min(found.ess_bulk, found.ess_tail):.0f} "
            f"independent ones for the {quantity}, too few to trust its median and interval. Ask "
            "for more with --models."
        )
    elif found and found.unmixed:
        yield (
            f"Parts of the run disagree on the {quantity} (R-hat {found.r_hat:.3f}, where up to "
            f"{found.r_hat_limit:.3f} is sound), so it has not settled. Ask for more with --models."
        )


def _pressed_h0(ensemble: ModelSet) -> Iterator[str]:
    spec, (shortest, longest) = ensemble.spec, ensemble.spec.hubble_bounds
    if not spec.has_measured_delay or shortest == longest or len(ensemble) < _FEWEST_TO_JUDGE:
        return
    low = H0_TIMES_HUBBLE_TIME / longest
    high = H0_TIMES_HUBBLE_TIME / shortest if shortest else math.inf
    median = float(np.median(ensemble.h0))
    for side, bound in (("lower", low), ("upper", high)):
        width = min(high - low, bound / 2)  # An open range needs a width too.
        if abs(median - bound) < _PRESSED * width:
            yield (
                f"H0 is pressed against its {side} bound of {bound:.4g} km/s/Mpc, so that bound "
                f'sets the result more than the delays do. Widen "{hubble_key(spec)}" or leave it '
                "out."
            )
