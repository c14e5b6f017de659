"""Write an ensemble's report as one HTML page that works offline."""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options
from pixrs.support.wording import printable


def add_arguments(parser: ArgumentParser) -> None:
    options.add_ensemble(parser)
    options.add_output(parser, "the page to write, ending in .html")
    options.add_quiet(parser)


def run(args: Namespace) -> None:
    from pixrs.api.functions import load

    load(args.ensemble).report(args.output, progress=not args.quiet)
    print(printable(str(args.output)))
