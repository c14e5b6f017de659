"""Write an ensemble in another program's format.

The output's suffix chooses the format: .fits holds the mass maps, .csv and .parquet hold a row of
quantities for each model, and .state is a PixeLens state file.
"""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options
from pixrs.cli.output import print_notes
from pixrs.support.errors import SpecError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_ensemble(parser)
    options.add_output(parser, "the file to write")


def run(args: Namespace) -> None:
    from pixrs.api.functions import load

    ensemble = load(args.ensemble)
    if args.output.exists() and args.output.samefile(args.ensemble):
        raise SpecError(f"{args.output} is the ensemble itself; choose another output")
    print_notes(ensemble.export(args.output))
