import json

import pytest
from helpers.lenses import double, fit_of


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
