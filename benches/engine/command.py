"""Whole commands, from start to exit."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pixrs
from cases import Case
from helpers.lenses import example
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
BARE = "import numpy, pydantic, rich.console"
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


def others():
    eleven, quad = example("eleven"), example("pg1115")
    runs = [
        ("fit", eleven),
        ("report", "eleven.npz", "-o", "eleven.html"),
        ("sensitivity", eleven),
        ("fit", example("b1115"), "--preset", "calibrated"),
        ("calibrate", example("b1115"), "--preset", "calibrated"),
        ("fit", quad),
        ("sensitivity", quad),
        ("calibrate", quad),
    ]
    rows, fits = [], []
    with tempfile.TemporaryDirectory() as folder:
        for words in runs:
            started, before = time.perf_counter(), sum(os.times()[2:4])
            command = [sys.executable, "-m", "pixrs", *map(str, words)]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            seconds = time.perf_counter() - started
            fits += [seconds] * (words[0] == "fit")
            busy = (sum(os.times()[2:4]) - before) / seconds
            name = f"{words[0]} {Path(words[1]).stem}"
            rows.append([name, f"{seconds:.1f}", f"{seconds / fits[-1]:.2f}×", f"{busy:.1f}"])
    show("Other commands", ["command", "seconds", "of the last fit", "cores busy"], rows)
