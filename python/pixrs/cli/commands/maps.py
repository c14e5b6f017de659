"""Write a lens's convergence, shear, deflection and magnification as FITS maps.

Each is the median over the models, with the 16th and 84th percentiles beside it. All but the
magnification are for D_LS/D_S = 1. Critical curves, the listed images and those that the list
lacks are written as DS9 regions.
"""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options
from pixrs.cli.output import print_json, print_notes
from pixrs.support.wording import counted, printable


def add_arguments(parser: ArgumentParser) -> None:
    options.add_ensemble(parser)
    options.add_output(parser, "the folder to write in")
    parser.add_argument(
        "--z",
        type=float,
        nargs="+",
        action="extend",
        metavar="Z",
        help="redshifts for magnification (default: 2 and 9, or a galaxy's source's)",
    )
    parser.add_argument("--pixel", type=float, metavar="ARCSEC", help="the largest pixel to use")
    parser.add_argument(
        "--radius", type=float, metavar="ARCSEC", help="half the width (default: the mass map's)"
    )
    parser.add_argument(
        "--models",
        type=options.whole_number(0),
        default=0,
        metavar="N",
        help="also write this many single models, as cubes",
    )
    options.add_lens(parser)
    options.add_json(parser)
    options.add_quiet(parser)


def run(args: Namespace) -> None:
    from pixrs.api.functions import load
    from pixrs.formats.fits_file import unplaced_notes

    lens = load(args.ensemble).one_lens(args.lens)
    sizes = {"pixel": args.pixel, "radius": args.radius, "models": args.models}
    paths = lens.write_maps(args.output, args.z, **sizes, progress=not args.quiet)
    if args.json:
        print_json({"files": [str(path) for path in paths]})
    else:
        print(f"Wrote {counted(len(paths), 'file')} in {printable(str(args.output))}")
    print_notes(unplaced_notes([lens.spec]))
