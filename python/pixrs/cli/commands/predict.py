"""Say where, when and how bright the other images of a source are.

Give the place and the redshift of one image of a new source, or name a source of the fit. Delays
are days after that image, or after the source's first, so a positive one is yet to come.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from pixrs.cli import options
from pixrs.cli.output import print_json
from pixrs.support.errors import SpecError

if TYPE_CHECKING:
    from pixrs.model.lens_set import LensSet

_MOST_MODELS = 1000


def add_arguments(parser: ArgumentParser) -> None:
    options.add_ensemble(parser)
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument(
        "--at", nargs=2, type=float, metavar=("X", "Y"), help="arcseconds from the lens centre"
    )
    where.add_argument("--sky", nargs=2, metavar=("RA", "DEC"), help="degrees, or sexagesimal")
    where.add_argument("--source", metavar="NAME", help="a source of the fit")
    parser.add_argument("--z", type=float, metavar="Z", help="the new source's redshift")
    options.add_lens(parser)
    parser.add_argument("--regions", type=Path, metavar="FILE", help="also write DS9 regions")
    options.add_json(parser)
    options.allow_negative_angles(parser)


def run(args: Namespace) -> None:
    from pixrs.analysis.images import UNOBSERVED, find_images
    from pixrs.analysis.prediction import after_first, matched, seen_at
    from pixrs.api.functions import load
    from pixrs.formats.regions import Regions
    from pixrs.model.selection import spread_over
    from pixrs.presentation import predicted

    if (args.z is None) == (args.source is None):
        raise SpecError("give --z with --at or --sky; a source of the fit has its own redshift")
    ensemble = load(args.ensemble)
    lens = ensemble.one_lens(args.lens)
    lens = lens[spread_over(len(lens), _MOST_MODELS)]
    if args.source is None:
        x, y = lens.arcsec(args.at or _offset(lens, *args.sky), "--at").tolist()
        found = seen_at(lens, x, y, args.z)
        names: tuple[str, ...] = ("seen",)
        subject: dict[str, object] = {"x": x, "y": y, "z": args.z}
        title = f"a source at z = {args.z:g}, seen at ({x:z.2f}, {y:z.2f})"
    else:
        number = lens.source_index(args.source)
        found = after_first(find_images(lens, number), lens, number)
        names, subject = lens.spec.sources[number].image_names, {"source": args.source}
        title = f"source {args.source}"
    images = matched(lens, found)
    named = [(None if each.listed == UNOBSERVED else names[each.listed], each) for each in images]
    if args.regions:
        if args.regions.suffix.lower() != ".reg":
            raise SpecError(f"{args.regions}: the name of a region file ends in .reg")
        regions = Regions(lens.spec.sky_center, lens.spec.maprad)
        for name, image in named:
            if image.share >= predicted.WORTH_A_ROW:
                regions.prediction(image, name or f"{image.share:.0%}")
        regions.write(args.regions)
    if args.json:
        rows = [{"name": name, **predicted.as_json(lens, image)} for name, image in named]
        print_json({"lens": lens.name, **subject, "models": len(lens), "images": rows})
    else:
        predicted.print_images(ensemble, lens, title, named)


def _offset(lens: "LensSet", ra: str, dec: str) -> tuple[float, float]:
    from pixrs.specification.sky import offset, parse_angle

    if (center := lens.spec.sky_center) is None:
        raise SpecError(f'{lens.name} has no "center" with an "ra" and a "dec"; use --at X Y')
    try:
        return offset(parse_angle(ra, hours=True), parse_angle(dec, hours=False), *center)
    except ValueError as error:
        raise SpecError(f"--sky: {error}") from None
