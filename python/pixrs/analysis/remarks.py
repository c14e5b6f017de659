"""What to tell the user beside a result: notes on what was assumed, and warnings.

A check is a function that yields a sentence for each thing that looks wrong, saying what to do.
Listing it below puts its sentences in the report, in `--json` and in Python's warnings.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator

from pixrs.ensemble import Ensemble
from pixrs.errors import PixrsWarning
from pixrs.spec import ResolvedSpec, Review, review
from pixrs.spec.presets import wide_maprad


def review_spec(spec: ResolvedSpec) -> Review:
    """All that can be said before sampling."""
    notes, found = review(spec)
    return Review(notes, (*found, *(text for check in _SPEC_CHECKS for text in check(spec))))


def review_ensemble(ensemble: Ensemble) -> Review:
    """All that can be said of a result."""
    notes, found = review_spec(ensemble.spec)
    return Review((*notes, *ensemble.run.notes), (*found, *ensemble.run.warnings))


def warn(sentences: Iterable[str]) -> None:
    """Issue Python warnings, laid at the door of whoever called the caller."""
    for sentence in sentences:
        warnings.warn(sentence, PixrsWarning, stacklevel=3)


def _tight_map(spec: ResolvedSpec) -> Iterator[str]:
    for lens in spec.lenses:
        outermost = max(source.radii.max() for source in lens.sources)
        if outermost > lens.maprad - lens.pixel_size:
            wider = max(
                wide_maprad(s.radii.min(), s.radii.max(), lens.pixrad) for s in lens.sources
            )
            wider = max(wider, 1.01 * outermost * lens.pixrad / (lens.pixrad - 1))
            place = "beyond" if outermost > lens.maprad else "less than a pixel inside"
            yield (
                f"{lens.name}: the map is tight. The outermost image, at {outermost:.3g} arcsec, "
                f"is {place} maprad ({lens.maprad:.3g}), which leaves little mass outside the "
                f'images and pushes H0 up. Try "maprad": {wider:.3g}, or "preset": "calibrated".'
            )


_SPEC_CHECKS: list[Callable[[ResolvedSpec], Iterator[str]]] = [_tight_map]
