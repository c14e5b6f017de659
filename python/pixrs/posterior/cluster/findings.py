"""How well a cluster's best model fits, and what a user should be told of it."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from pixrs.model.cluster_findings import ClusterFit, ImageFit
from pixrs.model.unknowns import IMAGE_COLUMNS
from pixrs.posterior.cluster.draws import described
from pixrs.posterior.cluster.left_out import source_misses
from pixrs.posterior.cluster.tangent import Tangent
from pixrs.specification import ResolvedLens
from pixrs.support.text import listing

_POOR_FIT = 1e-3  # a p-value
_LARGE_ERROR = 1.0  # arcsec
_FEW_KEPT = 0.5


def cluster_fit(tangent: Tangent, kept: float) -> ClusterFit:
    state = tangent.state
    data, best = state.data, described(tangent, tangent.point[None])
    theta = best.points[0, data.unknowns.images].reshape(-1, len(IMAGE_COLUMNS))[:, :2]
    misses = np.hypot(*(theta - data.theta).T)
    columns = misses, best.solved[0], source_misses(tangent), state.errors.slack > 0
    images = [
        ImageFit(miss if solved else None, left_out, suspect)
        for miss, solved, left_out, suspect in zip(*(c.tolist() for c in columns), strict=True)
    ]
    return ClusterFit(
        name=data.unknowns.lens.name,
        position_error=None if data.errors.all() else float(state.errors.inferred),
        chi_squared=state.cost,
        degrees_of_freedom=len(tangent.pull),
        log_evidence=tangent.log_evidence,
        halos=len(state.prior.halos),
        member_scatter=float(state.widths[-1]) if state.prior.galaxies.count else None,
        kept=kept,
        sources=tuple(
            tuple(images[a : a + n]) for a, n in zip(data.starts, data.counts, strict=True)
        ),
    )


def warnings(lens: ResolvedLens, fit: ClusterFit) -> Iterator[str]:
    pairs = zip(lens.sources, fit.sources, strict=True)
    if doubtful := [source.name for source, images in pairs if any(i.suspect for i in images)]:
        yield (
            f"{lens.name}: the other images reject an image of source {listing(doubtful)}, which "
            "was given no weight. Check its identification and redshift, and look for a galaxy "
            'beside it that "members" lacks.'
        )
    if chdtrc(fit.degrees_of_freedom, fit.chi_squared) < _POOR_FIT:
        yield (
            f"{lens.name}: the fit is poor (χ² = {fit.chi_squared:.0f} for "
            f"{fit.degrees_of_freedom} degrees of freedom), so the intervals are too narrow. Check "
            "the redshifts, delays and parities, and leave out any position errors to have them "
            "inferred."
        )
    if (fit.position_error or 0.0) > _LARGE_ERROR:
        yield (
            f"{lens.name}: the images fit only to {fit.position_error:.1f}″. Check their grouping "
            "and redshifts, and that the members are in the same coordinates."
        )
    if fit.kept < _FEW_KEPT:
        yield (
            f"{lens.name}: only {fit.kept:.0%} of trial models fitted the data and kept the stated "
            "parities, order and ranges of delays. Some of the ensemble's may not."
        )
