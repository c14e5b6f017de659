import numpy as np
import pytest
from helpers.lenses import double, fit_of, quad
from helpers.sphere import crowded, pixelated
from pixrs import SpecError
from pixrs.analysis.lattice import Lattice

X, Y = np.random.default_rng(0).uniform(-3, 3, (2, 4, 5))


@pytest.fixture(scope="module")
def lens():
    return crowded().lenses[0]


def slopes(field, step=1e-6):
    along_x = np.subtract(field(X + step, Y), field(X - step, Y))
    along_y = np.subtract(field(X, Y + step), field(X, Y - step))
    return np.array([along_x, along_y]) / (2 * step)


@pytest.mark.parametrize("source", [0, "far"])
def test_each_field_is_the_derivative_of_the_one_before(lens, source):
    def close(ours, theirs):
        np.testing.assert_allclose(ours, theirs, atol=1e-6, rtol=1e-6)

    close(lens.alpha(X, Y, source), slopes(lambda x, y: lens.potential(x, y, source)))
    second = slopes(lambda x, y: lens.alpha(x, y, source))
    close(lens.hessian(X, Y, source), second.reshape(4, 2, 4, 5))
    jacobian = slopes(lambda x, y: lens.ray_shooting(x, y, source))
    close(1 / lens.magnification(X, Y, source), np.linalg.det(jacobian.transpose(2, 3, 4, 0, 1)))
    beta = lens.source_positions[:, 0 if source == 0 else 1].T[..., None, None]
    miss = lens.ray_shooting(X, Y, source) - beta
    close(miss, slopes(lambda x, y: lens.fermat_potential(x, y, source)))


def test_results_have_the_models_and_then_the_shape_of_the_points(lens):
    assert lens.potential(0.3, 0.2).shape == (2,)
    assert lens.arrival_time(X, 0.2).shape == (2, 4, 5)
    assert lens.magnification([], []).shape == (2, 0)
    assert np.isfinite(lens.hessian(1.9, -1.0)).all()  # on the point mass


@pytest.mark.parametrize("copies", [1, 8], ids=["by FFT", "by table"])
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_lattice_has_the_exact_fields(lens, copies, symmetric):
    models = pixelated(pixrad=4, hubble_times=(9, 12)).lenses[0] if symmetric else lens
    models, source = models[[0, 1] * copies], len(models.spec.sources) - 1
    lattice = Lattice(models, 30)
    assert lattice._tabulate == (copies > 1)
    xx, xy, _, yy = models.hessian(*lattice.points, source)
    for name, exact in {
        "potential": [models.potential(*lattice.points, source)],
        "deflection": models.alpha(*lattice.points, source),
        "hessian": [xx, xy, yy],
    }.items():
        precision = 1e-5 if lattice._tabulate else 1e-9
        found = lattice.field(name, models, source)
        np.testing.assert_allclose(found, exact, atol=precision, rtol=precision)


@pytest.mark.parametrize("external", [True, False])
def test_profiles_agree_with_sums_over_many_points(lens, external):
    def kappa(z):
        i, j = (np.rint(axis / lens.pixel_size).astype(int) + 6 for axis in (z.real, z.imag))
        return np.pad(lens.kappa[0], 1)[j, i] + external * (0.08 + 0.2 / (2 * abs(z + 4 - 1j)))

    share = (np.arange(100_000) + 0.5) / 100_000
    circle = np.exp(2j * np.pi * share)
    disc = np.sqrt(share) * np.exp(1j * np.pi * (5**0.5 - 1) * np.arange(len(share)))
    radii = np.array([0.1, 0.77, 2.14, 2.16, 2.7])  # The point mass is at 2.147.
    within = [kappa(R * disc).mean() + external * (R > 2.147) * 0.3 / (np.pi * R**2) for R in radii]
    assert lens.mean_kappa(radii, external=external)[0] == pytest.approx(within, rel=1e-3)
    around = [kappa(R * circle).mean() for R in radii]
    assert lens.kappa_profile(radii, external=external)[0] == pytest.approx(around, rel=1e-3)


