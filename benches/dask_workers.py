"""What saving costs, and how a fit scales over Dask workers.

    python benches/dask_workers.py [LENS_FILE] [--seconds 60] [--workers 2] [--sampler S]

Fits a lens file on one local thread, and then on a cluster of one-thread workers on this machine.
Both runs save as they go, and must write the same file. It needs a quiet core for each worker.
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pixrs
from distributed import Client, LocalCluster
from pixrs.fitting.output import Output
from pixrs.fitting.preparing import prepare
from pixrs.fitting.samplers import start_sampler
from pixrs.formats.partial import PartialWriter

ELEVEN = Path(__file__).parents[1] / "examples" / "eleven.json"
GIGABIT = 1e9 / 8  # bytes a second


@contextmanager
def timing(owner: type, method: str) -> Iterator[list[float]]:
    """The seconds that each call of a method takes during the block."""
    original, calls = getattr(owner, method), []

    def timed(*args: Any) -> Any:
        started = time.perf_counter()
        try:
            return original(*args)
        finally:
            calls.append(time.perf_counter() - started)

    with patch.object(owner, method, timed):
        yield calls


def clocked(run: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the wall, and of this process's CPU time."""
    wall, cpu = time.perf_counter(), time.process_time()
    run()
    return time.perf_counter() - wall, time.process_time() - cpu


def trial(lens_file: Path, name: str, seconds: float) -> tuple[int, type, int, float]:
    """The models that fill so many seconds, the sampler's class, a model's bytes, the set-up."""
    started = time.perf_counter()
    polytope = prepare(lens_file).polytope
    sampler = start_sampler(name, polytope, 0, 1)
    set_up = time.perf_counter() - started
    marks = []
    for batch in sampler.batches(10**9):
        if len(batch):
            marks.append((time.perf_counter(), sampler.made))
        if len(marks) > 1 and marks[-1][0] - marks[0][0] > seconds / 20:
            break
    rate = (marks[-1][1] - marks[0][1]) / (marks[-1][0] - marks[0][0])
    return max(1, round(rate * seconds)), type(sampler), 8 * polytope.size, set_up


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("lens_file", type=Path, nargs="?", default=ELEVEN)
    parser.add_argument("--seconds", type=float, default=60, help="length of the local run")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--sampler", default="S")
    args = parser.parse_args()
    warnings.simplefilter("ignore", pixrs.PixrsWarning)
    models, sampler, model_bytes, set_up = trial(args.lens_file, args.sampler, args.seconds)

    def fit(output: Path, **keys: Any) -> None:
        keys |= {"models": models, "sampler": args.sampler, "threads": 1, "progress": False}
        pixrs.fit(args.lens_file, output=output, **keys)

    # In the current folder, since a temporary one may be held in memory.
    with tempfile.TemporaryDirectory(dir=".") as folder:
        here, there = Path(folder, "local.npz"), Path(folder, "cluster.npz")
        with (
            timing(sampler, "accept") as steps,
            timing(PartialWriter, "save") as saves,
            timing(Output, "finish") as finish,
        ):
            local, _ = clocked(lambda: fit(here))
        with (
            LocalCluster(
                n_workers=args.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            ) as cluster,
            Client(cluster) as client,
        ):
            spread, caller = clocked(lambda: fit(there, executor=client))
        if here.read_bytes() != there.read_bytes():
            raise SystemExit("the cluster's ensemble differs from the local one")

    saving = sum(saves) + sum(finish)
    serial = sum(steps) + saving
    work = local - serial - set_up
    half = len(saves) // 2
    early, late = (1e3 * sum(part) / max(len(part), 1) for part in (saves[:half], saves[half:]))
    # The caller's CPU time leaves out its waits for the disk, and takes in the scheduler's work.
    busy = max(caller - set_up, 0) + saving
    rows = {
        "one local thread": f"{local:.1f} s",
        f"{args.workers} one-thread workers": f"{spread:.1f} s, {local / spread:.2f}× as fast",
        "saving": f"{saving / local:.3%} of the local run",
        "one save, first and second half": f"{early:.1f} ms, {late:.1f} ms ({len(saves)} saves)",
        "serial share (walking and saving)": f"{serial / local:.3%}",
        "the same with Dask's client and scheduler": f"{busy / local:.2%}",
        "bytes a vertex": f"{model_bytes:,}",
        "workers at which the limit is": "",
        "  walking and saving": f"{work / serial:,.0f}",
        "  the caller with Dask": f"{work / busy:,.0f}",
        "  a 1 Gbit/s link to the caller": f"{GIGABIT * work / (models * model_bytes):,.0f}",
    }
    print(f"{args.lens_file.name}: {models:,} models by sampler {args.sampler}, the same both ways")
    for label, value in rows.items():
        print(f"{label:44}{value}")


if __name__ == "__main__":
    main()
