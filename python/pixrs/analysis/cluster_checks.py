"""How a cluster's models bear on its list of images."""

from dataclasses import dataclass
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np

from pixrs.analysis import profiles
from pixrs.analysis.images import BRIGHT, UNOBSERVED, Target, images_of
from pixrs.analysis.prediction import Prediction, after_first, matched
from pixrs.model.cluster_findings import ClusterFit
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import spread_over
from pixrs.support.arrays import Floats

LIKELY = 0.75
"""The share of models that must have an image for it to count as predicted."""

_MODELS = 12
_BLENDED = 1.0  # arcsec: an image this near to a listed one would be taken for it
_APERTURES = (10, 25, 50, 100, 150, 200, 250, 300, 400, 500, 750, 1000)  # kpc


@dataclass(frozen=True)
class Misses:
    """Arcseconds, over the images that were given weight."""

    rms: float | None
    """None if the lens equation could be solved for none."""
    unsolved: int
    left_out_median: float
    left_out_rms: float

    @classmethod
    def of(cls, fit: ClusterFit) -> Self:
        images = [image for source in fit.sources for image in source]
        trusted = [image for image in images if not image.suspect] or images
        solved = [image.miss for image in trusted if image.miss is not None]
        # A suspect spoils the left-out misses of its whole source.
        sound = [source for source in fit.sources if not any(image.suspect for image in source)]
        return cls(
            rms(solved) if solved else None,
            len(trusted) - len(solved),
            float(np.median([image.left_out for image in images])),
            rms([image.left_out for source in sound or fit.sources for image in source]),
        )


def rms(values: list[float]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


class CounterImage(NamedTuple):
    source: int
    image: Prediction
    flux: float
    """Over that of the source's faintest listed image."""


_known: WeakKeyDictionary[LensSet, list[CounterImage]] = WeakKeyDictionary()


def missing_images(lens: LensSet) -> list[CounterImage]:
    """The images that most of a few models have, that would be seen, and that the list lacks."""
    if lens not in _known:
        few, missing = lens[spread_over(len(lens), _MODELS)], []
        targets = [Target.of(few, source) for source in range(len(lens.spec.sources))]
        for number, found in enumerate(images_of(few, targets)):
            listed = lens.spec.sources[number].positions
            faintest = np.median(abs(few.image_magnifications(number)), axis=0).min()
            for image in matched(few, after_first(found, few, number)):
                flux = float(np.median(abs(image.magnification)) / faintest)
                nearest = np.hypot(*(listed - np.median(image.position, axis=0)).T).min()
                seen = image.share >= LIKELY and flux >= BRIGHT and nearest > _BLENDED
                if image.listed == UNOBSERVED and seen:
                    missing.append(CounterImage(number, image, flux))
        _known[lens] = sorted(missing, key=lambda each: -each.flux)
    return _known[lens]


class Apertures(NamedTuple):
    center: tuple[float, float]
    kpc: Floats
    arcsec: Floats
    """At the median H0."""
    masses: Floats
    """(models, radii), in solar masses."""


def aperture_masses(lens: LensSet, most: int = 4) -> Apertures:
    """The mass within the largest few round radii that the images reach."""
    center, scale = lens.center, float(np.median(lens.kpc_per_arcsec))
    images = np.vstack([source.positions for source in lens.spec.sources])
    reach = 1.1 * scale * np.hypot(*(images - center).T).max()
    kpc = np.array(
        [radius for radius in _APERTURES if radius <= reach][-most:] or [round(reach, 1)], float
    )
    return Apertures(center, kpc, kpc / scale, profiles.enclosed_mass(lens, kpc / scale))