def test_the_einstein_radius_is_where_the_mean_density_is_critical(lens):
    for model, radius in enumerate(lens.theta_E):
        assert lens.mean_kappa(radius)[model, 0] == pytest.approx(1, abs=1e-3)
    assert (lens.einstein_radius("far") > 1.05 * lens.theta_E).all()
    assert pixelated(lambda x, y: 0.5 + 0 * x * y).lenses[0].theta_E == [0]
    heavy = pixelated(lambda x, y: 9 + 0 * x * y).lenses[0]
    area = heavy.kappa_sum * heavy.pixel_size**2
    assert heavy.theta_E == pytest.approx(np.sqrt(area / np.pi))  # far outside the map


def test_measured_delays_come_back_under_their_names(ensemble):
    lens = ensemble["quad"]
    assert lens.delay("C", "A1") == pytest.approx(13.3, abs=1e-6)
    assert lens.delay("B", "A2") == pytest.approx(-11.7, abs=1e-6)
    assert ensemble["double"].delay("A", "B") == pytest.approx(49.5, abs=1e-6)
    assert ensemble.mean()["quad"].delay("A2", "B") == pytest.approx([11.7], abs=1e-6)
    assert ensemble.to_polars()["quad.delay_A2_to_B"].to_numpy() == pytest.approx(11.7, abs=1e-6)

    rows = {(row["from"], row["to"]): row for row in lens.delays().to_dicts()}
    assert len(rows) == 6
    assert rows["C", "A1"]["stated_low_days"] == rows["C", "A1"]["stated_high_days"] == 13.3
    predicted = rows["C", "B"]
    assert predicted["stated_low_days"] is None
    assert predicted["q16_days"] > 25
    assert [predicted[f"{name}_days"] for name in ("q16", "median", "q84")] == pytest.approx(
        np.percentile(lens.delay("C", "B"), [16, 50, 84])
    )


@pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")
def test_a_second_source_s_delay_and_a_prior_s_density_come_back():
    images = [{"name": "P", "x": 0.5, "y": 0.85}, {"name": "Q", "x": -0.33, "y": -0.2}]
    far = {
        "name": "far",
        "z": 3.0,
        "images": images,
        "delays": [{"from": "P", "to": "Q", "days": 45}],
    }
    lens = double(symmetric=False, priors={"annulus_density": 0.5})
    lens["sources"].append(far)
    models = fit_of(lens, models=5).lenses[0]
    assert models.delay("P", "Q", "far") == pytest.approx(45, abs=1e-6)
    assert models.annulus_density == pytest.approx(0.5)


def test_magnifications_have_the_signs_of_the_parities(ensemble):
    frame = ensemble["quad"].magnifications()
    assert frame["image"].to_list() == [image["name"] for image in quad()["sources"][0]["images"]]
    assert (np.sign(ensemble["quad"].image_magnifications()) == [1, 1, -1, -1]).all()
    expected = np.percentile(ensemble["quad"].magnification(0.717, -0.627), [16, 84])
    assert frame["q16", "q84"].row(3) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda lens: lens.potential(0, 0, 2), "index from 0 to 1"),
        (lambda lens: lens.image_delays("Far"), "'near', 'far'"),
        (lambda lens: lens.delay("1", "B"), "no image is called 'B'"),
        (lambda lens: lens.alpha(np.nan, 0), "finite"),
        (lambda lens: lens.alpha([1, 2], [1, 2, 3]), "matching shapes"),
        (lambda lens: lens.mean_kappa([0, 1]), "positive"),
        (lambda lens: lens.critical_curves(2), "no model 2"),
        (lambda lens: lens.critical_curves(radius=-1), "positive"),
        (lambda lens: lens.find_images(position=3), r"\(x, y\)"),
    ],
)
def test_bad_arguments_are_explained(lens, call, message):
    with pytest.raises(SpecError, match=message):
        call(lens)


def test_astropy_angles_are_converted(lens):
    from astropy import units as u

    assert lens.potential(700 * u.mas, 0.01 * u.arcmin) == pytest.approx(lens.potential(0.7, 0.6))
    assert lens.mean_kappa([900] * u.mas) == pytest.approx(lens.mean_kappa(0.9))
    with pytest.raises(SpecError, match="kpc"):
        lens.enclosed_mass(5 * u.kpc)
