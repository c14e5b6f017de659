"""Picking models, and working through many of them in pieces."""

import numpy as np
from numpy.typing import NDArray

from pixrs.support.arrays import Floats, Ints
from pixrs.support.errors import SpecError

Selection = int | slice | list[int] | list[bool] | NDArray[np.integer] | NDArray[np.bool_]

_NUMBERS_IN_A_BATCH = 2**21


def chosen(key: Selection, count: int) -> Ints:
    """The indices that `key` picks from `count` models."""
    indices: Ints = np.arange(count)[key if isinstance(key, slice) else _as_index(key)].reshape(-1)
    if not len(indices):
        raise SpecError("the selection holds no model")
    return indices


def _as_index(key: Selection) -> NDArray[np.integer] | NDArray[np.bool_]:
    index = np.asarray(key)
    return index if index.size else index.astype(int)


def spread_over(count: int, most: int) -> Ints:
    """At most `most` indices, evenly spaced through `count` models."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def batches(count: int, width: int) -> list[slice]:
    """Slices of `count` rows, each of which is small when a row holds `width` numbers."""
    size = max(1, _NUMBERS_IN_A_BATCH // width)
    return [slice(start, start + size) for start in range(0, max(count, 1), size)]


def read_only(array: Floats) -> Floats:
    """A view through which the models cannot be changed by accident."""
    view = array.view()
    view.flags.writeable = False
    return view
