import csv
import json

import polars as pl
import pytest
from helpers.lenses import double, fit_of
from polars.testing import assert_frame_equal


def test_an_exported_state_file_serves_as_an_ensemble(cli, ensemble, tmp_path):
    ensemble.save(tmp_path / "in.npz")
    status, _, errors = cli("export", "in.npz", "-o", "out.state")
    assert status == 0
    assert "smoothing" in errors
    ours, theirs = (json.loads(cli("summary", f, "--json")[1]) for f in ("in.npz", "out.state"))
    assert theirs["h0"] == pytest.approx(ours["h0"])
    assert "PixeLens state file" in cli("summary", "out.state")[1]
    assert cli("export", "out.state", "-o", "out.state")[0] == 2


@pytest.mark.parametrize(
    ("output", "message"), [("out.state", "external_convergence"), ("out.doc", ".state")]
)
def test_what_cannot_be_exported_writes_nothing(cli, tmp_path, output, message):
    fit_of(double(external_convergence=[0, 0.1]), models=2).save(tmp_path / "in.npz")
    status, _, errors = cli("export", "in.npz", "-o", output)
    assert status == 2
    assert message in errors
    assert [path.name for path in tmp_path.iterdir()] == ["in.npz"]


@pytest.mark.parametrize(("suffix", "read"), [("csv", pl.read_csv), ("parquet", pl.read_parquet)])
def test_tables_hold_every_model_exactly(cli, ensemble, tmp_path, suffix, read):
    ensemble.save(tmp_path / "in.npz")
    assert cli("export", "in.npz", "-o", f"out.{suffix}") == (0, "", "")
    frame = read(tmp_path / f"out.{suffix}")
    assert frame["h0"].to_list() == ensemble.h0.tolist()
    assert_frame_equal(frame, ensemble.to_polars())


def test_no_heading_of_a_csv_file_is_a_formula(cli, tmp_path):
    fit_of(double(name='=SUM(1,2)"'), models=2).save(tmp_path / "in.npz")
    assert "apostrophe" in cli("export", "in.npz", "-o", "out.csv")[2]
    with (tmp_path / "out.csv").open() as file:
        headings = next(csv.reader(file))
    assert "'=SUM(1,2)\".theta_E" in headings
    assert not any(heading.startswith("=") for heading in headings)
