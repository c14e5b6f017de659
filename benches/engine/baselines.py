"""Against HiGHS, and against the paper's one tableau for all lenses."""

from cases import Case
from helpers.highs import Highs
from pixrs.solver.programs import to_native
from timing import SEED, apart, disagreement, milliseconds, show, time_highs, time_pixrs

CASES = [
    Case("b1115"),
    Case("eleven"),
    *(Case("b1608", pixrad) for pixrad in (8, 12, 16, 20, 25)),
    Case("aco1703"),
]


def against_highs():
    timings = {case: (apart(time_pixrs, case), apart(time_highs, case)) for case in CASES}
    rows = [
        [
            str(case),
            f"{ours.method} {milliseconds(ours)}",
            f"{highs.method} {milliseconds(highs)}",
            f"{highs.seconds / ours.seconds:.1f}×",
            f"{ours.megabytes:.0f}/{highs.megabytes:.0f}",
            f"{disagreement(case, ours.optima, highs.optima):.0e}",
        ]
        for case, (ours, highs) in timings.items()
    ]
    headers = ["case", "pixrs ms", "HiGHS ms", "ratio", "MB", "differ"]
    show("For each model, on one thread", headers, rows)
    return timings


def against_one_tableau():
    rows = []
    for lenses in (3, 11):
        joined = Case("eleven", lenses=lenses, one_block=True)
        ours = apart(time_pixrs, Case("eleven", lenses=lenses))
        theirs = apart(time_pixrs, joined, method="tableau")
        polytope = joined.polytope()
        known = Highs(polytope, solver="ipm").greatest(to_native(polytope).objective(SEED, 0))
        disagreement(joined, theirs.optima, [known])
        ratio = f"{theirs.seconds / ours.seconds:.0f}×"
        memory = f"{ours.megabytes:.0f}/{theirs.megabytes:.0f}"
        rows.append([str(lenses), milliseconds(ours), milliseconds(theirs), ratio, memory])
    headers = ["lenses", "a tableau each, ms", "one for all, ms", "ratio", "MB"]
    show("Against the paper's design, through the same engine", headers, rows)
