"""Refit under reasonable changes of the settings, and rank how far each moves H0.

Changes the map radius, pixrad, smoothing, steepness, gradient cone, elongation, shear bound,
symmetry, preset and sampler, one at a time, and leaves out each lens in turn. It takes about
twenty fits, and one more for each lens. Under the preset galaxy it changes the population, the
anisotropy, the centre's error and the external convergence instead.
"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from pixrs.cli import options, study_options
from pixrs.cli.output import print_json


def add_arguments(parser: ArgumentParser) -> None:
    options.add_lens_file(parser)
    options.add_sampling(parser)
    options.add_preset(parser)
    parser.add_argument(
        "--skip",
        action="extend",
        type=lambda words: words.split(","),
        metavar="SETTINGS",
        help="leave these untried, with commas between: maprad, pixrad, smoothing, steepness, "
        "cone, elongation, shear, symmetry, preset, sampler, left_out; for the preset galaxy, "
        "profile, shape, anisotropy, center, convergence",
    )
    study_options.add_outputs(parser)


def run(args: Namespace) -> None:
    from pixrs.analysis.shifts import Spread
    from pixrs.presentation.study_tables import print_sensitivity
    from pixrs.studies import sensitivity

    study_options.check_plot(args)
    keys = study_options.given(args, "models", "seed", "preset", "skip", "threads")
    frame = sensitivity(args.lens_file, **keys)
    if args.json:
        (baseline, *changes), spread = frame.to_dicts(), Spread.of(frame)
        summary = asdict(spread) | {"ratio": spread.ratio}
        print_json({"baseline": baseline, "changes": changes, "spread": summary})
    else:
        print_sensitivity(frame)
    if args.plot:
        from pixrs.presentation.plots import studies as plots

        plots.save(plots.sensitivity, frame, args.plot)
