"""The fields of a bilinear pixel, against sums over many small square ones."""

import numpy as np
import pytest
from pixrs import _core

POINTS = np.array([[0, 0], [0.3, -0.2], [1, 1], [-1, 0.4], [2.5, -3.1], [4.2, 4.2], [4.3, 4.3]])
SIZE, FINE = 0.7, 151
CENTRE = np.zeros((1, 2), dtype=np.int64)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("potential", 2e-5), ("deflection", 1e-4), ("hessian", 1e-2)]
)
def test_a_tent_is_the_sum_of_its_parts(name, tolerance):
    parts = np.mgrid[-FINE : FINE + 1, -FINE : FINE + 1].reshape(2, -1).T.copy()
    kappa = (1 - abs(parts) / FINE).prod(axis=1)
    summed = getattr(_core, f"pixel_{name}")(POINTS * SIZE, parts, SIZE / FINE) @ kappa
    tent = getattr(_core, f"tent_{name}")(POINTS * SIZE, CENTRE, SIZE)[..., 0]
    assert tent == pytest.approx(summed, abs=tolerance)


def test_the_series_takes_over_without_a_step():
    either_side = np.outer([6 - 1e-9, 6 + 1e-9], [0.6, 0.8])
    for kernel in (_core.tent_potential, _core.tent_deflection, _core.tent_hessian):
        inside, outside = np.moveaxis(kernel(either_side, CENTRE, 1.0)[..., 0], -1, 0)
        assert inside == pytest.approx(outside, abs=1e-9)
