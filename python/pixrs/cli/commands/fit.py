"""Sample the mass maps that fit a lens file.

Prints a report and saves the ensemble. The output may replace an earlier ensemble, but never any
other file.
"""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from pixrs.cli import options
from pixrs.cli.output import print_json
from pixrs.errors import SpecError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_lens_file(parser)
    options.add_output(
        parser, "the ensemble file (default: the lens file's stem and .npz, here)", required=False
    )
    options.add_sampling(parser)
    options.add_sampler(parser)
    options.add_preset(parser)
    options.add_json(parser)
    options.add_quiet(parser)


def run(args: Namespace) -> None:
    from pixrs.fitting import fit
    from pixrs.presentation.export import FORMATS
    from pixrs.presentation.summary import print_summary, summary_json

    output = args.output or Path(f"{args.lens_file.stem}.npz")
    if output.suffix.lower() in FORMATS:
        raise SpecError(
            f"fit writes an .npz ensemble; make {output.name} from that with `pixrs export`"
        )
    started = time.perf_counter()
    ensemble = fit(
        args.lens_file,
        models=args.models,
        seed=args.seed,
        sampler=args.sampler,
        preset=args.preset,
        threads=args.threads,
        progress=not args.quiet,
        output=output,
    )
    seconds = time.perf_counter() - started
    if args.json:
        print_json({"output": str(output), **summary_json(ensemble)})
    else:
        print_summary(ensemble, ("Time", f"{seconds:.1f} s"), ("Saved to", str(output)))
