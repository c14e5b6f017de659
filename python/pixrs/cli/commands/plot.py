"""Draw an ensemble's figures into a folder.

Writes the mass map, arrival surface, profiles and histograms of each lens, in place of any
figures of the same names, and prints their paths.
"""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options, picture_options
from pixrs.cli.output import print_notes
from pixrs.support.wording import printable


def add_arguments(parser: ArgumentParser) -> None:
    options.add_ensemble(parser)
    options.add_output(parser, "the folder, which is made if need be")
    parser.add_argument(
        "--format",
        action="append",
        type=str.lower,
        choices=["png", "pdf", "svg"],
        help="the kind of file; repeat it for several (default: png)",
    )
    parser.add_argument(
        "--only",
        action="append",
        metavar="FIGURE",
        help="draw just this kind of figure, such as mass_map; may be repeated",
    )
    parser.add_argument(
        "--dpi", type=options.whole_number(30), metavar="N", help="dots per inch (default: 300)"
    )
    picture_options.add(parser)
    options.add_quiet(parser)


def run(args: Namespace) -> None:
    from pixrs.api.functions import load
    from pixrs.presentation.plots.catalogue import left_out, write_plots

    ensemble = load(args.ensemble)
    formats = args.format or ["png"]
    paths = write_plots(
        ensemble,
        args.output,
        formats,
        only=args.only,
        dpi=args.dpi,
        backdrop=picture_options.backdrop(args, ensemble),
        progress=not args.quiet,
    )
    for path in paths:
        print(printable(str(path)))
    if not args.only:
        print_notes(left_out(ensemble))
