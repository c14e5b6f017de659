import numpy as np
import pytest
from pixrs.model.grid import OFF_MAP, Grid


def test_pixrad_8_has_225_pixels_of_which_113_are_independent():
    assert len(Grid(8, 1.0, symmetric=False)) == 225
    assert len(Grid(8, 1.0, symmetric=True)) == 113
    assert Grid(8, 1.0, symmetric=True).multiplicity.sum() == 225


def test_pixels_are_sorted_by_ring_and_then_by_angle():
    assert Grid(2, 1.0, True).pixels[:6].tolist() == [
        [0, 0], [1, -1], [1, 0], [1, 1], [0, 1], [1, -2],
    ]  # fmt: skip


def test_maps_are_indexed_y_then_x():
    grid = Grid(3, 1.0, symmetric=False)
    square = grid.to_map(grid.pixels[:, 0].astype(float))
    assert square[3].tolist() == [-3, -2, -1, 0, 1, 2, 3]
    assert square[0, 0] == 0


@pytest.mark.parametrize("symmetric", [True, False])
def test_folding_weights_keeps_their_sum_over_the_map(symmetric):
    grid, rng = Grid(4, 1.0, symmetric), np.random.default_rng(0)
    kappa, weights = rng.random(len(grid)), rng.random((9, 9))
    assert grid.fold(weights) @ kappa == pytest.approx((weights * grid.to_map(kappa)).sum())


def test_neighbours_beyond_the_rim_are_off_the_map():
    grid = Grid(2, 1.0, symmetric=True)
    outward, inward = grid.neighbours([(1, 0), (-1, 0)])[grid.index[2, 4]]
    assert (outward, inward) == (OFF_MAP, grid.index[2, 3])
