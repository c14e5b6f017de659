"""How long the report of the eleven lenses takes, and how large it is.

    python benches/report.py [ENSEMBLE] [--repeats 3]

Times the whole of `pixrs report`, imports included, on 200 models. The peer is matplotlib drawing
as many bare figures of the same size. Exits with status 1 if a target is missed.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ELEVEN = Path(__file__).parents[1] / "examples" / "eleven.json"
MOST_SECONDS = 20
MOST_MEGABYTES = 10

PEER = """
import io, sys, numpy, matplotlib.figure
for _ in range(int(sys.argv[1])):
    figure = matplotlib.figure.Figure((3.5, 3.05))
    figure.colorbar(figure.add_subplot().imshow(numpy.eye(17)))
    figure.savefig(io.BytesIO(), format="webp", dpi=170)
"""


def python(*words: object) -> tuple[float, float]:
    """Seconds on the wall, and of CPU time."""
    wall, before = time.perf_counter(), os.times()
    subprocess.run([sys.executable, *map(str, words)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - wall, sum(os.times()[2:4]) - sum(before[2:4])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ensemble", nargs="?", help="a saved fit to use in place of a new one")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        ensemble, page = args.ensemble or Path(folder, "eleven.npz"), Path(folder, "eleven.html")
        if not args.ensemble:
            python("-m", "pixrs", "fit", ELEVEN, "--models", 200, "-o", ensemble)
        runs = [python("-m", "pixrs", "report", ensemble, "-o", page) for _ in range(args.repeats)]
        megabytes, figures = page.stat().st_size / 1e6, page.read_bytes().count(b"<img ")
    wall, cpu = (statistics.median(seconds) for seconds in zip(*runs, strict=True))
    peer, _ = python("-c", PEER, figures)
    print(f"report  {wall:.1f} s ({cpu:.1f} s of CPU); the target is {MOST_SECONDS} s")
    print(f"size    {megabytes:.1f} MB; the target is {MOST_MEGABYTES} MB")
    print(f"peer    {peer:.1f} s for {figures} bare figures; the report takes {wall / peer:.1f}×")
    return int(wall >= MOST_SECONDS or megabytes >= MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
