"""What the images of a source ask of a lens: positions, arrival times and parities."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pixrs.arrays import Floats
from pixrs.constraints.rows import Bounds, Constraint, Rows
from pixrs.constraints.unknowns import Unknowns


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

    def label(self, *images: int) -> str:
        """`image A`, or `A to B of source 2`."""
        names = " to ".join(self.source.images[image].name for image in images)
        several = len(self.unknowns.lens.sources) > 1
        return "image " * (len(images) == 1) + names + f" of source {self.source.name}" * several

    def _less(self, operator: Floats) -> Floats:
        form = np.zeros((*operator.shape[:-1], self.unknowns.size + 1))
        form[..., self.unknowns.masses] = -operator
        return form


def _within(forms: Floats, low: float = 0.0, high: float = np.inf) -> Rows:
    return Rows.dense(forms[..., :-1], low - forms[..., -1], high - forms[..., -1])


def _lens_equation(surface: ArrivalSurface) -> Iterator[Constraint]:
    miss = surface.factor * surface.source.tolerance
    for image, gradient in enumerate(surface.gradient):
        yield Constraint("images", _within(gradient, -miss, miss), surface.label(image))


def _source_box(surface: ArrivalSurface) -> Iterator[Constraint]:
    if box := surface.source.position:
        lower, upper = np.array([box.x, box.y]).T
        label = f"source {surface.source.name}"
        yield Constraint("position", Bounds(surface.beta, lower, upper), label)


def _arrival_order(surface: ArrivalSurface) -> Iterator[Constraint]:
    # A delay between neighbours replaces their order, so that its range may straddle zero.
    stated = {(delay.earlier, delay.later) for delay in surface.source.delay_ranges}
    for image, lag in enumerate(np.diff(surface.time, axis=0)):
        if (image, image + 1) not in stated:
            yield Constraint("order", _within(lag), surface.label(image, image + 1))


def _delays(surface: ArrivalSurface) -> Iterator[Constraint]:
    for delay in surface.source.delay_ranges:
        ends = [(delay.low, 0.0, np.inf), (delay.high, -np.inf, 0.0)]
        for days, low, high in [(delay.low, 0.0, 0.0)] if delay.exact else ends:
            if np.isfinite(days):
                excess = surface.time[delay.later] - surface.time[delay.earlier]
                excess[surface.unknowns.h] = -days / surface.unknowns.time_scale
                label = surface.label(delay.earlier, delay.later)
                yield Constraint("delays", _within(excess, low, high), label)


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

        signs = [] if skew else [radial, tangential]
        if skew is not None:
            signs += [skew * side + sign * rt for side in (radial, tangential) for sign in (1, -1)]
        yield Constraint("parity", _within(np.array(signs)), surface.label(number))

        low, high = lens.elongation_bounds(image)
        stretch = [radial - low * tangential] if low > 0 else []
        stretch += [high * tangential - radial] if high < np.inf else []
        if stretch:
            yield Constraint("elongation", _within(np.array(stretch)), surface.label(number))


def _radial_direction(surface: ArrivalSurface, image: int) -> tuple[float, float]:
    """From the lens centre, but from the maximum for a saddle that arrives just before one."""
    offset = surface.points[image]
    if surface.source.parities[image : image + 2] == ("saddle", "max"):
        offset = offset - surface.points[image + 1]
    angle = np.arctan2(offset[1], offset[0])
    return np.cos(angle), np.sin(angle)
