"""The pivot's speed as a share of that of a pass that only reads and writes the same bytes."""

import json

from helpers.lenses import ROOT
from timing import show


def against_the_limit():
    def nanoseconds(folder):
        return json.loads((folder / "new" / "estimates.json").read_text())["median"][
            "point_estimate"
        ]

    results = {}
    for folder in (ROOT / "target" / "criterion").glob("*-*-*"):
        name, size, threads = folder.name.split("-")
        times = nanoseconds(folder / "pivot"), nanoseconds(folder / "limit")
        results.setdefault((name, int(size)), {})[int(threads)] = times
    if not results:
        print("\nFor the pivot's table, run `cargo bench` first.")
        return
    rows = []
    for (name, size), by_threads in sorted(results.items()):
        (one, one_limit), (many, many_limit) = by_threads[1], by_threads[max(by_threads)]
        numbers = [f"{8 * size**2 / 1e3:,.0f}", f"{one / 1e3:,.1f}", f"{one_limit / one:.0%}"]
        rows.append([name, str(size), *numbers, f"{many_limit / many:.0%}", f"{one / many:.2f}×"])
    headers = ["instructions", "unknowns", "kB", "µs", "of limit", "on all cores", "gain"]
    show("The pivot", headers, rows)
