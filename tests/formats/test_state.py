import re

import numpy as np
import pixrs
import pytest
from helpers.checker import assert_models_fit
from helpers.lenses import double, fit_of, quad

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

RANGED = {"delays": [{"from": "A", "to": "B", "days": [40, 60]}]}
MASS = [{"x": 1.5, "y": 0.6, "einstein_radius": [0.1, 0.3]}]
STARS = {"values": np.ones((3, 3)), "unit": "kappa", "pixel_size": 0.2, "scale": [0.5, 1]}


@pytest.fixture
def text_of(tmp_path):
    def exported(ensemble):
        ensemble.export(tmp_path / "out.state")
        return (tmp_path / "out.state").read_text()

    return exported


@pytest.fixture
def load_text(tmp_path):
    def loaded(text, encoding="utf-8"):
        (tmp_path / "in.state").write_bytes(text.encode(encoding))
        return pixrs.load(tmp_path / "in.state")

    return loaded


def numbers_of(text, model=0):
    return np.array(text.split("#BEGIN MODEL")[model + 1].split("#END")[0].split(), dtype=float)


def assert_same_models(first, second):
    np.testing.assert_allclose(first.hubble_time, second.hubble_time, rtol=1e-13)
    for one, other in zip(first.lenses, second.lenses, strict=True):
        for name in ("kappa", "shear", "source_positions", "point_mass_radii", "pixel_size"):
            np.testing.assert_allclose(getattr(one, name), getattr(other, name), 1e-13, 1e-13)


def two_redshifts():
    lens = double(days=None, symmetric=False, point_masses=MASS)
    images = [{"x": 0.95, "y": 0.1}, {"x": -0.45, "y": 0.05}]
    return lens | {"sources": [*lens["sources"], {"z": 3.0, "images": images}]}


@pytest.mark.parametrize(
    ("lenses", "keys", "lacks"),
    [
        ([quad(), double(symmetric=False, point_masses=MASS)], {}, "smoothing"),
        ([double(shear={"max": 0.15}, name="two words #1")], {"h0": 72}, "shear"),
        ([double(RANGED)], {"hubble_time": [10, 25]}, "delay from A to B"),
        ([double({"tolerance": 0.02})], {}, "tolerance"),
        ([double(stellar_map=STARS), quad()], {}, "stellar_map"),
        ([two_redshifts(), quad()], {}, "smoothing"),
    ],
)
def test_a_round_trip_changes_no_model_and_notes_what_is_lost(lenses, keys, lacks, tmp_path):
    ensemble = fit_of(*lenses, models=6, **keys)
    assert lacks in " ".join(ensemble.export(tmp_path / "out.state"))
    loaded = pixrs.load(tmp_path / "out.state")
    assert_same_models(ensemble, loaded)
    loaded.save(tmp_path / "again.npz")
    again = pixrs.load(tmp_path / "again.npz")
    assert_same_models(ensemble, again)
    assert again.spec.hubble_bounds == loaded.spec.hubble_bounds


def test_the_layout_is_pixelenss(text_of):
    ensemble = fit_of(double(pixrad=2, point_masses=MASS), models=1)
    lens, text = ensemble["double"], text_of(ensemble)
    numbers = numbers_of(text)
    pixel_map = np.loadtxt(text.split("#BEGIN PMAP\n2 2\n")[1].split("#")[0].splitlines(), int)
    assert pixel_map[3].tolist() == [6, 2, 3, 4, 10]  # The line for x = +1.
    assert numbers[pixel_map[3] - 1].tolist() == lens.kappa[0, :, 3].tolist()
    s1, s2, mass, x, y, u = numbers[11:]
    assert lens.shear[0] == pytest.approx(np.array([s2 - s1, -s1 - s2]) / np.sqrt(2))
    assert mass == pytest.approx(np.pi * lens.point_mass_radii[0, 0] ** 2)
    assert [x - 10, y - 10] == pytest.approx(lens.source_positions[0, 0])
    assert u * ensemble.spec.time_scale(lens.spec) == pytest.approx(1 / ensemble.hubble_time[0])


def test_a_cluster_is_stored_for_a_source_at_infinity(text_of, load_text):
    ensemble = fit_of(two_redshifts(), models=2)
    text, spec = text_of(ensemble), ensemble.spec.lenses[0]
    ratio = ensemble.spec.cosmology.distance_ratio(spec.z_lens, spec.sources[0].z)
    assert ratio > 1.5
    assert numbers_of(text)[0] == pytest.approx(ensemble.lenses[0].kappa_centre[0] * ratio)
    assert_same_models(ensemble, load_text(text))


INNER, OUTER = np.hypot(0.717, 0.627), np.hypot(0.355, 1.322)


@pytest.mark.parametrize(
    ("maprad", "version"),
    [((OUTER + INNER) * 7 / 6, "2.20"), ((2 * OUTER - INNER) * 7 / 6, "2.17"), (2.4, None)],
)
def test_the_default_map_radius_is_found_from_the_models(maprad, version, text_of, load_text):
    ensemble = fit_of(quad(maprad=maprad, priors={"smoothing": "pixelens"}), models=4)
    text = re.sub(r"maprad \S+", "", text_of(ensemble))
    if version is None:
        with pytest.raises(pixrs.SpecError, match="maprad R"):
            load_text(text)
        return
    loaded = load_text(text)
    assert_same_models(ensemble, loaded)
    assert_models_fit(loaded)
    assert version in loaded.notes[0]


def test_a_file_cut_short_gives_its_whole_models(ensemble, text_of, load_text):
    text = text_of(ensemble[:3])
    loaded = load_text(text[: text.rindex("#END MODEL") - 4])
    assert_same_models(ensemble[:2], loaded)
    assert "cut short" in loaded.notes[0]
    for marker in ("#END MODEL", "#END INPUT"):
        with pytest.raises(pixrs.SpecError, match="cut short"):
            load_text(text[: text.index(marker)])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_an_editor_reads_the_same(ensemble, text_of, load_text, encoding):
    text = text_of(ensemble[:2]).replace("\n", " \r\n").replace("e-", "E−").replace("END", "end")
    assert_same_models(ensemble[:2], load_text(text, encoding))


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"(?<=#BEGIN MODEL\n).*", "NaN", r'line \d+: "NaN" is not a finite number'),
        (r"(?<=#BEGIN MODEL\n).*", "", "model 1 has"),
        (r"#END MODEL\n", "", "out of place"),
        (r".*(?=\n#END MODEL)", "0.5", "share one positive Hubble time"),
    ],
)
def test_damage_is_refused(ensemble, text_of, load_text, pattern, replacement, message):
    with pytest.raises(pixrs.SpecError, match=message):
        load_text(re.sub(pattern, replacement, text_of(ensemble[:2]), count=1))


def test_an_altered_mass_draws_a_warning(ensemble, text_of, load_text):
    text = text_of(ensemble[:2])
    assert "miss their source" not in " ".join(load_text(text).warnings)
    altered = re.sub(r"(?<=#BEGIN MODEL\n).*", "99.0", text, count=1)
    assert "miss their source" in load_text(altered).warnings[0]
