"""What to tell the user about a spec before any fit."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pixrs.specification.cosmology import H0_TIMES_HUBBLE_TIME
from pixrs.specification.ordering import Geometry, Ordering, ranked_orders
from pixrs.specification.resolved import ResolvedLens, ResolvedSource, ResolvedSpec
from pixrs.support.text import listing, printable

_CLEAR_ODDS = 200.0  # against a listed order, before it is called wrong
_SURE = 0.75  # below this, an order that pixrs chose draws a warning
_USUAL_RADII = (0.02, 80.0)  # arcsec
USUAL_H0 = (30.0, 150.0)


class Review(NamedTuple):
    """Sentences for the user."""

    notes: tuple[str, ...]  # what was assumed or worked out
    warnings: tuple[str, ...]  # what looks wrong, and what to do


def review(spec: ResolvedSpec) -> Review:
    """What was assumed in `spec`, and what looks wrong."""
    notes, warnings = list(_assumed_h0(spec)), [*spec.caveats, *_odd_h0(spec)]
    if record := spec.defaults:
        notes, warnings = [*record.notes, *notes], [*record.warnings, *warnings]
    for lens in () if spec.preset == "cluster" else spec.lenses:
        name = printable(lens.name)
        warnings += (f"{name}: {remark}" for remark in _odd_positions(lens))
        for source in () if spec.is_posterior else lens.sources:
            place = name + (f", source {printable(source.name)}" if len(lens.sources) > 1 else "")
            notes += (f"{place}: {remark}" for remark in _order_found(source))
            warnings += (f"{place}: {remark}" for remark in _odd_order(source))
    return Review(tuple(notes), (*warnings, *_tight_maps(spec)))


def _h0_range(spec: ResolvedSpec) -> tuple[float, float, str]:
    shortest, longest = spec.hubble_bounds
    low = H0_TIMES_HUBBLE_TIME / longest
    high = H0_TIMES_HUBBLE_TIME / shortest if shortest else math.inf
    return low, high, f"H0 = {low:.4g}" + (f" to {high:.4g}" if low < high else "") + " km/s/Mpc"


def _assumed_h0(spec: ResolvedSpec) -> Iterator[str]:
    if not spec.has_measured_delay:
        yield (
            f"No delay is measured, so {_h0_range(spec)[2]} is an assumption, not a result. It "
            'sets the scale of masses and predicted delays; change it with "h0" or "hubble_time".'
        )


def _odd_h0(spec: ResolvedSpec) -> Iterator[str]:
    low, high, words = _h0_range(spec)
    if high < USUAL_H0[0] or low > USUAL_H0[1]:
        yield (
            f'The input sets {words}, far from any measurement. "h0" is in km/s/Mpc (about 70) '
            'and "hubble_time" in Gyr (about 14): check which you meant.'
        )


def _order_found(source: ResolvedSource) -> Iterator[str]:
    if found := source.order_found:
        order, parities = listing(source.image_names), listing(source.parities)
        sure = "over 99" if found.confidence > 0.99 else f"{100 * found.confidence:.0f}"
        yield f"the arrival order was worked out as {order} ({parities}), with {sure} % confidence."


def _odd_order(source: ResolvedSource) -> Iterator[str]:
    found = source.order_found
    if likely := clearly_better_order(source):
        signs = ", and check the signs of the delays" if source.delays else ""
        mend = (
            "Check the delays' signs, the parities and the centre"
            if found
            else (f'List the images so or set "order": "auto"{signs}')
        )
        yield (
            f"the arrival order or parities look wrong. The positions suggest the order "
            f"{listing(source.image_names[i] for i in likely.images)} "
            f"({listing(likely.parities)}), not {listing(source.image_names)} "
            f"({listing(source.parities)}). {mend}."
        )
    elif found and found.confidence < _SURE and found.runner_up:
        other = listing(found.runner_up)
        doubt = "the parities" if found.runner_up == source.image_names else f"the order {other}"
        yield (
            f"the arrival order {listing(source.image_names)} is uncertain. Try {doubt} too, or "
            "give a delay that settles it."
        )


def _widest_gap(positions: np.ndarray) -> float:
    """The widest angle about the centre that holds no image, in degrees."""
    angles = np.sort(np.degrees(np.arctan2(positions[:, 1], positions[:, 0])))
    return float(np.diff(angles, append=angles[0] + 360).max())


def clearly_better_order(source: ResolvedSource) -> Ordering | None:
    """An order that suits the positions far better than the listed one, if there is any."""
    count = len(source.images)
    # The quick model says little about an arc to one side, or about several deflectors.
    if not 2 <= count <= 5 or _widest_gap(source.positions) > 270:
        return None
    geometry = Geometry(source.positions)
    best = next(ranked_orders(source, geometry, informed=False))
    order = list(range(count))
    # Neighbours whose delay straddles zero are in no order at all.
    for delay in source.delay_ranges:
        a, b = delay.earlier, delay.later
        if b == a + 1 and not delay.measured and best.images.index(b) < best.images.index(a):
            order[a], order[b] = order[b], order[a]
    listed = geometry.score(order, [source.parities[i] for i in order])
    odds = geometry.score(best.images, best.parities) - listed
    return best if odds > math.log(_CLEAR_ODDS) else None


def _odd_positions(lens: ResolvedLens) -> Iterator[str]:
    at = np.vstack([source.positions for source in lens.sources])
    radius = float(np.hypot(*at.T).mean())
    if not _USUAL_RADII[0] < radius < _USUAL_RADII[1]:
        unit = "degrees" if radius < 1 else "milliarcseconds or pixels"
        yield (
            f"the images lie about {radius:.3g} arcseconds from the centre, which is not like a "
            f"galaxy or a cluster. If the positions are in {unit}, turn them into arcseconds."
        )
    if _widest_gap(at) > 270:
        yield (
            "all images lie to one side of the centre. If positions are not measured from the "
            'lens galaxy, give its position as "center".'
        )
    images = [image for source in lens.sources for image in source.images]
    if outside := [i.name for i in images if math.hypot(i.x, i.y) > lens.maprad * (1 + 1e-9)]:
        yield (
            f"image {listing(outside)} lies past the edge of the map (maprad = {lens.maprad:.4g}), "
            'where there can be no mass. Raise "maprad" or leave it out.'
        )
    half = lens.pixel_size / 2
    if inside := [i.name for i in images if max(abs(i.x), abs(i.y)) < half and i.parity != "max"]:
        yield (
            f"image {listing(inside)} lies in the central pixel, where the map cannot resolve the "
            'lens. Raise "pixrad", or check "center".'
        )
    if lens.velocity_dispersion and lens.velocity_dispersion.radius > lens.maprad + 2 * half:
        yield 'the radius of "velocity_dispersion" reaches past the map. Raise "maprad".'


def _tight_maps(spec: ResolvedSpec) -> Iterator[str]:
    def is_tight(lens: ResolvedLens) -> bool:
        margin = lens.maprad - max(float(source.radii.max()) for source in lens.sources)
        return -1e-9 * lens.maprad <= margin < lens.pixel_size * (1 - 1e-9)

    if tight := [lens.name for lens in spec.lenses if is_tight(lens) and not spec.is_posterior]:
        yield (
            f"{listing(tight)}: the outermost image is less than a pixel from the edge of the map, "
            'which leaves little mass outside it and pushes H0 up. Use "preset": "calibrated" '
            'with no "maprad", or raise "maprad".'
        )
