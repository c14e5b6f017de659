"""Score a preset on fresh mock lenses, fitted jointly and one by one. It needs lenstronomy."""

import argparse
import tempfile
from pathlib import Path

import pixrs
from pixrs.fitting.preparing import prepare
from pixrs.presentation.progress_bars import progress_bar
from pixrs.presentation.study_tables import print_scores
from pixrs.studies.calibration import REAL_CONVERGENCE, scores
from pixrs.studies.mocks.galaxies import FAMILIES, REAL_SLOPE
from pixrs.studies.mocks.systems import TRUE_H0
from pixrs.studies.repeated_fit import run_trial

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--preset", default="calibrated")
parser.add_argument("--sampler", default="S")
parser.add_argument("--samples", type=int, default=40, help="how many joint fits")
parser.add_argument("--lenses", type=int, default=16, help="in each sample")
parser.add_argument("--singles", type=int, default=8, help="samples also fitted lens by lens")
parser.add_argument("--quads", type=float, default=0.5, help="their share")
parser.add_argument("--slope", type=float, nargs=2, default=REAL_SLOPE)
parser.add_argument("--pixrad", type=int, default=8)
parser.add_argument("--models", type=int, default=60)
parser.add_argument("--seed", type=int, default=1000, help="of the first sample")
parser.add_argument("--threads", type=int)
args = parser.parse_args()


def mock_lenses(family, seed):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "mock.json"
        keys = {key: getattr(args, key) for key in ("lenses", "quads", "slope")}
        keys |= {"external_convergence": REAL_CONVERGENCE, "progress": False}
        pixrs.mock(path, family=family, seed=seed, **keys)
        # Nearly every quad needs shear, which the paper's preset leaves to the user.
        return [lens.replace(shear={}, pixrad=args.pixrad) for lens in pixrs.read_spec(path).lenses]


def trial(lenses, seed):
    keys = {key: getattr(args, key) for key in ("preset", "sampler", "models")}
    return run_trial(prepare(pixrs.Spec(lenses=lenses, seed=seed, **keys)), args.threads)


joint, single = ({family: [] for family in FAMILIES} for _ in range(2))
with progress_bar("Samples", args.samples) as advance:
    for number in range(args.samples):
        family, seed = FAMILIES[number % len(FAMILIES)], args.seed + number
        lenses = mock_lenses(family, seed)
        joint[family].append(trial(lenses, seed))
        if number < args.singles:
            single[family] += [trial([lens], 1000 * seed + i) for i, lens in enumerate(lenses)]
        advance(1)

print_scores(f"{args.lenses} lenses at a time", scores(joint, TRUE_H0))
if args.singles:
    print_scores("\nOne lens at a time", scores(single, TRUE_H0))
