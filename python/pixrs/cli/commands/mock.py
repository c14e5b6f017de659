"""Make a lens file of simulated lenses with a known H0.

The lenses are doubles and quads from smooth galaxies with external shear. With --preset cluster
there is one cluster, of several halos and their members. What the lenses are made of is saved
beside the lens file, as STEM.truth.json. It needs lenstronomy.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

from pixrs.cli import options, study_options
from pixrs.cli.output import print_json
from pixrs.support.errors import SpecError
from pixrs.support.wording import counted

_CLUSTER_KEYS = {
    "sources": "multiply imaged sources (default: 20)",
    "members": "galaxies (default: 100)",
    "halos": "dark halos (default: 2)",
    "unknown_redshifts": "sources that are given only a range of redshifts (default: 0)",
    "timed": "sources whose delays are listed (default: 0)",
}
_SHARED_KEYS = ("h0", "position_error", "delay_error", "seed", "overwrite")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output(parser, "the lens file to write")
    parser.add_argument(
        "--lenses", type=options.whole_number(1), metavar="N", help="how many (default: 16)"
    )
    parser.add_argument(
        "--quads", type=float, metavar="SHARE", help="the rest are doubles (default: 0.5)"
    )
    parser.add_argument(
        "--position-error",
        type=float,
        metavar="ARCSEC",
        help="noise in x and y (default: 0; cluster: 0.05)",
    )
    parser.add_argument(
        "--delay-error",
        type=float,
        metavar="DAYS",
        help="noise in each delay (default: 0; cluster: 5)",
    )
    parser.add_argument(
        "--dispersion-error",
        type=float,
        metavar="SHARE",
        help="give each lens a velocity dispersion with this noise, such as 0.05",
    )
    parser.add_argument(
        "--preset",
        metavar="NAME",
        help="the preset that the file names (default: calibrated, or with dispersions galaxy)",
    )
    parser.add_argument(
        "--seed", type=options.whole_number(0), metavar="S", help="random seed (default: 0)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace a file that is no mock")
    study_options.add_galaxies(parser, convergence="0")
    study_options.add_outputs(parser)
    cluster = parser.add_argument_group("clusters")
    cluster.add_argument("--cluster", action="store_true", help="the same as --preset cluster")
    for name, text in _CLUSTER_KEYS.items():
        flag = f"--{name.replace('_', '-')}"
        cluster.add_argument(flag, type=options.whole_number(0), metavar="N", help=text)


def run(args: Namespace) -> None:
    from pixrs.presentation.study_tables import print_mock
    from pixrs.studies import mock
    from pixrs.studies.mocks.saving import truth_path

    if args.cluster or args.preset == "cluster":
        return _cluster(args)
    _refuse(args, _CLUSTER_KEYS, "needs --preset cluster")
    study_options.check_plot(args)
    names: tuple[str, ...] = (
        "lenses",
        "quads",
        "position_error",
        "delay_error",
        "dispersion_error",
    )
    names += ("preset", "seed", "overwrite")
    frame = mock(args.output, **study_options.given(args, *names, *study_options.GALAXY_KEYS))
    output, truth = str(args.output), str(truth_path(args.output))
    if args.json:
        answer = frame.select("h0", "hubble_time").row(0, named=True)
        print_json({"output": output, "truth": truth, **answer, "lenses": frame.to_dicts()})
    else:
        print_mock(frame, ("Lens file", output), ("Truth", truth))
    if args.plot:
        from pixrs.presentation.plots import studies as plots

        plots.save(plots.mock, frame, args.plot)


def _cluster(args: Namespace) -> None:
    from pixrs.presentation.terminal import labelled, print_sections
    from pixrs.studies import mock_cluster
    from pixrs.studies.mocks.saving import truth_path

    galaxies = {"lenses", "quads", "dispersion_error", "plot", *study_options.GALAXY_KEYS}
    galaxies |= set() if args.preset == "cluster" else {"preset"}
    _refuse(args, sorted(galaxies - {*_SHARED_KEYS}), "is for galaxies, not for a cluster")
    frame = mock_cluster(args.output, **study_options.given(args, *_SHARED_KEYS, *_CLUSTER_KEYS))
    output, truth = str(args.output), str(truth_path(args.output))
    if args.json:
        print_json({"output": output, "truth": truth, "images": frame.to_dicts()})
    else:
        made = f"{counted(len(frame), 'image')} of {counted(frame['source'].n_unique(), 'source')}"
        print_sections([labelled([("Cluster", made), ("Lens file", output), ("Truth", truth)])])


def _refuse(args: Namespace, keys: Iterable[str], reason: str) -> None:
    for key in keys:
        if getattr(args, key) is not None:
            raise SpecError(f"--{key.replace('_', '-')} {reason}")
