"""The posterior made linear about one model, and solved in the space of the data.

Every unknown and every error is a standard normal, and the data confine them to a surface. The
mode is the surface's nearest point to the origin.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from pixrs.posterior.cluster.data import Data
from pixrs.posterior.cluster.misfit import Errors, Misfit
from pixrs.posterior.cluster.prior import Prior
from pixrs.support.arrays import Floats
from pixrs.support.errors import NumericalError

POSITION_ERROR, _ERROR_SPREAD = 0.1, 1.0
"""The median in arcseconds, and the width in its logarithm, of the prior on the inferred error."""
_LEAST_ERROR = 0.01
_LARGEST_CHANGE = 0.5  # of a width's logarithm, in one step
_MEMORY = 6  # steps that Anderson's acceleration remembers


@dataclass(frozen=True, eq=False)
class State:
    """One model, and all that its posterior density depends on."""

    data: Data
    prior: Prior
    latent: Floats
    widths: Floats
    """The value of each of the prior's."""
    errors: Errors
    h_is_held: bool = False
    tilt: Floats | float = 0.0
    """Added to the prior's mean, in standard deviations. `tilt.py` says why."""

    @cached_property
    def scales(self) -> Floats:
        return self.prior.scales(self.widths)

    @property
    def scores(self) -> Floats:
        return self.latent / self.scales - self.tilt

    def latents(self, points: Floats) -> Floats:
        """The unknowns at some points."""
        return (points[..., : len(self.latent)] + self.tilt) * self.scales

    @cached_property
    def misfit(self) -> Misfit:
        return Misfit(self.data, self.errors, self.prior.values(self.latent[None]))

    @cached_property
    def cost(self) -> float:
        """−2 ln of the posterior density, but for a constant."""
        return float((self.scores**2).sum() + (self.misfit.residual**2).sum())

    def at(self, point: Floats) -> "State":
        return replace(self, latent=self.latents(point))


