import json
import sys

import numpy as np
import pixrs
import pytest
from astropy.cosmology import FlatLambdaCDM
from helpers.lenses import double, example, quad, spec_of
from pixrs.specification import resolve
from pixrs.studies.calibration import mock_sample
from pixrs.studies.mocks.galaxies import Population, Profiles, draw_galaxy
from pixrs.studies.mocks.lookalikes import omissions
from pixrs.studies.mocks.valley import candidates, refine

pytest.importorskip("lenstronomy")


def delays_of(spec):
    return np.array([d.days for lens in spec.lenses for d in lens.sources[0].delays])


def positions_of(spec):
    return np.vstack([lens.sources[0].positions for lens in resolve(spec).lenses])


def test_an_isothermal_sphere_has_its_known_images():
    sphere = Profiles.of("SIS", theta_E=1.0)
    found = candidates(sphere, 2, np.random.default_rng(0))
    assert not candidates(sphere, 4, np.random.default_rng(0))
    for source, rough in found[:5]:
        images, beta = refine(sphere, source, rough), abs(source)
        assert images.points == pytest.approx(source * np.array([1 + 1 / beta, 1 - 1 / beta]))
        assert images.times == pytest.approx([0, 2 * beta])
        assert images.magnifications == pytest.approx([1 + 1 / beta, 1 - 1 / beta])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # Its search grid holds the centre.
def test_the_truth_rebuilds_the_lens_file_in_lenstronomy(tmp_path):
    """Its own image finder, cosmology and delays, from nothing but the truth's numbers."""
    from lenstronomy.LensModel.lens_model import LensModel
    from lenstronomy.LensModel.Solver.lens_equation_solver import LensEquationSolver
    from lenstronomy.Util.param_util import phi_q2_ellipticity

    path = tmp_path / "mock.json"
    keys = {"family": "power-law", "h0": 64, "external_convergence": 0.05, "seed": 3}
    truth = pixrs.mock(path, lenses=4, **keys)
    assert truth["images"].to_list() == [4, 4, 2, 2]
    for row, lens in zip(truth.to_dicts(), resolve(pixrs.read_spec(path)).lenses, strict=True):
        (source,) = lens.sources
        model = LensModel(
            ["EPL", "SHEAR", "CONVERGENCE"],
            z_lens=lens.z_lens,
            z_source=source.z,
            cosmo=FlatLambdaCDM(64, 0.3),
        )
        e1, e2 = phi_q2_ellipticity(np.radians(row["major_axis_angle"]), row["axis_ratio"])
        galaxy = {"theta_E": row["einstein_radius"], "gamma": row["slope"], "e1": e1, "e2": e2}
        # lenstronomy's Einstein radius is that of an ellipse, and the truth's that of a circle.
        ring = row["einstein_radius"] * np.exp(2j * np.pi * np.arange(64) / 64)
        ax, ay = LensModel(["EPL"]).alpha(ring.real, ring.imag, [galaxy])
        galaxy["theta_E"] /= np.mean((ax + 1j * ay) / ring).real ** (1 / (row["slope"] - 1))
        shear = {key: row[key] for key in ("gamma1", "gamma2")}
        parts = [galaxy, shear, {"kappa": row["external_convergence"]}]
        x, y = LensEquationSolver(model).image_position_from_source(
            row["source_x"], row["source_y"], parts, min_distance=0.04, search_window=7
        )
        seen = np.hypot(x, y) > 0.1 * row["einstein_radius"]
        assert np.column_stack([x, y])[seen] == pytest.approx(source.positions, abs=1e-5)
        days = np.diff(model.arrival_time(x[seen], y[seen], parts))
        assert [delay.days for delay in source.delays] == pytest.approx(days, rel=1e-3)


@pytest.mark.parametrize("family", ["power-law", "composite"])
@pytest.mark.parametrize("slope", [1.7, 2.08, 2.45])
def test_a_galaxy_has_the_slope_asked_for(family, slope):
    galaxy = draw_galaxy(Population(family, (slope, 0)), np.random.default_rng(1))
    inner, middle, outer = galaxy.mass.mean_kappa((0.5, 1, 2))
    assert middle == pytest.approx(1)
    assert 1 + np.log(inner / outer) / np.log(4) == pytest.approx(slope)
    tolerance = 1e-3 if family == "power-law" else 0.04
    assert galaxy.einstein_kappa == pytest.approx((3 - slope) / 2, abs=tolerance)


def test_noise_changes_the_measurements_and_not_the_galaxies(tmp_path):
    keys = {"lenses": 8, "family": "power-law", "quads": 1}
    truth = pixrs.mock(tmp_path / "a.json", **keys)
    assert truth.equals(pixrs.mock(tmp_path / "b.json", position_error=0.01, delay_error=2, **keys))
    exact, noisy = (pixrs.read_spec(tmp_path / name) for name in ("a.json", "b.json"))
    assert np.std(positions_of(noisy) - positions_of(exact)) == pytest.approx(0.009, rel=0.25)
    errors = delays_of(noisy) - delays_of(exact)
    assert 1 < errors.std() < 2.5
    assert np.abs(errors).max() <= noisy.lenses[0].sources[0].delays[0].error == 4


