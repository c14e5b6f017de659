"""The other images of a source, and the same image picked out of every model."""

from dataclasses import dataclass, replace

import numpy as np

from pixrs.analysis.images import UNOBSERVED, FoundImages, Target, images_of
from pixrs.model.lens_set import LensSet
from pixrs.support.arrays import Floats, Ints

_REACH = 0.12  # of the map's radius: how far one image may move from model to model
_PASSES = 3


@dataclass(frozen=True, eq=False)
class Prediction:
    """One image, as each of the models that have it puts it."""

    share: float
    """Of the models."""
    parity: str
    listed: int
    """Which of the known images it is, or `UNOBSERVED`."""
    position: Floats
    magnification: Floats
    delay: Floats


def seen_at(lens: LensSet, x: float, y: float, z: float) -> FoundImages:
    """All the images of a source that has one at (x, y). Delays are days after that one."""
    factor = np.full(len(lens), lens.factor_at(z))
    theta = np.array([x, y])
    beta = theta - lens.unit_deflection(theta).T / factor[:, None]
    return after_first(
        images_of(lens, [Target(beta, factor, np.tile(theta, (len(lens), 1, 1)))])[0]
    )


def after_first(found: FoundImages, lens: LensSet | None = None, source: int = 0) -> FoundImages:
    """With delays counted from the first known image.

    A model that lacks that image counts from another, with the delay that `lens` records for it.
    """
    start = np.zeros(found.model.max(initial=0) + 1)
    known = np.flatnonzero(found.observed != UNOBSERVED)
    known = known[np.argsort(-found.observed[known], kind="stable")]
    model = found.model[known]
    lag = lens.image_delays(source)[model, found.observed[known]] if lens else 0.0
    start[model] = found.delay[known] - lag
    return replace(found, delay=found.delay - start[found.model])


def matched(lens: LensSet, found: FoundImages) -> list[Prediction]:
    """The images, matched between the models by place and parity, in the order of arrival."""
    labels = _labels(found, _REACH * lens.spec.maprad)
    predictions = []
    for label in np.unique(labels):
        own = labels == label
        parities, counts = np.unique(found.parity[own], return_counts=True)
        predictions.append(
            Prediction(
                float(own.sum() / len(lens)),
                str(parities[counts.argmax()]),
                int(found.observed[own][0]),
                found.position[own],
                found.magnification[own],
                found.delay[own],
            )
        )
    return sorted(predictions, key=lambda image: float(np.median(image.delay)))


def _labels(found: FoundImages, reach: float) -> Ints:
    """Known images keep their numbers. Of the rest, each model gives at most one to a label."""
    labels = found.observed.copy()
    left, label = np.flatnonzero(labels == UNOBSERVED), labels.max(initial=0)
    while len(left):
        label += 1
        # Start from the most crowded of a few places, and settle on the median of what is near.
        seeds = left[:: max(len(left) // 50, 1)]
        apart = np.linalg.norm(found.position[seeds, None] - found.position[left], axis=-1)
        alike = found.parity[seeds, None] == found.parity[left]
        best = (alike * np.exp(-4 * apart / reach)).sum(axis=1).argmax()
        rivals, middle = left[alike[best]], found.position[seeds[best]]
        chosen = seeds[best : best + 1]
        for _ in range(_PASSES):
            distance = np.hypot(*(found.position[rivals] - middle).T)
            if len(near := rivals[np.argsort(distance, kind="stable")[: (distance < reach).sum()]]):
                chosen = near[np.unique(found.model[near], return_index=True)[1]]
                middle = np.median(found.position[chosen], axis=0)
        labels[chosen] = label
        left = np.setdiff1d(left, chosen)
    return labels
