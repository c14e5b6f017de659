"""Measure the bias in H0, and how often its intervals hold the truth, on mocks of your lenses.

Each mock sample has your lenses' redshifts, sizes, image patterns and known delays, and is fitted
with your settings, so this takes as long as that many fits. It needs lenstronomy.
"""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options, study_options
from pixrs.cli.output import print_json


def add_arguments(parser: ArgumentParser) -> None:
    options.add_lens_file(parser)
    parser.add_argument(
        "--samples",
        type=options.whole_number(2),
        metavar="N",
        help="how many mock samples to fit (default: 40)",
    )
    options.add_sampling(parser)
    options.add_sampler(parser)
    options.add_preset(parser)
    study_options.add_galaxies(parser, convergence="0.025")
    study_options.add_outputs(parser)


def run(args: Namespace) -> None:
    from pixrs.fitting.preparing import prepare
    from pixrs.presentation.study_tables import print_calibration, verdict
    from pixrs.studies import calibrate
    from pixrs.studies.mocks.lookalikes import omissions

    study_options.check_plot(args)
    names = ("samples", "models", "seed", "sampler", "preset", "threads")
    keys = study_options.given(args, *names, *study_options.GALAXY_KEYS)
    frame = calibrate(args.lens_file, **keys)
    warnings = list(omissions(prepare(args.lens_file, preset=args.preset).spec))
    if args.json:
        overall = frame.drop("trials").row(-1, named=True)
        families = frame.head(max(len(frame) - 1, 1)).to_dicts()
        print_json(
            {**overall, "verdict": verdict(frame), "warnings": warnings, "families": families}
        )
    else:
        print_calibration(frame, warnings)
    if args.plot:
        from pixrs.presentation.plots import studies as plots

        plots.save(plots.calibration, frame, args.plot)
