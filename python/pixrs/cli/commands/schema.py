"""Print the JSON Schema of a lens file.

Save it and name it under "$schema" in a lens file: an editor then completes keys and marks faults.
"""

from argparse import ArgumentParser, Namespace

from pixrs.cli.output import print_json


def add_arguments(parser: ArgumentParser) -> None:
    pass


def run(args: Namespace) -> None:
    from pixrs.formats.json_schema import lens_schema

    print_json(lens_schema())
