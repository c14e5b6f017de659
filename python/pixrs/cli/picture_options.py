"""The options by which a command is given a picture of a lens."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from pixrs.cli.output import print_notes
from pixrs.support.errors import SpecError

if TYPE_CHECKING:
    from pixrs.model.model_set import ModelSet
    from pixrs.presentation.backdrop import Backdrop


def add(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("drawing over a picture")
    group.add_argument("--image", type=Path, metavar="FILE", help="a FITS, PNG or JPEG picture")
    group.add_argument(
        "--pixel-size",
        type=float,
        metavar="ARCSEC",
        help="for a picture with north up and no sky coordinates",
    )
    group.add_argument(
        "--center-pixel",
        type=float,
        nargs=2,
        metavar=("COLUMN", "ROW"),
        help="the lens centre, from 0 at the lower left (default: by RA and Dec, or the middle)",
    )
    group.add_argument("--stretch", metavar="NAME", help="asinh, linear, sqrt or log")
    group.add_argument("--lens", metavar="NAME", help="which of several lenses it shows")


def backdrop(args: Namespace, ensemble: "ModelSet") -> "Backdrop | None":
    if args.image is None:
        for name in ("pixel_size", "center_pixel", "stretch", "lens"):
            if getattr(args, name) is not None:
                raise SpecError(f"--{name.replace('_', '-')} describes a picture; add --image")
        return None
    from pixrs.formats.picture import read_picture
    from pixrs.presentation.backdrop import Backdrop

    picture = read_picture(args.image, pixel_size=args.pixel_size, center_pixel=args.center_pixel)
    found = Backdrop.of(ensemble, picture, args.lens, args.stretch)
    print_notes(found.notes(ensemble))
    return found
