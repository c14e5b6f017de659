"""The uniform sampler against hopsy, on the eleven lenses, and as lenses are added.

    python benches/uniform.py [b1115] [b1608] [eleven] [lenses] [--seconds 6]

With no case named it runs all four, in about five minutes. Half of that is hopsy rounding b1608.
Times on one thread are CPU times; `eleven` is timed on the wall, and needs two quiet cores.
"""

import os

# hopsy's rounding is in numpy, whose threads are set as it is imported.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pixrs
from pixrs.analysis.convergence import Convergence
from pixrs.fitting.preparing import prepare
from pixrs.fitting.samplers import start_sampler

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))

WANTED = 1000  # effective samples of H0
# hopsy's methods, each with a thinning that makes its calls from Python cheap, and a step size.
PEERS = [
    ("coordinate hit-and-run", 1000, None),
    ("hit-and-run", 300, None),
    ("Dikin", 5, None),
    *[("billiard", 1, step) for step in (5, 20, 60)],
]


def example(name):
    return pixrs.read_spec(ROOT / "examples" / f"{name}.json")


def ours(polytope, samples):
    """Seconds of set-up, seconds of sampling and the effective samples of H0, on one thread."""
    started = time.process_time()
    sampler = start_sampler("uniform", polytope, 0, 1)
    ready = time.process_time()
    h = np.concatenate([batch[:, -1] for batch in sampler.batches(samples)])
    return ready - started, time.process_time() - ready, Convergence.of(h, sampler.chains).ess_bulk


def against_hopsy(name, seconds):
    from helpers.hopsy_peer import rounded_problem, shared_unknown

    polytope = prepare(example(name)).polytope
    set_up, sampling, effective = ours(polytope, 200)
    print(f"{name}: 200 models, worth {effective:.0f}, in {set_up + sampling:.2f} s")
    print(f"  {'':32}{'set-up s':>9}{'ESS/s':>9}{f'ESS/s of {WANTED}, with set-up':>28}")

    def row(label, set_up, rate):
        overall = WANTED / (set_up + WANTED / rate)
        print(f"  {label:32}{set_up:9.2f}{rate:9.1f}{overall:28.1f}", flush=True)
        return overall, rate

    set_up, sampling, effective = ours(polytope, 4 * WANTED)
    own, _ = row("pixrs", set_up, effective / sampling)

    started = time.process_time()
    problem = rounded_problem(polytope.blocks[0])
    rounding, results = time.process_time() - started, []
    for method, thinning, step in PEERS:
        batches, h = shared_unknown(problem, method, 20, thinning, step), []
        started = time.process_time()
        while (spent := time.process_time() - started) < seconds:
            h.extend(next(batches))
        label = f"hopsy {method}" + (f", step {step}" if step else "")
        results.append(row(label, rounding, Convergence.of(np.array(h)).ess_bulk / spent))
    overall, rate = max(results)
    print(f"  pixrs is {own / overall:.0f}× hopsy's best, or {own / rate:.1f}× if only pixrs pays")
    print("  for its set-up")


def eleven():
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "eleven.npz"
        command = [sys.executable, "-m", "pixrs", "fit", ROOT / "examples" / "eleven.json"]
        command += ["--sampler", "uniform", "--models", "1000", "--threads", "2", "-o", output]
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        wall = time.perf_counter() - started
        ensemble = pixrs.load(output)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    found = Convergence.of(ensemble.h0, ensemble.run.chains)
    print(
        f"eleven: `pixrs fit` of 1,000 models on two threads in {wall:.1f} s "
        f"({usage.ru_utime + usage.ru_stime:.1f} s of CPU) and {peak / 1e6:.0f} MB; "
        f"R-hat {found.r_hat:.3f}, bulk ESS {found.ess_bulk:.0f}, tail ESS {found.ess_tail:.0f}"
    )


def more_lenses():
    spec = example("b1115")
    print("copies of b1115, 400 models, for each lens:")
    for count in (1, 4, 16, 64):
        lenses = [spec.lenses[0].replace(name=f"copy {i}") for i in range(count)]
        set_up, sampling, effective = ours(prepare(spec.replace(lenses=lenses)).polytope, 400)
        each = 1e3 * sampling / effective / count
        print(f"  {count:3}: set-up {set_up / count:.2f} s, {each:.2f} ms an effective sample")


def main():
    # `eleven` comes first, as a child's peak memory can start from that of its parent.
    cases = {
        "eleven": eleven,
        "b1115": lambda: against_hopsy("b1115", arguments.seconds),
        "b1608": lambda: against_hopsy("b1608", arguments.seconds),
        "lenses": more_lenses,
    }
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(cases)}; by default all")
    parser.add_argument("--seconds", type=float, default=6, help="for each of hopsy's methods")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(cases):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    for name, case in cases.items():
        if name in arguments.cases or not arguments.cases:
            case()


if __name__ == "__main__":
    main()
