import numpy as np
import polars as pl
import pytest
from helpers.sphere import BETA, crowded, pixelated, with_unknown
from matplotlib.path import Path


def test_every_model_makes_the_listed_images_and_only_true_ones(ensemble):
    lens = ensemble["quad"][:40]
    found = lens.find_images()
    for (model,), images in found.group_by("model"):
        listed = images.drop_nulls("image")
        assert listed["image"].to_list() == ["C", "A1", "A2", "B"]
        assert listed["parity"].to_list() == ["min", "min", "saddle", "saddle"]
        assert np.diff(listed["delay_days"])[[0, 2]] == pytest.approx([13.3, 11.7])
        one, (x, y) = lens[model], images["x_arcsec", "y_arcsec"].to_numpy().T
        assert np.abs(np.vstack(one.ray_shooting(x, y)).T - one.source_positions[0]).max() < 1e-8
        assert images["magnification"].to_numpy() == pytest.approx(one.magnification(x, y)[0])
        assert images["delay_days"].is_sorted()

    # Extrema outnumber saddles by one, unless half of a pair within one pixel has been missed.
    index = found.group_by("model").agg(pl.col("magnification").sign().sum())["magnification"]
    assert (index == 1).mean() >= 0.95


def test_images_are_found_without_the_list_to_start_from(ensemble):
    lens = ensemble["quad"].mean()
    found = lens.find_images(position=lens.source_positions[0, 0])
    assert found["image"].null_count() == len(found)
    offsets = found["x_arcsec", "y_arcsec"].to_numpy() - lens.spec.sources[0].positions[:, None]
    assert np.abs(offsets).max(axis=2).min(axis=1).max() < 1e-6


def test_a_point_mass_far_from_the_map_has_its_two_images():
    mass = {"x": 9.0, "y": 4.0, "einstein_radius": [0, 0.1]}
    ensemble = pixelated(lambda x, y: 0 * x * y, point_masses=[mass])
    lens = with_unknown(ensemble, "point_masses", np.pi * 0.1**2).lenses[0]
    found = lens.find_images(position=(9.05, 4.0))
    root = np.sqrt(0.5**2 + 4)
    assert found["x_arcsec"].to_numpy() == pytest.approx(9 + 0.05 * (0.5 + np.array([root, -root])))
    assert found["magnification"].abs().sum() == pytest.approx((0.5**2 + 2) / (0.5 * root))


def test_crossing_a_caustic_adds_two_images():
    lens = with_unknown(pixelated(shear={"max": 0.3}), "shear", [0.2, 0.05]).lenses[0]
    caustics = [Path(line) for line in lens.caustics()]
    counts = []
    for beta in [(0.02, 0.03), (0.1, -0.05), (0.5, 0.5), (-0.45, 0.4), (1.5, 1.0)]:
        counts.append(len(lens.find_images(position=beta)))
        assert counts[-1] == 1 + 2 * sum(caustic.contains_point(beta) for caustic in caustics)
    assert set(counts) == {1, 3, 5}


def test_the_share_of_models_with_bright_images_that_were_not_observed():
    # The fourth model has so much shear that its source is inside the astroid: a quad.
    ensemble = pixelated(shear={"max": 0.5}, hubble_times=[14] * 4, beta=(0.9 * BETA, 0.02))
    lens = with_unknown(ensemble, "shear", [[0, 0]] * 3 + [[-0.3, 0]]).lenses[0]
    assert lens.find_images()["model"].to_list().count(3) == 5
    assert lens.extra_image_share() == 0.25
    assert lens.extra_image_share(brightness=100) == 0


def test_a_farther_source_has_a_larger_critical_curve():
    lens = crowded().lenses[0]
    near, far = (max(lens.critical_curves(1, source), key=len) for source in (0, 1))
    assert Path(far).contains_points(near).mean() > 0.95
    x, y = far[::10].T
    assert np.median(abs(lens[1].magnification(x, y, 1))) > 20
