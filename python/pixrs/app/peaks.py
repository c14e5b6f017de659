"""The peak of brightness that a click was meant for."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pixrs.support.arrays import Floats

_REACHES = (5.0, 40.0)  # pixels: the least and the most
_BLUR = 0.8  # pixels
_SIGNIFICANT = 2.5  # times a pixel's noise, which is 7 times what the blur leaves of it
_RIVAL = 0.1  # of the highest peak in reach


def nearest_peak(
    values: NDArray[Any], column: float, row: float, reach: float
) -> tuple[float, float] | None:
    """Its column and row, to a fraction of a pixel. None if there is only noise within reach."""
    from scipy import ndimage

    reach = float(np.clip(reach, *_REACHES))
    if not (-reach < column < values.shape[1] + reach and -reach < row < values.shape[0] + reach):
        return None
    half = math.ceil(3 * reach)
    left, bottom = max(round(column) - half, 0), max(round(row) - half, 0)
    window = np.array(
        values[bottom : round(row) + half + 1, left : round(column) + half + 1], float
    )
    window = window.mean(axis=2) if window.ndim == 3 else window
    known = np.isfinite(window)
    if not known.any() or min(window.shape) < 3:
        return None
    # The core of a saturated image is often blank. Its nearest neighbours stand in for it.
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    window = window[tuple(np.asarray(nearest))]
    noise = 1.05 * np.median(abs(np.diff(window)))
    height = ndimage.gaussian_filter(window - np.median(window), _BLUR)

    # A saturated peak is a plateau, and counts once, at its middle.
    is_top = (height == ndimage.maximum_filter(height, 3)) & (height > _SIGNIFICANT * noise)
    labels, count = ndimage.label(is_top, np.ones((3, 3)))
    if not count:
        return None
    tops = np.array(ndimage.center_of_mass(is_top, labels, range(1, count + 1)))
    heights = height[tuple(np.rint(tops).astype(int).T)]
    distances = np.hypot(*(tops - (row - bottom, column - left)).T)
    if not (near := distances <= reach).any():
        return None
    rivals = near & (heights >= _RIVAL * heights[near].max())
    y, x = tops[np.where(rivals, distances, np.inf).argmin()].tolist()
    j, i = round(y), round(x)
    return left + x + _vertex(height[j], i), bottom + y + _vertex(height[:, i], j)


def _vertex(line: Floats, top: int) -> float:
    """How far from `top` the Gaussian through it and its two neighbours peaks."""
    three = line[max(top - 1, 0) : top + 2]
    if len(three) < 3 or three.min() <= 0 or not three[0] < three[1] > three[2]:
        return 0.0
    before, at, after = np.log(three)
    return float((after - before) / (2 * (2 * at - before - after) or 1))
