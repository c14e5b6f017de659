"""The posterior sampler in all that the other samplers' runs can do."""

import json
import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pixrs
import pytest
from helpers.lenses import DATA, example, symptom
from helpers.runs import after

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")


@pytest.fixture(scope="module", params=["galaxy", "cluster"])
def spec(request):
    if request.param == "galaxy":
        return pixrs.read_spec(example("pg1115")).replace(models=900)
    spec = symptom("cluster-parity-a.txt", "cluster")
    return spec.replace(lenses=[spec.lenses[0].replace(pixrad=8)], models=300)


@pytest.fixture(scope="module")
def plain(spec):
    return pixrs.fit(spec, threads=1)


def assert_same(ensemble, plain):
    np.testing.assert_array_equal(ensemble.points, plain.points)
    assert ensemble.run == plain.run


def test_the_models_depend_on_the_seed_and_not_on_threads_or_workers(spec, plain):
    assert_same(pixrs.fit(spec, threads=2), plain)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same(pixrs.fit(spec, executor=pool), plain)
    assert not np.array_equal(pixrs.fit(spec, seed=1, models=5).points, plain.points[:5])


def test_a_cancelled_run_resumes_and_a_finished_one_is_extended(spec, plain, tmp_path):
    out, cancel, stages = tmp_path / "out.npz", threading.Event(), []
    pixrs.fit(spec, models=7, output=out)
    with after(8, cancel.set), pytest.raises(pixrs.CancelledError) as caught:
        pixrs.fit(spec, output=out, resume=True, cancel=cancel, on_progress=stages.append)
    assert 7 < len(caught.value.ensemble) < spec.models
    assert len({progress.stage for progress in stages}) > 1
    assert_same(pixrs.fit(spec, output=out, resume=True), plain)
    assert_same(pixrs.load(out), plain)


def test_every_method_of_a_lens_works(plain, tmp_path):
    ensemble = plain[:12]
    (lens,) = ensemble.lenses
    frames = [ensemble.summary(), ensemble.to_polars(), lens.delays(), lens.magnifications()]
    assert all(len(frame) for frame in (*frames, lens.profile(), lens.find_images()))
    arrays = [lens.theta_E, lens.einstein_mass, lens.steepness, lens.ellipticity, lens.gamma_ext]
    arrays += [lens.time_delay_distance, ensemble.mean_slope, lens.annulus_density]
    assert np.isfinite(arrays).all()
    assert len(lens.critical_curves()) == len(lens.caustics()) > 0
    model, keys = lens.to_lenstronomy(0)
    x, y = lens.image_positions()[0].T
    beta = np.transpose(model.ray_shooting(x, y, keys))
    assert abs(beta - lens.source_positions[0, 0]).max() < 0.05 * lens.pixel_size
    assert len(ensemble.to_arviz()["posterior"].data_vars) > 2


def test_the_commands_work(cli, spec, tmp_path):
    pixrs.write_spec(spec.replace(models=24), tmp_path / "l.json")
    assert json.loads(cli("check", "l.json", "--json")[1])["fits"]
    assert cli("fit", "l.json")[0] == 0
    assert cli("plot", "l.npz", "-o", "figures")[0] == 0
    assert len(list((tmp_path / "figures").iterdir())) > 6
    assert cli("export", "l.npz", "-o", "l.parquet")[0] == 0


def test_what_needs_a_polytope_falls_back_with_a_note(cli, spec, tmp_path):
    pixrs.write_spec(spec.replace(models=24), tmp_path / "l.json")
    for options in (("--sampler", "S"), ("--preset", "calibrated")):
        found = json.loads(cli("fit", "l.json", "--json", *options)[1])
        assert (found["preset"], found["sampler"]) == ("calibrated", "S")
    assert "calibrated" in "".join(cli("bounds", "l.json")[1:])
    cli("fit", "l.json")
    status, *said = cli("export", "l.npz", "-o", "l.state")
    assert "calibrated" in "".join(said) or (status, "PixeLens" in said[1]) == (2, True)


def test_the_studies_work_on_a_galaxy():
    frame = pixrs.sensitivity(example("pg1115"), models=100)
    shifts = dict(frame.select("change", "shift").iter_rows())
    assert set(frame["status"]) == {"fitted"}
    assert max(abs(shift or 0) for shift in shifts.values()) > 2
    both = pixrs.calibrate(example("pg1115"), samples=4, models=50).row(-1, named=True)
    assert both["failed"] == 0
    assert abs(both["bias"]) < 0.3


@pytest.mark.parametrize("preset", ["galaxy", "cluster"])
def test_format_2_opens_whole(preset):
    """These files must never be made anew."""
    ensemble = pixrs.load(DATA / "ensembles" / f"format-2-{preset}.npz")
    (lens,) = ensemble.lenses
    assert (len(ensemble), ensemble.spec.preset) == (2, preset)
    assert ensemble.run.galaxies or ensemble.run.clusters
    x, y = lens.image_positions()[0].T
    beta = np.stack(lens[0].ray_shooting(x, y), axis=-1)
    assert abs(beta - lens.source_positions[0, 0]).max() < 1e-3
