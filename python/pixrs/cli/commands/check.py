"""Check a lens file without sampling it.

Shows the lenses as pixrs understands them, the Hubble times that they allow, and the time and
memory that a fit would take. If no model fits, says why and what would.
"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from pixrs.cli import options
from pixrs.cli.output import print_json


def add_arguments(parser: ArgumentParser) -> None:
    options.add_lens_file(parser)
    options.add_preset(parser)
    parser.add_argument(
        "--models",
        type=options.whole_number(1),
        metavar="N",
        help="how many to reckon with (default: the lens file's)",
    )
    options.add_threads(parser)
    options.add_json(parser)


def run(args: Namespace) -> None:
    from pixrs.diagnosis import NoModelFits
    from pixrs.fitting.forecast import preview
    from pixrs.fitting.preparing import prepare
    from pixrs.fitting.rehearsal import rehearse
    from pixrs.presentation.check_report import preview_json, print_preview

    problem = prepare(args.lens_file, preset=args.preset, models=args.models)
    if problem.spec.is_posterior:
        (found, failure), faults = rehearse(problem, args.threads), []
    else:
        found, diagnosis = preview(problem, args.threads)
        failure = NoModelFits(diagnosis) if diagnosis else None
        faults = [asdict(fault) for fault in diagnosis.faults] if diagnosis else []
    if args.json:
        print_json(preview_json(found) | {"faults": faults})
    else:
        print_preview(found)
    if failure:
        raise failure
