"""The whole of `pixrs fit`: its time outside the solver, and its growth with the models."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pixrs
from cases import Case
from timing import show

# Runs the command, and reports the seconds spent in the extension's solver and the peak memory.
WATCHED = """
import sys, time

from pixrs.cli import main
import pixrs.solver.algorithm_s as s

inside = 0.0
def watch(owner, name):
    original = getattr(owner, name)
    def timed(*args):
        global inside
        started = time.perf_counter()
        result = original(*args)
        inside += time.perf_counter() - started
        return result
    setattr(owner, name, timed)
watch(s.AlgorithmS, "__init__"), watch(s.Vertices, "run"), watch(s.AlgorithmS, "accept")
assert main() == 0
print(inside, open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
"""
BARE = "import numpy, rich.table; from pydantic import BaseModel, Field"
RUNS = [
    (Case("b1115"), 200, 7),
    (Case("b1115"), 5000, 1),
    (Case("b1115"), 50_000, 1),
    (Case("eleven"), 200, 1),
    (Case("b1608", 25), 20, 1),
]


def fit(case, models):
    """Seconds in all and outside the solver, and megabytes at the peak and in the saved file."""
    with tempfile.TemporaryDirectory() as folder:
        pixrs.write_spec(case.spec(), Path(folder, "lens.json"))
        command = [sys.executable, "-c", WATCHED, "fit", "lens.json", "--models", str(models)]
        started = time.perf_counter()
        ran = subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        inside, kilobytes = map(float, ran.stdout.splitlines()[-1].split())
        saved = Path(folder, "lens.npz").stat().st_size
        return seconds, seconds - inside, kilobytes * 1024 / 1e6, saved / 1e6


def overheads():
    rows, beside_bare = [], []
    for case, models, repeats in RUNS:
        runs = sorted((*fit(case, models), bare_imports()) for _ in range(repeats))
        seconds, outside, peak, saved, _ = runs[repeats // 2]
        beside_bare.append([(outside / bare, bare) for _, outside, _, _, bare in runs])
        rows.append(
            [
                str(case),
                f"{models:,}",
                f"{seconds:.2f}",
                f"{outside:.2f}",
                f"{peak:.0f}",
                f"{saved:.1f}",
            ]
        )
    headers = ["case", "models", "seconds", "outside solver", "peak MB", "saved MB"]
    show("pixrs fit, on all cores", headers, rows)
    ratio, bare = map(statistics.median, zip(*beside_bare[0], strict=True))
    print(f"Outside the solver, b1115 takes {ratio:.2f}× the {bare:.2f} s of: {BARE}")


def bare_imports():
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", BARE], check=True)
    return time.perf_counter() - started
