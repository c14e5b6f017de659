"""Commands in the manual that cannot be run here have the flags that keep them safe."""

import re

from helpers.lenses import ROOT

TEXT = (ROOT / "docs" / "long-runs.md").read_text(encoding="utf-8").replace("\\\n", "")


def test_dask_listens_on_this_machine_alone():
    commands = re.findall(r"(?m)^dask (?:scheduler|worker) .*", TEXT)
    assert len(commands) == 2
    for command in commands:
        assert "--host 127.0.0.1" in command
        assert "--dashboard-address 127.0.0.1:" in command


def test_srun_is_given_the_jobs_cores():
    (command,) = re.findall(r"(?m)^srun .*", TEXT)
    assert "--cpus-per-task" in command