class Tangent:
    """A *point* is the unknowns over their scales, followed by the errors."""

    def __init__(self, state: State) -> None:
        self.state = state
        misfit, prior = state.misfit, state.prior
        errors = -misfit.by_errors.T @ misfit.residual
        self.point = np.concatenate([state.scores, errors])
        self.by_values = misfit.by_values(errors)
        self.slopes = prior.pull(state.latent, misfit.at, self.by_values)
        self.slopes *= state.scales
        if state.h_is_held:
            self.slopes[:, prior.h] = 0.0
        self._shares = [_square(self.slopes[:, width.columns]) for width in prior.widths]
        rest = np.ones(prior.size, dtype=bool)
        for width in prior.widths:
            rest[width.columns] = False
        covariance = _square(self.slopes[:, rest])
        for share in self._shares:
            covariance += share
        # The second term keeps rounding from making it indefinite.
        covariance[np.diag_indices_from(covariance)] += 1 + 1e-13 * covariance.diagonal()
        factor, failed = lapack.dpotrf(covariance, lower=True, clean=True)
        if failed or not np.isfinite(factor.diagonal()).all():
            raise NumericalError(f"{state.data.unknowns.lens.name}: the fit broke down")
        self._log_volume = float(np.log(factor.diagonal()).sum())
        self.whitening: Floats = lapack.dtrtri(factor, lower=True)[0]
        """Makes the rows independent, under the prior and the errors together."""
        self.surprise = self.whitening @ self.across(self.point)
        """The data, as so many standard deviations from what the prior expects."""
        self.pull = self.surprise @ self.whitening

    def lighten(self) -> None:
        """Drop all that drawing models does not need."""
        del self.by_values, self._shares
        vars(self).pop("precision", None)

    @cached_property
    def precision(self) -> Floats:
        return _square(self.whitening.T)

    def across(self, points: Floats) -> Floats:
        """(…, rows): the linear part of the equations."""
        count = self.slopes.shape[1]
        errors = (self.state.misfit.by_errors @ points[..., count:].T).T
        return np.asarray(points[..., :count] @ self.slopes.T + errors)

    def normal(self, pulls: Floats) -> Floats:
        """The transpose of `across`."""
        errors = (self.state.misfit.by_errors.T @ pulls.T).T
        return np.concatenate([pulls @ self.slopes, errors], axis=-1)

    @property
    def step(self) -> Floats:
        """Gauss and Newton's, to the mode of the linear problem."""
        step = self.normal(self.pull) - self.point
        if self.state.h_is_held:
            step[self.state.prior.h] = 0.0
        return step

    def landed(self, points: Floats, steps: int, tolerance: float) -> tuple[Floats, Floats]:
        """Move points along this plane's normals on to the true surface (Anderson 1965).

        Returns the best place that each reached, and its rms miss in standard deviations.
        """
        state, count = self.state, self.slopes.shape[1]
        best, least = points.copy(), np.full(len(points), np.inf)
        active = np.arange(len(points))
        moves = np.zeros((len(points), 1, len(self.pull)))
        misses = moves[:, :0]
        trial = points
        for number in range(steps + 1):
            values = state.prior.values(state.latents(trial))
            rows = state.misfit.equations(values, trial[:, count:])
            size = np.sqrt((rows**2).mean(axis=1))
            better = size < least[active]
            best[active[better]], least[active[better]] = trial[better], size[better]
            going = (size > tolerance) & (size < 1e3 * least[active])
            if number == steps or not going.any():
                break
            misses = np.hstack([misses, (rows @ self.whitening.T)[:, None]])[going, -_MEMORY:]
            active, moves = active[going], moves[going, -_MEMORY:]
            products = misses @ misses.mT
            products += 1e-9 * products * np.eye(misses.shape[1])
            weights = np.linalg.solve(products, np.ones((misses.shape[1], 1))).mT
            move = weights / weights.sum(axis=2, keepdims=True) @ (moves - misses)
            moves = np.hstack([moves, move])
            trial = points[active] + self.normal(move[:, 0] @ self.whitening)
        return best, least

    @cached_property
    def log_evidence(self) -> float:
        """In Laplace's approximation, times the prior on the widths and on the error."""
        offsets, spreads = self._hyperprior()
        squares = self.state.cost + ((offsets / spreads) ** 2).sum()
        return float(self.log_room - squares / 2)

    @cached_property
    def log_room(self) -> float:
        """The part of `log_evidence` that says how many models near this one fit as well."""
        return self.state.misfit.log_normalisation() - self._log_volume

    def likelier_widths(self) -> tuple[Floats, float]:
        """The widths and the error after one step up the evidence (Gilmour et al. 1995)."""
        state, data = self.state, self.state.data
        free = (data.errors == 0) & (state.errors.slack == 0)
        own = state.misfit.by_errors[:, np.flatnonzero(np.tile(free.repeat(2), 2))]
        noise = own @ own.T
        traces = [np.vdot(self.precision, share) for share in self._shares]
        traces.append(noise.multiply(self.precision).sum())
        pulled = np.array([share @ self.pull for share in (*self._shares, noise)])
        offsets, spreads = self._hyperprior()
        slope = pulled @ self.pull - traces - offsets / spreads**2
        # The second term is the curvature that is left where the data favour no width at all.
        curvature = 2 * pulled @ self.precision @ pulled.T
        curvature += np.diag(spreads**-2 + (traces - pulled @ self.pull).clip(0))
        factors = np.exp(np.linalg.solve(curvature, slope).clip(-_LARGEST_CHANGE, _LARGEST_CHANGE))
        return state.widths * factors[:-1], max(state.errors.inferred * factors[-1], _LEAST_ERROR)

    def _hyperprior(self) -> tuple[Floats, Floats]:
        state, widths = self.state, self.state.prior.widths
        medians = [*(width.median for width in widths), POSITION_ERROR]
        spreads = np.array([*(width.spread for width in widths), _ERROR_SPREAD])
        return np.log(np.append(state.widths, state.errors.inferred) / medians), spreads


def _square(rows: Floats) -> Floats:
    return rows @ rows.T
