"""The mode, with the widths, the halos and the doubtful images that the evidence favours."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pixrs.model.unknowns import Unknowns
from pixrs.posterior.cluster.data import Data
from pixrs.posterior.cluster.halos import PARAMETERS, Halo
from pixrs.posterior.cluster.left_out import image_tensions
from pixrs.posterior.cluster.misfit import Errors
from pixrs.posterior.cluster.prior import Prior
from pixrs.posterior.cluster.tangent import POSITION_ERROR, State, Tangent
from pixrs.posterior.cluster.tilt import Mode, Sheet
from pixrs.support.arrays import Floats, Ints
from pixrs.support.progress import check_cancelled

_SOFTENING = 0.02
_FIRST_ERROR = 0.1  # Einstein radii
_COOLING = 0.7
_SEARCH_IMAGES = 300
_MOST_HALOS = 8
_WORTH_A_HALO = 3.0  # in ln evidence: about the cost of having picked its place
_SETTLED = 0.3  # in χ²
_SUSPECT = 18.0  # χ², which one image in 8,000 exceeds by chance
_MOST_SUSPECTS = 0.1
_MOST_TILTS = 6
_LEAST_TILT, _LARGEST_TILT = 0.3, 3.0  # of one change, in standard deviations
STAGES = 3


def find_mode(unknowns: Unknowns, advance: Callable[[int], None]) -> Tangent:
    data = Data(unknowns, _search_sources(unknowns))
    radius = _einstein_radius(data)
    prior = Prior(unknowns).with_halo(Halo.about(*_middle(data), radius, 0.5))
    widths = np.array([width.median for width in prior.widths])
    errors = Errors(POSITION_ERROR, 1.0, np.zeros(len(data)), _FIRST_ERROR * radius)
    best = settled(_cooled(State(data, prior, np.zeros(prior.size), widths, errors)), 12)
    advance(1)
    for _ in range(_MOST_HALOS - 1):
        trial = settled(_with_another_halo(best, radius), 10)
        if trial.log_evidence < best.log_evidence + _WORTH_A_HALO:
            break
        best = trial
    advance(1)
    state = best.state
    if len(data.sources) < len(unknowns.lens.sources):
        data = Data(unknowns)
        errors = Errors(state.errors.inferred, 0.3, np.zeros(len(data)), 3 * state.errors.inferred)
        state = _cooled(replace(state, data=data, errors=errors))
    best = _tilted(settled(state, 20), learn=True).tangent
    advance(1)
    return best


def ready_to_draw(state: State, h: float | None = None) -> Mode:
    """The mode again, with the halos made linear, and with h's unknown held if it is given."""
    state = replace(state, prior=state.prior.straightened(state.latent))
    if h is not None:
        latent = state.latent.copy()
        latent[state.prior.h] = h
        state = replace(state, latent=latent, h_is_held=True)
    return _tilted(settled(state, 8, learn=False), learn=False)


def settled(state: State, steps: int, *, learn: bool = True) -> Tangent:
    """Step to the mode, and with `learn` to the likeliest widths, until neither moves."""
    for left in reversed(range(steps)):
        tangent = Tangent(state)
        moved = _stepped(tangent)
        gain = state.cost - moved.cost
        if learn and left > 1:
            widths, error = tangent.likelier_widths()
            slack = _slack(tangent)
            changes = np.log(np.append(widths / state.widths, error / state.errors.inferred))
            gain += 10 * (changes**2).sum() + ((slack > 0) != (state.errors.slack > 0)).sum()
            errors = state.errors._replace(inferred=error, slack=slack)
            moved = replace(moved, widths=widths, errors=errors)
        if gain < _SETTLED:
            break
        state = moved
    return tangent


def _tilted(best: Tangent, *, learn: bool) -> Mode:
    """Newton's method for the tilt that belongs to its own mode."""
    for left in reversed(range(_MOST_TILTS)):
        state, sheet = best.state, Sheet.at(best)
        along = sheet.direction[: state.prior.size]  # The rest of it moves the errors.
        change = (sheet.slope * along / (along @ along) - state.tilt) / sheet.precision
        if (size := float(np.linalg.norm(change))) < _LEAST_TILT or not left:
            break
        tilt = state.tilt + change * min(1.0, _LARGEST_TILT / size)
        best = settled(replace(state, tilt=tilt), 8, learn=learn)
    return Mode(best, sheet)


