"""Make a lens file from a table of images, or from another lens code's input.

A table (CSV, LaTeX, FITS, VOTable, DS9 regions and others) has a row for each image and headings
such as "image x y delay", "image dRA dDec" or "image RA Dec". A row called G is the lens centre.
The lists of Lenstool, glafic, qlens, GRALE and PyAutoLens need no headings. OUT may replace an
earlier lens file, but no other.
"""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from pixrs.cli import options
from pixrs.support.wording import counted, printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "input", type=Path, metavar="IN", help="a table, or PixeLens or GLASS input"
    )
    options.add_output(parser, "the lens file to write, such as lens.json")
    parser.add_argument("--z-lens", metavar="Z", help="redshift of the lens")
    parser.add_argument("--z-source", metavar="Z", help="redshift of the source")
    parser.add_argument(
        "--center",
        nargs=2,
        metavar=("RA", "DEC"),
        help="the lens centre on the sky, in degrees or as 11:18:16.95 +07:45:58.5",
    )
    parser.add_argument("--name", help="the lens's name (default: the stem of IN)")
    parser.add_argument(
        "--preset",
        metavar="NAME",
        help="galaxy, cluster, calibrated or paper (default: one of the first two, by the size)",
    )
    parser.add_argument(
        "--members",
        type=Path,
        metavar="CATALOGUE",
        help="a cluster's galaxies: Lenstool's catalogue, or a table of positions and magnitudes",
    )
    parser.add_argument(
        "--group-by",
        metavar="HOW",
        help="which images share a source: name, prefix, blocks, redshift, none, or a heading",
    )
    # Otherwise argparse takes a southern declination, -07:45:58, for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def run(args: Namespace) -> None:
    from pixrs.formats.conversion import convert_file

    done = convert_file(
        args.input,
        args.output,
        z_lens=args.z_lens,
        z_source=args.z_source,
        center=args.center,
        name=args.name,
        preset=args.preset,
        members=args.members,
        group_by=args.group_by,
    )
    sources = [source for lens in done.spec.lenses for source in lens.sources]
    sizes = (
        counted(len(done.spec.lenses), "lens"),
        counted(len(sources), "source"),
        counted(sum(len(source.images) for source in sources), "image"),
        counted(sum(len(source.delays) for source in sources), "delay"),
    )
    lines = [
        f"Wrote {args.output}: {', '.join(sizes)}.",
        *(f"note: {note}" for note in done.notes),
        *(f"warning: {warning}" for warning in done.warnings),
    ]
    print(*map(printable, lines), sep="\n")
