"""What to tell the user beside a result: notes on what was assumed, and warnings.

Whatever `review_ensemble` returns appears in the report, in `--json` and, for warnings, as
Python warnings. A check that needs only the spec belongs in `pixrs.spec.review`.
"""

import warnings
from collections.abc import Iterable

from pixrs.ensemble import Ensemble
from pixrs.errors import PixrsWarning
from pixrs.spec import Review, review


def review_ensemble(ensemble: Ensemble) -> Review:
    """All that can be said of a result."""
    notes, found = review(ensemble.spec)
    return Review((*notes, *ensemble.run.notes), (*found, *ensemble.run.warnings))


def warn(sentences: Iterable[str]) -> None:
    """Issue Python warnings, laid at the door of whoever called the caller."""
    for sentence in sentences:
        warnings.warn(sentence, PixrsWarning, stacklevel=3)