def _cooled(state: State) -> State:
    """Tighten the errors step by step. While they are soft, parities can still change."""
    target = float(state.errors._replace(least=0.0).of_images(state.data).min())
    while True:
        errors = state.errors
        for _ in range(3):
            before, state = state.cost, _stepped(Tangent(state))
            if state.cost > 0.8 * before:
                break
        if errors.least * _COOLING < max(target, float(np.median(_misses(state)))):
            break
        softening = max(_COOLING * errors.softening, _SOFTENING)
        state = replace(
            state, errors=errors._replace(least=_COOLING * errors.least, softening=softening)
        )
    errors = Errors(max(errors.least, errors.inferred), _SOFTENING, errors.slack)
    return replace(state, errors=errors)


def _misses(state: State) -> Floats:
    misfit = state.misfit
    shifts = (misfit.by_errors.T @ misfit.residual)[: 2 * len(state.data)].reshape(-1, 2)
    return np.asarray(np.hypot(*shifts.T) * misfit.sigma)


def _stepped(tangent: Tangent) -> State:
    """The state after as much of a step as lowers its cost."""
    check_cancelled()
    state, step = tangent.state, tangent.step
    for share in 0.5 ** np.arange(8):
        point = tangent.landed((tangent.point + share * step)[None], 4, 0.1)[0][0]
        if (moved := state.at(point)).cost < state.cost:
            return moved
    return state


def _slack(tangent: Tangent) -> Floats:
    """Loosen the images that the rest of the data reject, the worst first."""
    data, slack = tangent.state.data, tangent.state.errors.slack
    squares, misses = image_tensions(tangent)
    kept = (slack > 0) & (squares > _SUSPECT / 2)
    fresh = np.where(slack > 0, 0.0, squares)
    # One bad image makes its partners and its neighbours look bad too.
    new = np.zeros(len(data), dtype=bool)
    new[
        [
            start + part.argmax()
            for start, part in zip(data.starts, np.split(fresh, data.starts[1:]), strict=True)
        ]
    ] = True
    new &= fresh > max(_SUSPECT, 0.7 * fresh.max())
    if kept.sum() + new.sum() > max(1.0, _MOST_SUSPECTS * len(data)):
        new[:] = False
    return np.where(kept | new, misses, 0.0)


def _with_another_halo(tangent: Tangent, radius: float) -> State:
    """Add the halo that a matched filter finds most significant."""
    state = tangent.state
    prior, grid = state.prior, state.data.unknowns.grid
    rows = tangent.whitening @ tangent.by_values.masses[:, : len(grid)]
    best = (-np.inf, prior.halos[0])
    for pivot in (0.6 * radius, 0.25 * radius, 0.1 * radius):
        pivot = max(pivot, 1.5 * grid.pixel_size)
        every = max(round(0.4 * pivot / grid.pixel_size), 2)
        places = prior.points[(grid.pixels % every == 0).all(axis=1)]
        unit = Halo.about(0.0, 0.0, pivot, 1.0)
        offsets = np.zeros((len(places), PARAMETERS))
        templates = np.array(
            [unit.kappa(offsets[:1], prior.points - p, grid.pixel_size)[0] for p in places]
        )
        responses = templates @ rows.T
        weight = (responses**2).sum(axis=1) + 1 / 0.2**2
        amplitudes = (responses @ tangent.surprise) / weight
        scores = amplitudes * np.sqrt(weight)
        k = int(scores.argmax())
        if scores[k] > best[0]:
            x, y = places[k]
            best = scores[k], Halo.about(x, y, pivot, max(amplitudes[k], 0.02))
    latent = np.append(state.latent, np.zeros(PARAMETERS))
    return replace(state, prior=prior.with_halo(best[1]), latent=latent)


def _search_sources(unknowns: Unknowns) -> Ints:
    """An even sample of the sources, which is enough to find the halos."""
    sources = unknowns.lens.sources
    share = min(1.0, _SEARCH_IMAGES / unknowns.first_images[-1])
    even = np.linspace(0, len(sources) - 1, max(round(share * len(sources)), 1)).round()
    return np.unique(even).astype(np.int64)


def _middle(data: Data) -> tuple[float, float]:
    x, y = data.theta.mean(axis=0)
    return float(x), float(y)


def _einstein_radius(data: Data) -> float:
    """Roughly: the images' median distance from their middle."""
    radius = float(np.median(np.hypot(*(data.theta - _middle(data)).T)))
    return max(radius, data.unknowns.grid.pixel_size)
