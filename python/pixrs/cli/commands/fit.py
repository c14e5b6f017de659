"""Sample the mass maps that fit a lens file.

Prints a report and saves the ensemble. The output may replace an earlier ensemble, but never any
other file. Until the run ends its progress is kept in OUT.partial, from which --resume goes on.
"""

import time
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path

from pixrs.cli import options
from pixrs.cli.output import print_json
from pixrs.support.errors import SpecError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_lens_file(parser)
    options.add_output(
        parser, "the ensemble file (default: the lens file's stem and .npz, here)", required=False
    )
    options.add_sampling(parser)
    options.add_sampler(parser)
    options.add_preset(parser)
    earlier_run = parser.add_mutually_exclusive_group()
    earlier_run.add_argument(
        "--resume",
        action="store_true",
        help="go on with an unfinished run, or extend a finished one to a larger --models",
    )
    earlier_run.add_argument(
        "--overwrite", action="store_true", help="start again, although a run is unfinished"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="do the work on this running Dask cluster"
    )
    options.add_json(parser)
    options.add_quiet(parser)


def run(args: Namespace) -> None:
    from pixrs.api.functions import fit
    from pixrs.fitting.interrupts import interruptible
    from pixrs.formats.registry import EXPORTS
    from pixrs.presentation.summary import print_summary, summary_json

    output = args.output or Path(f"{args.lens_file.stem}.npz")
    if output.suffix.lower() in EXPORTS:
        raise SpecError(
            f"fit writes an .npz ensemble; make {output.name} from that with `pixrs export`"
        )
    started = time.perf_counter()
    with interruptible(), ExitStack() as stack:
        client = None
        if args.scheduler is not None:
            from pixrs.fitting.executors import connect

            client = stack.enter_context(connect(args.scheduler))
        ensemble = fit(
            args.lens_file,
            models=args.models,
            seed=args.seed,
            sampler=args.sampler,
            preset=args.preset,
            threads=args.threads,
            progress=not args.quiet,
            output=output,
            resume=args.resume,
            overwrite=args.overwrite,
            executor=client,
        )
    seconds = time.perf_counter() - started
    if args.json:
        print_json({"output": str(output), **summary_json(ensemble)})
    else:
        print_summary(ensemble, ("Time", f"{seconds:.1f} s"), ("Saved to", str(output)))