def test_a_mock_replaces_only_mocks(tmp_path):
    path = tmp_path / "lens.json"
    path.write_text("{}")
    with pytest.raises(pixrs.SpecError, match="not a mock"):
        pixrs.mock(path, lenses=1)
    assert path.read_text() == "{}"
    pixrs.mock(path, lenses=1, overwrite=True)
    pixrs.mock(path, lenses=1, h0=80)
    assert json.loads((tmp_path / "lens.truth.json").read_text())["h0"] == 80


@pytest.mark.parametrize(
    "keys",
    [
        {"lenses": 0},
        {"family": "spiral"},
        {"quads": 2},
        {"h0": float("nan")},
        {"slope": 2.0},
        {"slope": (1.08, 0.16)},
        {"delay_error": -1},
        {"preset": "best"},
        {"seed": -1},
    ],
)
def test_bad_arguments_are_named_and_write_nothing(tmp_path, keys):
    with pytest.raises(pixrs.SpecError, match=next(iter(keys))):
        pixrs.mock(tmp_path / "mock.json", **{"lenses": 1} | keys)
    assert not list(tmp_path.iterdir())


def test_without_lenstronomy_the_error_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "lenstronomy.LensModel.lens_model", None)
    with pytest.raises(pixrs.PixrsError, match=r"pixrs\[lenstronomy\]"):
        pixrs.mock(tmp_path / "mock.json")


def test_lookalikes_keep_what_was_observed_and_the_settings():
    real = resolve(spec_of(quad(priors={"gradient_cone": 60}), double(days=[45, 54])))
    mocks = [mock_sample(real, Population(), 70, number) for number in range(3)]
    assert len({mock.lenses[0].sources[0].images for mock in mocks}) == 3
    for mock in mocks:
        for ours, theirs in zip(mock.lenses, real.lenses, strict=True):
            for key in ("name", "z_lens", "pixrad", "shear", "priors"):
                assert getattr(ours, key) == getattr(theirs, key)
            (made,), (seen,) = ours.sources, theirs.sources
            assert (made.z, made.parities) == (seen.z, seen.parities)
            assert [d[:2] for d in made.delay_ranges] == [d[:2] for d in seen.delay_ranges]
            assert made.radii.mean() == pytest.approx(seen.radii.mean())
            assert made.radii.min() / made.radii.max() == pytest.approx(
                seen.radii.min() / seen.radii.max(), abs=0.15
            )
            assert ours.maprad / made.radii.max() == pytest.approx(theirs.maprad / seen.radii.max())
        low, high = mock.lenses[1].sources[0].delays[0].days
        assert high / low == pytest.approx(54 / 45)


def test_a_lookalike_takes_its_map_from_the_preset_if_the_lens_does():
    real = resolve(spec_of(quad(maprad=None), preset="calibrated"))
    (mock,) = mock_sample(real, Population(), 70, 0).lenses
    afresh = resolve(spec_of(mock.replace(maprad=None), preset="calibrated"))
    assert mock.maprad == afresh.lenses[0].maprad != real.lenses[0].maprad


def test_a_lookalikes_shear_is_where_the_lens_file_says():
    from pixrs.model.components.tides import shear_basis

    rng = np.random.default_rng(0)
    for _ in range(10):
        shear = draw_galaxy(Population(), rng, shear_angle=-45).shear
        assert np.all(np.linalg.solve(shear_basis(-45), [shear.real, shear.imag]) >= 0)


def test_lookalikes_of_two_sources_share_one_galaxy():
    second = {"z": 3.0, "images": [{"x": 1.1, "y": 0.2}, {"x": -0.5, "y": -0.2}]}
    second["delays"] = [{"from": "1", "to": "2", "days": 30}]
    lens = double(pixrad=8, maprad=None, shear={})
    real = resolve(spec_of(lens | {"sources": [*lens["sources"], second]}, preset="calibrated"))
    mock = mock_sample(real, Population(slope=(2, 0)), 70, 0)
    near, far = (source.radii.mean() for source in mock.lenses[0].sources)
    # An isothermal lens's Einstein radius goes as D_LS / D_S.
    assert near / far == pytest.approx(real.source_factors(real.lenses[0])[1], rel=0.1)


def test_what_mocks_lack_is_said():
    (sentence,) = omissions(resolve(pixrs.read_spec(example("point-mass"))))
    assert "point_masses" in sentence
    assert not list(omissions(resolve(spec_of(quad()))))


def test_the_command(cli, tmp_path):
    status, out, _ = cli("mock", "-o", "m.json", "--lenses", 2, "--json", "--plot", "m.png")
    result = json.loads(out)
    assert (status, result["h0"], result["truth"]) == (0, 70, "m.truth.json")
    assert [lens["family"] for lens in result["lenses"]] == ["power-law", "composite"]
    assert (tmp_path / "m.png").read_bytes().startswith(b"\x89PNG")
    status, out, _ = cli("mock", "-o", "m.json", "--lenses", 1, "--slope", 2.3, 0)
    assert status == 0
    assert "2.30" in out
