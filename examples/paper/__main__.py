"""Redo the experiments of Coles (2008): print each result beside the paper's, and draw its figure.

Run it as `python examples/paper`. The blind tests need lenstronomy.
"""

import argparse
import warnings
from pathlib import Path

import algorithm
import lenses
import pixrs
import recovery
from pixrs.presentation.terminal import print_sections, table
from study import Study

EXPERIMENTS = {
    "resolution": algorithm.resolution,
    "units": algorithm.units,
    "simplex": algorithm.simplex,
    "quantiles": algorithm.quantiles,
    "tableau": algorithm.tableau,
    "recovery": recovery.blind_tests,
    "eleven": lenses.ten_and_eleven,
    "j1650": lenses.j1650,
    "comparison": lenses.comparison,
}

parser = argparse.ArgumentParser(prog="python examples/paper", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of: {', '.join(EXPERIMENTS)}")
parser.add_argument("-o", "--output", type=Path, default=Path("paper"), help="folder for figures")
parser.add_argument("--threads", type=int, help="threads to use (default: all cores)")
parser.add_argument("--quick", action="store_true", help="a tenth of the models, for a rough look")
args = parser.parse_args()
if unknown := set(args.names) - set(EXPERIMENTS):
    parser.error(f"no experiment is called {unknown.pop()!r}")

# The paper's maps are tight, which is part of what is being reproduced.
warnings.simplefilter("ignore", pixrs.PixrsWarning)
args.output.mkdir(parents=True, exist_ok=True)
study = Study(args.output, args.threads, args.quick)
for name in args.names or EXPERIMENTS:
    print_sections([table([name, "paper", "pixrs"], list(EXPERIMENTS[name](study))), ""])
print(f"The figures are in {args.output}")
