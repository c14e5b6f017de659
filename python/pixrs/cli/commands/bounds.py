"""Find the exact range of Hubble times that the data and the priors allow.

Gives each lens's own range, the range that they share, and the lens that sets each end. If no
model fits, it still lists the lenses, and then says why.
"""

from argparse import ArgumentParser, Namespace

from pixrs.cli import options, study_options
from pixrs.cli.output import print_json


def add_arguments(parser: ArgumentParser) -> None:
    options.add_lens_file(parser)
    options.add_preset(parser)
    options.add_threads(parser)
    study_options.add_outputs(parser)


def run(args: Namespace) -> None:
    from pixrs.fitting.feasibility import require_feasible
    from pixrs.fitting.preparing import on_a_polytope, prepare
    from pixrs.presentation.study_tables import print_bounds
    from pixrs.studies import bounds

    study_options.check_plot(args)
    frame = bounds(args.lens_file, **study_options.given(args, "preset", "threads"))
    *lenses, joint = frame.drop("joint").to_dicts()
    if args.json:
        print_json({"lenses": lenses, "joint": joint})
    else:
        print_bounds(frame)
    if args.plot:
        from pixrs.presentation.plots import studies as plots

        plots.save(plots.bounds, frame, args.plot)
    if not joint["fits"]:
        problem, _ = on_a_polytope(prepare(args.lens_file, preset=args.preset), "bounds")
        require_feasible(problem, args.threads)
