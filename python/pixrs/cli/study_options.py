"""Arguments that the commands of the studies share."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from pixrs.cli import options


def add_outputs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="also draw the result, as .png, .pdf or .svg"
    )
    options.add_json(parser)
    options.add_quiet(parser)


def add_galaxies(parser: ArgumentParser, convergence: str) -> None:
    """How mock galaxies are drawn. `convergence` is the default scatter of κ_ext, for the help."""
    group = parser.add_argument_group("mock galaxies")
    group.add_argument("--h0", type=float, help="the true H0 in km/s/Mpc (default: 70)")
    group.add_argument(
        "--family", metavar="NAME", help="power-law, composite (stars and halo) or both (default)"
    )
    group.add_argument(
        "--slope",
        type=float,
        nargs=2,
        metavar=("MEAN", "SCATTER"),
        help="of the three-dimensional density (default: 2.08 0.16)",
    )
    group.add_argument(
        "--shear", type=float, metavar="MOST", help="the strongest external shear (default: 0.1)"
    )
    group.add_argument(
        "--external-convergence",
        type=float,
        metavar="SCATTER",
        help=f"its standard deviation about zero (default: {convergence})",
    )
    group.add_argument(
        "--internal-sheet", type=float, metavar="KAPPA", help="a uniform core in each (default: 0)"
    )
    group.add_argument(
        "--anisotropy",
        type=float,
        nargs=2,
        metavar=("MEAN", "SCATTER"),
        help="of the stars' beta, for dispersions (default: 0.05 0.15)",
    )


GALAXY_KEYS = (
    "h0",
    "family",
    "slope",
    "shear",
    "external_convergence",
    "internal_sheet",
    "anisotropy",
)


def given(args: Namespace, *keys: str) -> dict[str, Any]:
    """The options that the user gave, so that the defaults are those of the Python function."""
    chosen = {key: getattr(args, key) for key in keys if getattr(args, key) is not None}
    return chosen | {"progress": not args.quiet}


def check_plot(args: Namespace) -> None:
    """Refuse now a figure that could not be saved after a long run."""
    if args.plot:
        from pixrs.presentation.plots.style import check_figure_path

        check_figure_path(args.plot)
