"""What the images of a source ask of a lens: positions, arrival times and parities."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pixrs.constraints.rows import Bounds, Constraint, Rows
from pixrs.model.unknowns import Unknowns
from pixrs.support.arrays import Floats


def image_constraints(unknowns: Unknowns) -> Iterator[Constraint]:
    """The constraints of all of a lens's sources."""
    for number in range(len(unknowns.lens.sources)):
        surface = ArrivalSurface(unknowns, number)
        for piece in (_lens_equation, _source_box, _arrival_order, _delays, _parities):
            yield from piece(surface)


class ArrivalSurface:
    """τ(θ) = z·(|θ|²/2 − θ·β) − ψ(θ) at the images of one source, with z its source factor.

    Each quantity is an affine form: a coefficient for each unknown, and then a constant.
    """

    def __init__(self, unknowns: Unknowns, number: int) -> None:
        self.unknowns = unknowns
        self.number = number
        self.source = unknowns.lens.sources[number]
        self.beta = unknowns.sources[number]
        self.factor = float(unknowns.source_factors[number])
        self.points = self.source.positions

    @cached_property
    def time(self) -> Floats:
        """(images, form)."""
        form = self._less(self.unknowns.potential(self.points))
        form[:, self.beta] = -self.factor * self.points
        form[:, -1] = self.factor * (self.points**2).sum(axis=1) / 2
        return form

    @cached_property
    def gradient(self) -> Floats:
        """(images, 2, form)."""
        form = self._less(self.unknowns.deflection(self.points).swapaxes(0, 1))
        form[..., self.beta] = -self.factor * np.eye(2)
        form[..., -1] = self.factor * self.points
        return form

    @cached_property
    def hessian(self) -> Floats:
        """(images, 3, form), for xx, xy and yy."""
        form = self._less(self.unknowns.hessian(self.points).swapaxes(0, 1))
        form[:, ::2, -1] = self.factor
        return form

    def constraint(
        self, kind: str, limits: Rows | Bounds, label: str = "", delay: int | None = None
    ) -> Constraint:
        return Constraint(kind, limits, label, self.number, delay)

    def _less(self, operator: Floats) -> Floats:
        form = np.zeros((*operator.shape[:-1], self.unknowns.size + 1))
        form[..., self.unknowns.masses] = -operator
        return form


def _within(forms: Floats, low: float = 0.0, high: float = np.inf) -> Rows:
    return Rows.dense(forms[..., :-1], low - forms[..., -1], high - forms[..., -1])


def _lens_equation(surface: ArrivalSurface) -> Iterator[Constraint]:
    miss = surface.factor * surface.source.tolerance
    for name, gradient in zip(surface.source.image_names, surface.gradient, strict=True):
        yield surface.constraint("images", _within(gradient, -miss, miss), name)


def _source_box(surface: ArrivalSurface) -> Iterator[Constraint]:
    if box := surface.source.position:
        lower, upper = np.array([box.x, box.y]).T
        yield surface.constraint("position", Bounds(surface.beta, lower, upper))


def _arrival_order(surface: ArrivalSurface) -> Iterator[Constraint]:
    # A delay between neighbours replaces their order, so that its range may straddle zero.
    stated = {(delay.earlier, delay.later) for delay in surface.source.delay_ranges}
    names = surface.source.image_names
    for image, lag in enumerate(np.diff(surface.time, axis=0)):
        if (image, image + 1) not in stated:
            label = f"{names[image]} before {names[image + 1]}"
            yield surface.constraint("order", _within(lag), label)


def _delays(surface: ArrivalSurface) -> Iterator[Constraint]:
    names, seen = surface.source.image_names, set()
    for number, delay in enumerate(surface.source.delay_ranges):
        if delay in seen:
            continue
        seen.add(delay)
        span = f"{delay.low:g}" if delay.exact else f"{delay.low:g} to {delay.high:g}"
        label = f"from {names[delay.earlier]} to {names[delay.later]} ({span} days)"
        ends = [(delay.low, 0.0, np.inf), (delay.high, -np.inf, 0.0)]
        for days, low, high in [(delay.low, 0.0, 0.0)] if delay.exact else ends:
            if np.isfinite(days):
                excess = surface.time[delay.later] - surface.time[delay.earlier]
                excess[surface.unknowns.h] = -days / surface.unknowns.time_scale
                yield surface.constraint("delays", _within(excess, low, high), label, number)


def _parities(surface: ArrivalSurface) -> Iterator[Constraint]:
    lens = surface.unknowns.lens
    skew = lens.priors.max_skew
    for number, image in enumerate(surface.source.images):
        c, s = _radial_direction(surface, number)
        turn = [
            [c * c, 2 * c * s, s * s],
            [s * s, -2 * c * s, c * c],
            [-c * s, c * c - s * s, c * s],
        ]
        rr, tt, rt = np.einsum("ij,jk->ik", turn, surface.hessian[number])
        # With the parity's signs both are positive, which makes limits on their ratios linear.
        radial = -rr if image.parity == "max" else rr
        tangential = tt if image.parity == "min" else -tt

        label = f"{image.name} ({image.parity})"
        for side in (radial, tangential):
            # Limits on the cross term imply the sign.
            forms = np.array([skew * side + rt, skew * side - rt]) if skew else side
            yield surface.constraint("parity", _within(forms), label)
        if skew == 0:
            yield surface.constraint("parity", _within(rt, 0.0, 0.0), label)

        low, high = lens.elongation_bounds(image)
        if low > 0 or low == high:
            rows = _within(radial - low * tangential, high=0.0 if low == high else np.inf)
            yield surface.constraint("elongation", rows, image.name)
        if low < high < np.inf:
            yield surface.constraint("elongation", _within(high * tangential - radial), image.name)


def _radial_direction(surface: ArrivalSurface, image: int) -> tuple[float, float]:
    """From the lens centre, but from the maximum for a saddle that arrives just before one."""
    offset = surface.points[image]
    if surface.source.parities[image : image + 2] == ("saddle", "max"):
        offset = offset - surface.points[image + 1]
    angle = np.arctan2(offset[1], offset[0])
    return np.cos(angle), np.sin(angle)
