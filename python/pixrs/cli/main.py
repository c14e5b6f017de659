"""Find the commands, run the one asked for, and turn how it ended into an exit status."""

import argparse
import atexit
import gc
import os
import pkgutil
import shutil
import sys
import textwrap
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from pixrs.cli import commands
from pixrs.support.errors import InfeasibleError, NumericalError, PixrsError, PixrsWarning
from pixrs.support.wording import WIDTH, printable

BAD_INPUT = 2
NO_MODEL_FITS = 3
NUMERICAL_FAILURE = 4
INTERRUPTED = 130
BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if argv is None:
        _tune_process()
    try:
        return _run(argv)
    except KeyboardInterrupt as interrupt:
        return _fail(INTERRUPTED, "interrupted", interrupt)
    except InfeasibleError as error:
        return _fail(NO_MODEL_FITS, str(error), error)
    except NumericalError as error:
        return _fail(NUMERICAL_FAILURE, f"numerical failure: {error}", error)
    except PixrsError as error:
        return _fail(BAD_INPUT, f"error: {error}", error)
    except MemoryError as error:
        message = "error: out of memory. Ask for fewer models or a smaller pixrad."
        return _fail(BAD_INPUT, message, error)
    except BrokenPipeError:
        # The reader has gone, as in `pixrs ... | head`. Keep the flush at exit from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _fail(BAD_INPUT, f"error: {where}{error.strerror or error}", error)


def _tune_process() -> None:
    """Settings that are ours to make only when pixrs is the program itself."""
    # Imports make many objects and no garbage, and looking through them, as they load and again
    # at exit, is a good part of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Our matrix products are small, and BLAS's idle threads spin on cores that have work to do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _run(argv: Sequence[str] | None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        words = sys.argv[1:] if argv is None else argv
        args = _parser(words[0] if words else None).parse_args(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    with warnings.catch_warnings():
        # Commands put these in their own report.
        warnings.simplefilter("ignore", PixrsWarning)
        args.run(args)
    sys.stdout.flush()
    return 0


def _parser(first_word: str | None = None) -> argparse.ArgumentParser:
    """If the first word is a command, the others are not loaded."""
    parser = argparse.ArgumentParser(
        prog="pixrs",
        description="Free-form gravitational lens modelling: mass maps and the Hubble time.",
        epilog="Exit status: 0 done, 2 bad input, 3 no model fits, 4 numerical failure, "
        "130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [found.name for found in pkgutil.iter_modules(commands.__path__)]
    for name in [name for name in names if name == first_word] or names:
        module = import_module(f"{commands.__name__}.{name}")
        description = module.__doc__ or ""
        # No abbreviations: one that works today would break when a later release adds a flag.
        command = subparsers.add_parser(
            name,
            help=description.partition("\n")[0],
            description=description,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from pixrs._core import __version__

        print(f"pixrs {__version__}")
        parser.exit()


def _fail(status: int, message: str, error: BaseException) -> int:
    lines = "\n".join([f"pixrs: {message}", *getattr(error, "__notes__", [])]).split("\n")
    with suppress(OSError, ValueError):
        sys.stdout.flush()  # A report comes before the error that ends it.
    print(*(_wrapped(printable(line)) for line in lines), sep="\n", file=sys.stderr)
    return status


def _wrapped(line: str) -> str:
    """Broken between words for a terminal, but left whole for a log."""
    if not sys.stderr.isatty():
        return line
    indent = " " * (len(line) - len(line.lstrip(" -")))
    width = min(shutil.get_terminal_size().columns, WIDTH)
    return textwrap.fill(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
