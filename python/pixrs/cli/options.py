"""Arguments that several commands share, so that they read the same everywhere."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path


def add_lens_file(parser: ArgumentParser) -> None:
    parser.add_argument(
        "lens_file", type=Path, metavar="LENS_FILE", help="JSON, or PixeLens or GLASS input"
    )


def add_ensemble(parser: ArgumentParser) -> None:
    parser.add_argument(
        "ensemble", type=Path, metavar="ENSEMBLE", help="a saved ensemble or a PixeLens state file"
    )


def add_lens(parser: ArgumentParser) -> None:
    parser.add_argument("--lens", metavar="NAME", help="which lens, if the ensemble has several")


def allow_negative_angles(parser: ArgumentParser) -> None:
    """argparse would take -73:27:17 or -1e-3 for a flag."""
    vars(parser)["_negative_number_matcher"] = re.compile(r"^-\.?\d")


def add_output(parser: ArgumentParser, help: str, *, required: bool = True) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", required=required, help=help)


def add_sampling(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--models", type=whole_number(1), metavar="N", help="how many (default: the lens file's)"
    )
    parser.add_argument(
        "--seed", type=whole_number(0), metavar="S", help="random seed (default: the lens file's)"
    )
    add_threads(parser)


def add_sampler(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sampler", metavar="NAME", help="S, uniform or posterior (default: the lens file's)"
    )


def add_preset(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--preset",
        metavar="NAME",
        help="defaults for what the lens file leaves out: paper, calibrated, galaxy or cluster",
    )


def add_threads(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--threads",
        type=whole_number(1),
        metavar="T",
        help="threads to use; the result does not depend on it (default: all cores)",
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object, not a report")


def add_quiet(parser: ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def whole_number(least: int) -> Callable[[str], int]:
    """An argument type for integers from `least` up."""

    def parse(word: str) -> int:
        try:
            if (value := int(word)) >= least:
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f"must be a whole number, {least} or more, not {word!r}")

    return parse
