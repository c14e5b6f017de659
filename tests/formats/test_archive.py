import json
import zipfile

import numpy as np
import pixrs
import pytest
from helpers.checker import assert_models_fit
from helpers.lenses import DATA

FORMAT_1 = DATA / "ensembles" / "format-1.npz"


def rewritten(folder, **changes):
    with np.load(FORMAT_1) as archive:
        arrays = {
            key: value for key, value in (dict(archive) | changes).items() if value is not None
        }
    np.savez(folder / "changed.npz", **arrays)
    return folder / "changed.npz"


def test_a_round_trip_changes_nothing(ensemble, tmp_path):
    ensemble.save(tmp_path / "out.npz")
    loaded = pixrs.load(tmp_path / "out.npz")
    assert (loaded.spec, loaded.run) == (ensemble.spec, ensemble.run)
    assert loaded.to_polars().equals(ensemble.to_polars())
    np.testing.assert_array_equal(loaded["double"].kappa, ensemble["double"].kappa)


def test_plain_numpy_reads_the_maps(ensemble, tmp_path):
    ensemble.save(tmp_path / "out.npz")
    with np.load(tmp_path / "out.npz", allow_pickle=False) as archive:
        arrays = dict(archive)
    columns = arrays["kappa_columns_1"]
    kappa = np.where(columns >= 0, arrays["models"][:, columns], 0)
    np.testing.assert_array_equal(kappa, ensemble["double"].kappa)
    np.testing.assert_array_equal(arrays["hubble_time"], ensemble.hubble_time)
    assert json.loads(str(arrays["spec"]))["lenses"][0]["priors"]["gradient_cone"] == 45


def test_format_1_opens_whole():
    """The file has every kind of unknown. It must never be made anew."""
    ensemble = pixrs.load(FORMAT_1)
    assert (len(ensemble), ensemble.seed, ensemble.spec.lens_names) == (3, 7, ("quad", "double"))
    with np.load(FORMAT_1) as archive:
        np.testing.assert_array_equal(ensemble.hubble_time, archive["hubble_time"])
    assert ensemble.run.residual.equality < 1e-8
    assert ensemble.run.lever.growth >= 1
    assert_models_fit(ensemble)


def test_a_newer_format_is_refused(tmp_path):
    with pytest.raises(pixrs.SpecError, match="newer pixrs"):
        pixrs.load(rewritten(tmp_path, format_version=3, models=None))


@pytest.mark.parametrize(
    "changes",
    [
        {"models": None},
        {"models": np.ones((3, 4))},
        {"models": np.array(["a"])},
        {"models": np.array([{}], dtype=object)},
        {"models": np.load(FORMAT_1)["models"] * np.nan},
        {"spec": "{"},
        {"diagnostics": '{"lever": 3}'},
        {"format_version": "one"},
        {"format_version": 0},
        {"diagnostics": '{"chains": 0}'},
        {"models": np.load(FORMAT_1)["models"][:0]},
        {"models": np.load(FORMAT_1)["models"] * -1},
        {"models": np.asfortranarray(np.load(FORMAT_1)["models"])},
    ],
)
def test_altered_contents_are_called_damage(tmp_path, changes):
    with pytest.raises(pixrs.SpecError, match="damaged"):
        pixrs.load(rewritten(tmp_path, **changes))


def test_a_cut_or_a_flipped_byte_is_never_misread(tmp_path):
    whole, path = FORMAT_1.read_bytes(), tmp_path / "bad.npz"
    expected, refused = pixrs.load(FORMAT_1), 0
    for place in range(0, len(whole), len(whole) // 150):
        path.write_bytes(whole[:place])
        with pytest.raises(pixrs.SpecError, match=r"bad\.npz"):
            pixrs.load(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            loaded = pixrs.load(path)
        except pixrs.SpecError:
            refused += 1
        else:
            assert (loaded.spec, loaded.h0.tolist()) == (expected.spec, expected.h0.tolist())
    assert refused > 75


def test_a_header_that_claims_endless_models_takes_no_memory(tmp_path):
    width = np.load(FORMAT_1)["models"].shape[1]
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12, width)}
    path = rewritten(tmp_path, models=None)
    with zipfile.ZipFile(path, "a") as archive, archive.open("models.npy", "w") as entry:
        np.lib.format.write_array_header_1_0(entry, header)
    with pytest.raises(pixrs.SpecError, match="not as many as it says"):
        pixrs.load(path)


def test_a_compressed_copy_opens(tmp_path):
    np.savez_compressed(tmp_path / "small.npz", **np.load(FORMAT_1))
    np.testing.assert_array_equal(pixrs.load(tmp_path / "small.npz").h0, pixrs.load(FORMAT_1).h0)


def test_what_is_no_file_of_models_is_named(tmp_path):
    (tmp_path / "empty.npz").touch()
    for path, message in [
        (tmp_path, "directory|denied"),
        (tmp_path / "empty.npz", "empty"),
        (3, "path"),
    ]:
        with pytest.raises(pixrs.SpecError, match=message):
            pixrs.load(path)


def test_foreign_files_are_neither_read_nor_replaced(ensemble, tmp_path):
    np.savez(tmp_path / "data.npz", models=np.ones(3))
    (tmp_path / "lens.json").write_text("{}")
    for path in list(tmp_path.iterdir()):
        before = path.read_bytes()
        with pytest.raises(pixrs.SpecError, match="a pixrs ensemble"):
            pixrs.load(path)
        with pytest.raises(pixrs.SpecError, match="will not be replaced"):
            ensemble.save(path)
        assert path.read_bytes() == before


def test_an_ensemble_replaces_an_earlier_one_unless_the_write_fails(
    ensemble, tmp_path, monkeypatch
):
    path = tmp_path / "out.npz"
    ensemble.save(path)
    ensemble[:5].save(path)

    def disk_full(file, **_):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", disk_full)
    with pytest.raises(pixrs.SpecError, match="No space left"):
        ensemble.save(path)
    assert len(pixrs.load(path)) == 5
    assert list(tmp_path.iterdir()) == [path]
