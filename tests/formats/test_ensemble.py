import numpy as np
import pytest
from pixrs import SpecError


def test_shapes_and_units(ensemble):
    lens = ensemble["quad"]
    assert len(ensemble) == 200
    assert lens.kappa.shape == (200, 13, 13)
    assert lens.source_positions.shape == (200, 1, 2)
    assert lens.shear.shape == (200, 2)
    assert lens.pixel_size == pytest.approx(2.2 / 6)
    assert ensemble.h0 * ensemble.hubble_time == pytest.approx(977.79)
    assert lens.kappa_sum == pytest.approx(lens.kappa.sum(axis=(1, 2)))
    assert lens.kappa_centre == pytest.approx(lens.kappa[:, 6, 6])


def test_rays_through_the_images_meet_at_the_source(ensemble):
    lens = ensemble["double"]
    hits = np.stack(lens.ray_shooting([0.017, -0.206, 1.0], [0.872, -0.291, 1.0]), axis=-1)
    miss = np.abs(hits - lens.source_positions).max(axis=2)
    assert miss[:, :2].max() < 1e-8 < 0.01 < miss[:, 2].min()


@pytest.mark.parametrize("key", [3, -1, slice(5, 50, 7), [4, 2, 2], np.arange(200) % 3 == 0])
def test_a_selection_is_an_ensemble(ensemble, key):
    chosen = ensemble[key]
    np.testing.assert_array_equal(chosen.h0, np.atleast_1d(ensemble.h0[key]))
    expected = ensemble["double"].kappa[key].reshape(-1, 11, 11)
    np.testing.assert_array_equal(chosen["double"].kappa, expected)
    assert chosen.run.selected
    assert not ensemble.run.selected


def test_bad_selections(ensemble):
    with pytest.raises(KeyError, match="'quad', 'double'"):
        ensemble["Quad"]
    with pytest.raises(IndexError):
        ensemble[200]
    with pytest.raises(SpecError, match="no model"):
        ensemble[ensemble.h0 < 0]


def test_models_cannot_be_changed_through_their_arrays(ensemble):
    for array in (ensemble.hubble_time, ensemble["quad"].kappa, ensemble["quad"].kappa_centre):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_the_summary_has_the_percentiles_of_the_frame_of_models(ensemble):
    frame, summary = ensemble.to_polars(), ensemble.summary()
    assert frame.shape == (200, 1 + len(summary))
    assert frame["quad.gamma2"].to_list() == ensemble["quad"].shear[:, 1].tolist()
    for row in summary.iter_rows(named=True):
        column = ".".join(filter(None, [row["lens"], row["quantity"]]))
        expected = np.percentile(frame[column], [16, 50, 84])
        assert [row["q16"], row["median"], row["q84"]] == pytest.approx(expected)
    assert summary["peak"][0] * summary["peak"][1] == pytest.approx(977.79)


def test_the_mean_model_is_a_model(ensemble):
    mean = ensemble.mean()
    assert len(mean) == 1
    assert mean.h0 == pytest.approx([ensemble.h0.mean()])
    for lens in (mean["quad"], ensemble["quad"].mean()):
        assert lens.kappa[0] == pytest.approx(ensemble["quad"].kappa.mean(axis=0))
        assert lens.hubble_time == pytest.approx(mean.hubble_time)
        hit = np.hstack(lens.ray_shooting(0.355, 1.322))
        assert hit == pytest.approx(lens.source_positions[0, 0], abs=1e-8)


def test_a_lens_and_a_frame_s_mask_select_too(ensemble):
    mask = ensemble.to_polars()["h0"] > 60
    assert 0 < mask.sum() < 200
    assert ensemble[mask].h0.tolist() == ensemble["quad"][mask].h0.tolist()
    assert ensemble[mask].h0.min() > 60
