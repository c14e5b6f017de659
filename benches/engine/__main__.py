"""The engine beside its baselines, on the same programs and objectives.

Run it as `python benches/engine`, on a quiet machine. Every measurement has a process of its own,
and a run stops if two solvers disagree on an optimum. The pivot's table is made from the results
of the last `cargo bench`.
"""

import argparse
import sys
from pathlib import Path

# The tests' wrapper of HiGHS serves here too.
sys.path.append(str(Path(__file__).parents[2] / "tests"))

import app
import baselines
import clusters
import command
import galaxies
import pivot
import scaling
from pixrs.solver import instruction_set, thread_count

PARTS = {
    "highs": baselines.against_highs,
    "one-tableau": baselines.against_one_tableau,
    "threads": scaling.threads,
    "lenses": scaling.lenses,
    "command": command.overheads,
    "others": command.others,
    "emcee": galaxies.against_emcee,
    "galaxies": galaxies.samples,
    "clusters": clusters.growth,
    "app": app.after_a_drop,
    "pivot": pivot.against_the_limit,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python benches/engine", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of: {', '.join(PARTS)}")
    parser.add_argument("--plot", type=Path, help="draw the parts highs and lenses in this file")
    args = parser.parse_args()
    parts = args.parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    if args.plot and not {"highs", "lenses"} <= set(parts):
        parser.error("--plot needs the parts highs and lenses")

    print(f"{thread_count(None)} cores, {instruction_set()}")
    results = {part: PARTS[part]() for part in parts}
    if args.plot:
        from figure import draw

        draw(results["highs"], results["lenses"], args.plot)
