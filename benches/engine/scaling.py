"""How the time for a model changes with the threads and with the number of lenses."""

import sys

from cases import Case
from timing import apart, milliseconds, show, time_pixrs

THREADED = {
    "eleven": (Case("eleven"), {}),
    "b1608, pixrad 20": (Case("b1608", 20), {}),
    # As for a map of this size that has no interior, and so cannot use the other method.
    "b1608, pixrad 16, sharing each pivot": (
        Case("b1608", 16),
        {"method": "tableau", "together": 1},
    ),
}


def threads():
    rows = []
    for label, (case, keys) in THREADED.items():
        one, two = (apart(time_pixrs, case, count, **keys) for count in (1, 2))
        if any(a != b for a, b in zip(one.optima, two.optima, strict=False)):
            sys.exit(f"{label}: the threads changed an optimum")
        rows.append(
            [label, milliseconds(one), milliseconds(two), f"{one.seconds / two.seconds:.2f}×"]
        )
    show("For each model", ["case", "one thread, ms", "two, ms", "gain"], rows)


def lenses():
    timings = {
        count: apart(time_pixrs, Case("eleven", lenses=count)) for count in (1, 3, 11, 33, 110)
    }
    rows = [
        [
            str(count),
            milliseconds(timing),
            f"{timing.seconds / timings[11].seconds:.2f}×",
            f"{timing.megabytes:.0f}",
            f"{timing.megabytes / timings[11].megabytes:.1f}×",
        ]
        for count, timing in timings.items()
    ]
    show(
        "The eleven lenses, repeated",
        ["lenses", "ms a model", "of eleven's", "MB", "of eleven's"],
        rows,
    )
    return timings
