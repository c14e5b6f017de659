"""Make a lens file of simulated lenses with a known H0.

The lenses are doubles and quads from smooth galaxies with external shear. What they are made of
is saved beside the lens file, as STEM.truth.json. It needs lenstronomy.
"""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options, study_options
from pixrs.cli.output import print_json


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output(parser, "the lens file to write")
    parser.add_argument(
        "--lenses", type=options.whole_number(1), metavar="N", help="how many (default: 16)"
    )
    parser.add_argument(
        "--quads", type=float, metavar="SHARE", help="the rest are doubles (default: 0.5)"
    )
    parser.add_argument(
        "--position-error", type=float, metavar="ARCSEC", help="noise in x and y (default: 0)"
    )
    parser.add_argument(
        "--delay-error", type=float, metavar="DAYS", help="noise in each delay (default: 0)"
    )
    parser.add_argument(
        "--dispersion-error",
        type=float,
        metavar="SHARE",
        help="give each lens a velocity dispersion with this noise, such as 0.05",
    )
    parser.add_argument(
        "--preset",
        metavar="NAME",
        help="the preset that the file names (default: calibrated, or with dispersions galaxy)",
    )
    parser.add_argument(
        "--seed", type=options.whole_number(0), metavar="S", help="random seed (default: 0)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace a file that is no mock")
    study_options.add_galaxies(parser, convergence="0")
    study_options.add_outputs(parser)


def run(args: Namespace) -> None:
    from pixrs.presentation.study_tables import print_mock
    from pixrs.studies import mock
    from pixrs.studies.mocks.files import truth_path

    study_options.check_plot(args)
    names: tuple[str, ...] = (
        "lenses",
        "quads",
        "position_error",
        "delay_error",
        "dispersion_error",
    )
    names += ("preset", "seed", "overwrite")
    frame = mock(args.output, **study_options.given(args, *names, *study_options.GALAXY_KEYS))
    output, truth = str(args.output), str(truth_path(args.output))
    if args.json:
        answer = frame.select("h0", "hubble_time").row(0, named=True)
        print_json({"output": output, "truth": truth, **answer, "lenses": frame.to_dicts()})
    else:
        print_mock(frame, ("Lens file", output), ("Truth", truth))
    if args.plot:
        from pixrs.presentation.plots import studies as plots

        plots.save(plots.mock, frame, args.plot)
