import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers.sphere import THETA_E, crowded, pixelated
from matplotlib.collections import LineCollection
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from pixrs import SpecError, plot
from pixrs.presentation.plots.catalogue import (
    ensemble_plates,
    file_stems,
    lens_plates,
    source_plates,
)
from scipy.stats import gaussian_kde

pytestmark = pytest.mark.filterwarnings("error")


def drawn(function, subject, **options):
    ax = Figure().add_subplot()
    assert function(subject, ax, **options) is ax
    return ax


def lines(ax, label):
    return [line for line in ax.lines if line.get_label() == label]


def test_the_mass_map_has_x_to_the_right_and_y_up(ensemble):
    lens = ensemble["double"]
    ax = drawn(plot.mass_map, lens, model=3)
    (image,) = ax.images
    assert image.origin == "lower"
    assert image.get_extent() == pytest.approx(np.array([-1, 1, -1, 1]) * 5.5 * lens.pixel_size)
    assert ax.get_xlim()[0] == -ax.get_xlim()[1] < 0
    shown = image.get_array()
    assert shown.mask[0, 0]
    assert shown[3:8, 3:8].data == pytest.approx(lens.kappa[3, 3:8, 3:8].clip(image.norm.vmin))
    (minimum,), (saddle,) = lines(ax, "_min"), lines(ax, "_saddle")
    assert minimum.get_xydata().tolist() == [[0.017, 0.872]]
    assert minimum.get_marker() != saddle.get_marker()
    assert [text.get_text() for text in ax.texts][-2:] == ["A", "B"]


def test_the_bold_contour_of_a_sphere_is_at_half_its_einstein_radius():
    ax = drawn(plot.mass_map, pixelated(pixrad=16))
    (contours,) = (each for each in ax.collections if isinstance(each, ContourSet))
    radii = [np.hypot(*path.vertices.T).mean() for path in contours.get_paths()]
    bold = np.argmax(contours.get_linewidths())
    assert radii[bold - 1 : bold + 1] == pytest.approx([THETA_E / 2**0.5, THETA_E / 2], rel=0.01)


def test_the_uncertainty_is_the_standard_deviation(ensemble):
    kappa = ensemble["quad"].kappa[:, 6, 8]
    for relative, expected in [(True, kappa.std() / kappa.mean()), (False, kappa.std())]:
        ax = drawn(plot.mass_uncertainty, ensemble["quad"], relative=relative)
        assert ax.images[0].get_array()[6, 8] == pytest.approx(expected)


def test_contours_pass_through_the_saddles_and_stay_in_view(ensemble):
    ax = drawn(plot.arrival_surface, ensemble["quad"])
    points = np.concatenate([line.get_xydata() for line in lines(ax, "_through a saddle")])
    distances = np.linalg.norm(points[:, None] - ensemble["quad"].spec.sources[0].positions, axis=2)
    assert distances.min(axis=0)[2:].max() < 0.04 < 0.2 < distances.min(axis=0)[0]
    assert np.abs(points).max() < ax.get_xlim()[1]


def test_a_profile_s_band_is_the_16th_to_the_84th_percentile(ensemble):
    ax = drawn(plot.radial_profile, ensemble["quad"], quantity="mean_kappa")
    (band,) = (each for each in ax.collections if each.get_label() == "68 %")
    radii, values = band.get_paths()[0].vertices.T
    expected = np.percentile(ensemble["quad"].mean_kappa(radii.max()), [16, 84])
    assert np.unique(values[radii == radii.max()]) == pytest.approx(expected)


def test_the_histogram_counts_every_model_and_has_h0_along_the_top(ensemble):
    ax = drawn(plot.hubble_time, ensemble)
    counts, edges, _ = next(p for p in ax.patches if isinstance(p, StepPatch)).get_data()
    assert counts.tolist() == np.histogram(ensemble.hubble_time, edges)[0].tolist()
    hidden = 200 - counts.sum()
    assert (f"{hidden} model" in ax.texts[0].get_text()) == (hidden > 0)
    (top,) = ax.child_axes
    ax.figure.draw_without_rendering()
    assert len(top.get_xticks()) >= 4
    for h0 in top.get_xticks():
        below = ax.transData.transform((977.79 / h0, 0))[0]
        assert top.transData.transform((h0, 0))[0] == pytest.approx(below)


def test_the_comparison_shows_the_fit_s_interval_first(ensemble):
    mine = [plot.Measurement("Mine", "$5", 70, 1, 2)]
    ax = drawn(plot.h0_comparison, ensemble, measurements=mine)
    ours, theirs = (bars[2][0].get_segments()[0][:, 0] for bars in ax.containers)
    assert ours == pytest.approx(np.percentile(ensemble.h0, [16, 84]))
    assert theirs.tolist() == [68, 71]


