"""The arrival-time surface, and the contours through its saddles."""

import numpy as np

from pixrs.analysis.lattice import Lattice, field_of_view, zero_contours
from pixrs.model.lens_set import LensSet
from pixrs.support.arrays import Floats


def arrival_times(lattice: Lattice, lens: LensSet, source: int) -> Floats:
    """(models, y, x): days after the source's first listed image."""
    start = lens.first_arrival(source)
    fermat = lattice.fermat_potential(lens, source) - start[:, None, None]
    return fermat * lens.days_per_square_arcsec(source)[:, None, None]


def arrival_radius(model: LensSet, source: int) -> float:
    """The half-width in arcseconds that holds one model's contours through its saddles."""
    least = field_of_view(model.spec)
    lattice = Lattice(model, 80, 2 * least)
    early = arrival_times(lattice, model, source)[0] <= model.image_delays(source).max()
    reach = float(abs(lattice.points[:, early].T - lattice.center).max(initial=0)) + lattice.step
    return min(max(1.06 * reach, least), 2 * least)


def saddle_contours(
    lattice: Lattice, days: Floats, lens: LensSet, source: int
) -> list[list[Floats]]:
    """For each model, the lines of its surface `days` that are level with a listed saddle.

    A line that leaves the lattice is closed along its edge.
    """
    side = len(lattice.axis)
    saddles = np.array(lens.parities(source)) == "saddle"
    lines: list[list[Floats]] = [[] for _ in days]
    for levels in lens.image_delays(source)[:, saddles].T:
        # With a wall round each, all the surfaces can be traced as one tall picture.
        above = days - levels[:, None, None]
        above[:, [0, -1]] = above[:, :, [0, -1]] = abs(above).max()
        for line in zero_contours(above.reshape(-1, side)):
            model = int(line[0, 1] // side)
            lines[model].append(lattice.arcsec(line - (0, model * side)))
    return lines
