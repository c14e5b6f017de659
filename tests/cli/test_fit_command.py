import json
import os
import signal
import subprocess
import sys

import pixrs
import pytest
from helpers.lenses import double, example, lens_file

PIXRS = [sys.executable, "-m", "pixrs"]


def test_fit_saves_under_the_stem_and_summary_repeats_its_report(cli, tmp_path):
    status, report, errors = cli("fit", lens_file(tmp_path, double()), "--models", 30)
    assert (status, errors) == (0, "")
    assert len(pixrs.load(tmp_path / "lens.npz")) == 30
    status, again, _ = cli("summary", "lens.npz")
    assert status == 0
    assert "Hubble time" in again
    assert {line.strip() for line in again.splitlines()} <= {
        line.strip() for line in report.splitlines()
    }


def test_json_is_one_strict_object(cli, tmp_path):
    path = lens_file(tmp_path, double(maprad=0.95))
    status, output, errors = cli("fit", path, "--json", "--seed", 5, "-o", "a.npz")
    result = json.loads(output, parse_constant=pytest.fail)
    assert (status, errors) == (0, "")
    assert (result["models"], result["seed"], result.pop("output")) == (200, 5, "a.npz")
    assert set(result["h0"]) == set(result["hubble_time"]) == {"median", "q16", "q84", "peak"}
    assert "pushes H0 up" in result["warnings"][0]
    assert json.loads(cli("summary", "a.npz", "--json")[1]) == result


def test_the_sampler_and_the_preset_can_be_chosen(cli, tmp_path):
    path = lens_file(tmp_path, double(), models=16)
    assert cli("fit", path, "--sampler", "uniform", "--preset", "calibrated")[0] == 0
    ensemble = pixrs.load(tmp_path / "lens.npz")
    assert (ensemble.spec.sampler, ensemble.spec.preset) == ("uniform", "calibrated")
    assert (ensemble.run.chains, ensemble.run.lever) == (8, None)


@pytest.mark.parametrize(
    ("words", "expected", "message"),
    [
        ([], 2, "usage"),
        (["fit", "absent.json"], 2, "absent.json"),
        (["fit", "lens.json", "--models", "0"], 2, "--models"),
        (["fit", "lens.json", "-o", "lens.json"], 2, "will not be replaced"),
        (["fit", "lens.json", "-o", "."], 2, "folder"),
        (["fit", "lens.json", "-o", "out.state"], 2, "pixrs export"),
        (["fit", "lens.json", "--resume", "--overwrite"], 2, "not allowed with"),
        (["fit", "lens.json", "--sampler", "T"], 2, "sampler"),
        (["fit", "lens.json", "--preset", "best"], 2, "preset"),
        (["fit", "lens.json"], 3, "no model fits"),
        (["summary", "lens.json"], 2, "pixrs fit"),
    ],
)
def test_a_failure_has_its_status_and_writes_nothing(cli, tmp_path, words, expected, message):
    path = lens_file(tmp_path, double(), h0=300)
    status, output, errors = cli(*words)
    assert (status, output) == (expected, "")
    assert message in errors
    assert list(tmp_path.iterdir()) == [path]


def test_a_numerical_failure_has_status_4(cli, tmp_path, monkeypatch):
    def fail(*_):
        raise pixrs.NumericalError("the lever error grew")

    monkeypatch.setattr("pixrs.solver.AlgorithmS.batches", fail)
    status, _, errors = cli("fit", lens_file(tmp_path, double()))
    assert status == 4
    assert "the lever error grew" in errors


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_ctrl_c_during_the_progress_bar_keeps_the_earlier_result(ensemble, tmp_path):
    output = tmp_path / "out.npz"
    ensemble.save(output)
    before = output.read_bytes()
    screen, terminal = os.openpty()
    child = subprocess.Popen(
        [*PIXRS, "fit", example("b1608"), "--models", "200000", "--threads", "1", "-o", output],
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        # A test run in the background would otherwise hand on its ignoring of the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    try:
        while shown.count(b"Sampling") < 3:
            shown += os.read(screen, 4096)
        child.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(screen, 4096)
        assert child.wait(timeout=10) == 130
    finally:
        child.kill()
        os.close(screen)
    assert b"Traceback" not in shown
    assert output.read_bytes() == before


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], {"numpy", "pydantic", "rich", "polars", "matplotlib"}),
        (
            ["fit", str(example("b1115"))],
            {"polars", "scipy", "astropy", "matplotlib", "distributed"},
        ),
    ],
)
def test_heavy_libraries_stay_unloaded(words, unwanted, tmp_path):
    code = f"import sys, pixrs.cli; assert pixrs.cli.main({words!r}) == 0; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=True
    )
    loaded = set(done.stdout.decode().splitlines()[-1].split())
    assert "pixrs.cli.commands.fit" in loaded
    assert not loaded & unwanted


def test_an_ascii_terminal_gets_a_report_too(ensemble, tmp_path):
    ensemble.save(tmp_path / "out.npz")
    done = subprocess.run(
        [*PIXRS, "summary", tmp_path / "out.npz"],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert b"###" in done.stdout
    assert b"?" not in done.stdout
