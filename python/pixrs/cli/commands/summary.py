"""Print the report of a saved ensemble."""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options
from pixrs.cli.output import print_json


def add_arguments(parser: ArgumentParser) -> None:
    options.add_ensemble(parser)
    options.add_json(parser)


def run(args: Namespace) -> None:
    from pixrs.api.functions import load
    from pixrs.presentation.summary import print_summary, summary_json

    ensemble = load(args.ensemble)
    if args.json:
        print_json(summary_json(ensemble))
    else:
        print_summary(ensemble)
