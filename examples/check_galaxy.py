"""Score the galaxy preset on fresh mock lenses. It needs lenstronomy."""

import argparse
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pixrs
from pixrs.fitting.preparing import prepare
from pixrs.presentation.progress_bars import progress_bar
from pixrs.presentation.study_tables import print_scores
from pixrs.studies.calibration import REAL_CONVERGENCE, scores
from pixrs.studies.mocks.galaxies import BOTH, REAL_SLOPE, Population, families
from pixrs.studies.mocks.systems import TRUE_H0
from pixrs.studies.repeated_fit import run_trial

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--samples", type=int, default=40, help="how many joint fits, of 16 lenses")
parser.add_argument("--singles", type=int, default=0, help="samples also fitted lens by lens")
parser.add_argument("--family", default=BOTH)
parser.add_argument("--slope", type=float, default=REAL_SLOPE[0], help="the true mean")
parser.add_argument("--kinematics", action="store_true", help="to 5 %%; frees the mean slope")
parser.add_argument("--internal-sheet", type=float, default=0.0)
parser.add_argument("--beta", type=float, default=Population.anisotropy[0], help="the true mean")
parser.add_argument("--seed", type=int, default=5000, help="of the first sample")
parser.add_argument("--threads", type=int)


def mock_sample(args, family, seed):
    """A spec, and the truth."""
    with tempfile.TemporaryDirectory() as folder:
        truth = pixrs.mock(
            path := Path(folder) / "mock.json",
            preset="galaxy",
            family=family,
            slope=(args.slope, REAL_SLOPE[1]),
            external_convergence=REAL_CONVERGENCE,
            position_error=0.003,
            delay_error=0.5,
            dispersion_error=0.05 * args.kinematics,
            internal_sheet=args.internal_sheet,
            anisotropy=(args.beta, Population.anisotropy[1]),
            seed=seed,
            progress=False,
        )
        population = {"mean_slope": [1.5, 2.6] if args.kinematics else args.slope}
        return pixrs.read_spec(path).replace(population=population, seed=seed), truth


def held(spec, lens, truth, threads):
    """Each quantity of one lens, and whether its 68 % interval holds the truth."""

    def fitted(delays, **keys):
        own = lens.replace(sources=[source.replace(delays=delays)])
        with warnings.catch_warnings(action="ignore", category=pixrs.PixrsWarning):
            return pixrs.fit(spec.replace(lenses=[own], **keys), threads=threads, progress=False)

    def judged(name, draws, values):
        low, high = np.percentile(draws, [15.87, 84.13], axis=0, method="weibull")
        return [(name, bool(each)) for each in (low <= values) & (values <= high)]

    (source,), days, mu = lens.sources, np.array(truth["days"]), np.array(truth["magnification"])
    ensemble, bright = fitted(source.delays), abs(mu) > 10
    magnifications = ensemble.lenses[0].image_magnifications()
    yield "no warning", not ensemble.warnings
    yield from judged("H0", ensemble.h0[:, None], TRUE_H0)
    yield from judged("magnifications", magnifications, mu)
    yield from judged("magnifications over 10", magnifications[:, bright], mu[bright])
    predicted = fitted([], h0=TRUE_H0).lenses[0].image_delays()
    yield from judged("delays, from H0", predicted[:, 1:], days[1:])
    if len(days) > 2:
        error = np.hypot.reduce([delay.error for delay in source.delays])
        longest = {"from": "A", "to": "D", "days": sum(d.days for d in source.delays)}
        predicted = fitted([longest | {"error": error}]).lenses[0].image_delays()
        yield from judged("delays, from the longest", predicted[:, 1:-1], days[1:-1])


def measure(args):
    """The frame of `calibrate`, and for each quantity of single lenses a list of verdicts."""
    kinds = families(args.family)
    joint, verdicts = {family: [] for family in kinds}, {}
    with progress_bar("Samples", args.samples) as advance:
        for number in range(args.samples):
            family = kinds[number % len(kinds)]
            spec, truth = mock_sample(args, family, args.seed + number)
            joint[family].append(run_trial(prepare(spec), args.threads))
            singles = spec.lenses if number < args.singles else ()
            for lens, row in zip(singles, truth.iter_rows(named=True), strict=False):
                for name, verdict in held(spec, lens, row, args.threads):
                    verdicts.setdefault(name, []).append(verdict)
            advance(1)
    return scores(joint, TRUE_H0), verdicts


if __name__ == "__main__":
    frame, verdicts = measure(parser.parse_args())
    print_scores("16 lenses at a time", frame)
    for name, each in verdicts.items():
        print(f"One lens at a time, {name}: {np.mean(each):.0%} of {len(each)}")