def test_h0_has_a_linear_histogram_with_its_own_peak(ensemble):
    ax = drawn(plot.h0, ensemble)
    counts, edges, _ = next(p for p in ax.patches if isinstance(p, StepPatch)).get_data()
    assert counts.tolist() == np.histogram(ensemble.h0, edges)[0].tolist()
    assert np.ptp(np.diff(edges)) < 1e-9
    grid = np.linspace(edges[0], edges[-1], 2000)
    peak = grid[gaussian_kde(ensemble.h0, 0.3)(grid).argmax()]
    (line,) = (each for each in ax.collections if each.get_label().startswith("peak"))
    assert line.get_segments()[0][0, 0] == pytest.approx(peak, abs=1)


def test_each_lens_has_its_h0_in_a_panel(ensemble):
    ax = drawn(plot.h0_by_lens, ensemble)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["quad", "double"]
    bars = [bar[:, 0].tolist() for bar in ax.containers[0][2][0].get_segments()]
    assert np.allclose(bars, [[each.h0.q16, each.h0.q84] for each in ensemble.run.alone])
    with pytest.raises(SpecError, match="needs measured delays"):
        plot.h0_by_lens(pixelated())


def test_critical_curves_are_smooth_and_every_line_has_a_key(ensemble):
    ax = drawn(plot.magnification, ensemble["quad"])
    outer = max((line.get_xydata() for line in lines(ax, "critical curve")), key=len)
    steps = np.diff(outer[::4] @ [1, 1j])
    turning = abs(np.angle(steps[1:] / steps[:-1])).sum()
    assert turning < 2 * 2 * np.pi  # An oval turns once.
    assert lines(ax, "source")[0].get_markersize() <= 2
    for function, keys in [
        (plot.magnification, {"critical curve", "caustic", "source"}),
        (plot.arrival_surface, {"through a saddle"}),
        (plot.mass_map, {r"$\kappa$ = 1", "steps of √2"}),
        (plot.pixel_grid, {"map radius"}),
    ]:
        ax = drawn(function, ensemble["quad"])
        assert keys <= {text.get_text() for text in ax.get_legend().get_texts()}


def test_the_compass_has_east_to_the_left_and_the_scale_bar_its_length(ensemble):
    ax = drawn(plot.mass_map, ensemble["quad"])
    words = {text.get_text(): text.get_position() for text in ax.texts}
    assert words["E"] < words["N"]
    (bar,) = (word for word in words if word.endswith("″"))
    (bearings,) = (each for each in ax.collections if isinstance(each, LineCollection))
    length = np.ptp(bearings.get_segments()[0][:, 0]) * np.ptp(ax.get_xlim())
    assert length == pytest.approx(float(bar[:-1]))


def test_an_assumed_h0_is_not_passed_off_as_a_result():
    assert "assumed, not measured" in drawn(plot.hubble_time, pixelated()).texts[0].get_text()
    ranged = pixelated(hubble_times=(12, 13, 15))
    assert [plate.name for plate in ensemble_plates(ranged)] == ["h0", "hubble_time", "trace"]


def test_every_plot_takes_one_model_and_every_kind_of_mass():
    ensemble = crowded()
    names = set()
    for plate in [*lens_plates(ensemble.lenses[0]), *source_plates(ensemble.lenses[0], 1)]:
        plate.draw(figure := Figure())
        assert figure.axes[0].has_data()
        names.add(plate.name)
    assert len(names) == 13
    for function in (plot.trace, plot.steepness, plot.mass_uncertainty, plot.radial_profile):
        assert drawn(function, ensemble[0]).has_data()


def test_without_axes_a_plot_makes_its_own_and_leaves_the_style_alone(ensemble):
    plt.switch_backend("agg")
    before = dict(plt.rcParams)
    assert plot.pixel_grid(ensemble["quad"]) is plt.gca()
    assert plot.delay_histograms(ensemble["quad"]).shape == (2, 3)
    titles = [ax.get_title() for ax in plot.gallery(ensemble["quad"], models=[5, -1]).flat]
    assert [title.partition(":")[0] for title in titles] == ["model 5", "model 199"]
    assert dict(plt.rcParams) == before
    plt.close("all")


def test_mistakes_are_explained(ensemble):
    with pytest.raises(SpecError, match=r"ensemble\['quad'\]"):
        plot.mass_map(ensemble)
    with pytest.raises(SpecError, match="whole ensemble"):
        plot.hubble_time(ensemble["quad"])
    with pytest.raises(SpecError, match="enclosed_mass"):
        plot.radial_profile(ensemble["quad"], quantity="mass")
    with pytest.raises(SpecError, match="6 delays"):
        plot.delay_histograms(ensemble["quad"], Figure().subplots(2))


def test_file_names_are_safe_and_distinct():
    assert file_stems(("B1115+080", "../a b.c", "-rf")) == ["B1115+080", "a_b_c", "rf"]
    assert file_stems(("a/b", "A?B", "星")) == ["1_a_b", "2_A_B", "3_lens"]
