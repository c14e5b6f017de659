"""A simulated cluster, whose light bending is lenstronomy's, and a real one."""

import json
import runpy

import numpy as np
import pixrs
import polars as pl
import pytest
from helpers.lenses import EXAMPLES
from pixrs.analysis.cluster_checks import Misses, missing_images
from pixrs.presentation.summary import summary_json

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


def of_source(truth, name):
    return truth.filter(pl.col("source") == name)


def with_sources(spec, sources, **keys):
    return spec.replace(lenses=[spec.lenses[0].replace(sources=sources)], **keys)


def counted_within_critical_curves(lens, step=0.37):
    axis = np.arange(-lens.spec.maprad, lens.spec.maprad, step)
    xx, xy, _, yy = lens.hessian(*np.meshgrid(*(axis + at for at in lens.spec.map_center)))
    kappa = (xx + yy) / 2
    inside = kappa + np.hypot((xx - yy) / 2, xy) > 1
    return [(inside * each).sum(axis=(1, 2)) * step**2 for each in (1, kappa)]


def test_it_finds_the_parities_magnifications_redshifts_and_h0(mocked, fitted):
    truth, (lens,) = mocked[1].filter(pl.col("source") != "2"), fitted.lenses
    numbers = range(len(lens.spec.sources))
    assert [parity for n in numbers for parity in lens.parities(n)] == truth["parity"].to_list()
    mu = (
        np.hstack([lens.image_magnifications(n) for n in numbers])
        / truth["magnification"].to_numpy()
    )
    assert np.median(abs(np.median(mu, axis=0) - 1)) < 0.1
    z = truth.group_by("source", maintain_order=True).first()["z"].to_numpy()
    low, high = np.percentile(lens.source_redshifts, [1, 99], axis=0)
    assert ((low <= z) & (z <= high)).all()
    assert np.median((high - low)[-3:]) < 2.5  # half of the stated range
    assert abs(np.median(fitted.h0) - 70) < 3 * fitted.h0.std() < 14
    assert lens.kappa.min() >= 0
    assert fitted.warnings == ()


def test_the_reported_rms_is_that_of_the_lens_equation(fitted):
    (lens,), misses = fitted.lenses, Misses.of(fitted.run.clusters[0])
    model = lens[0]
    x, y = model.image_positions(3)[0].T
    beta = np.stack(model.ray_shooting(x, y, 3), axis=-1)
    assert abs(beta - model.source_positions[:, 3]).max() < 1e-6
    assert 0 < misses.rms < misses.left_out_median < 0.5


def test_a_new_source_s_images_are_predicted(mocked, fitted):
    first, *others = of_source(mocked[1], "2").sort("days").iter_rows(named=True)
    found = fitted.lenses[0].predict(first["x"], first["y"], first["z"])
    for image in others:
        apart = (pl.col("x_arcsec") - image["x"]) ** 2 + (pl.col("y_arcsec") - image["y"]) ** 2
        own = found.filter(apart < 3**2, parity=image["parity"])
        assert own["model"].n_unique() > 80
        assert own["delay_days"].median() == pytest.approx(image["days"], rel=0.15)
        assert own["magnification"].median() == pytest.approx(image["magnification"], rel=0.4)


@pytest.mark.slow
def test_intervals_hold_the_truth_as_often_as_they_should():
    measure = runpy.run_path(str(EXAMPLES / "check_cluster.py"))["measure"]
    for name, ranks in measure(8, 100).items():
        assert 0.55 < np.mean(abs(ranks - 0.5) <= 0.341) < 0.85, name
        assert np.mean(abs(ranks - 0.5) <= 0.1) < 0.4, name


def test_the_left_out_miss_is_that_of_a_fit_without_the_source(mocked, fitted):
    source = mocked[0].lenses[0].sources[1]
    whole = pixrs.fit(mocked[0], models=20).run.clusters[0].sources[1]
    model = fitted.lenses[0].mean()
    theta, factor = np.array([(i.x, i.y) for i in source.images]), model.factor_at(source.redshift)
    rays = (theta - model.unit_deflection(theta.T)[:, 0].T / factor)[..., None]
    a = np.eye(2) - np.reshape(model.hessian(*theta.T), (4, -1)).T.reshape(-1, 2, 2) / factor
    weights = np.linalg.inv(a @ a)
    shifts = np.linalg.solve(a, rays - np.linalg.solve(weights.sum(0), (weights @ rays).sum(0)))
    refitted = np.linalg.norm(shifts) / np.sqrt(len(theta))
    stated = np.sqrt(np.mean([image.left_out**2 for image in whole]))
    assert stated == pytest.approx(refitted, rel=0.4)
    assert stated > 1.5 * np.sqrt(np.mean([image.miss**2 for image in whole]))


def test_a_misidentified_image_is_named_and_a_missing_one_is_predicted(mocked):
    spec, truth = mocked
    sources = list(spec.lenses[0].sources)
    first, *rest = sources[4].images
    sources[4] = sources[4].replace(images=[first.replace(x=first.x + 4, y=first.y - 3), *rest])
    brightest = of_source(truth, "4").sort(pl.col("magnification").abs()).row(-1, named=True)
    kept = [image for image in sources[3].images if image.name != brightest["image"]]
    sources[3] = sources[3].replace(images=kept)
    ensemble = pixrs.fit(with_sources(spec, sources), models=20)

    assert "reject an image of source 5," in " ".join(ensemble.warnings)
    listed = summary_json(ensemble)["clusters"][0]["sources"]
    assert [source["name"] for source in listed if source["misidentified"]] == ["5"]
    places = [np.median(m.image.position, 0) for m in missing_images(ensemble.lenses[0])]
    assert min(np.hypot(x - brightest["x"], y - brightest["y"]) for x, y in places) < 1


def test_smacs_0723_has_its_published_mass(cli, tmp_path):
    folder = EXAMPLES / "smacs0723"
    options = ["--members", folder / "galcat.cat", "--center", 110.826989, -73.454723]
    assert cli("convert", folder / "arcs.dat", "-o", "s.json", "--z-lens", 0.39, *options)[0] == 0
    status, out, _ = cli("fit", "s.json", "--models", 40, "--json")
    assert status == 0
    assert json.loads(out)["clusters"][0]["left_out_median"] < 0.35
    (lens,) = pixrs.load(tmp_path / "s.npz").lenses
    mass = lens.enclosed_mass([128 / lens.kpc_per_arcsec[0]])
    assert np.median(mass) == pytest.approx(8.5e13, rel=0.05)

    few, (area, kappa_sum) = lens[:4], counted_within_critical_curves(lens[:4])
    assert few.theta_E == pytest.approx(np.sqrt(area / np.pi), rel=0.03)
    assert few.einstein_mass == pytest.approx(kappa_sum * few.sigma_crit_angle, rel=0.05)
    assert (kappa_sum < 0.93 * area).all()  # So a circle of critical density would not do.


def test_too_much_for_the_memory_is_refused_at_once(mocked, monkeypatch):
    monkeypatch.setattr("pixrs.fitting.memory.available_memory", lambda: 10**7)
    monkeypatch.setattr("pixrs.posterior.cluster.sampler.find_mode", pytest.fail)
    with pytest.raises(pixrs.SpecError, match="memory"):
        pixrs.fit(mocked[0])
