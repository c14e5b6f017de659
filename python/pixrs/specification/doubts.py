"""What to tell the user about a spec before any fit."""

import math
from collections.abc import Iterator

import numpy as np

from pixrs.specification.cosmology import H0_TIMES_HUBBLE_TIME
from pixrs.specification.order_doubts import is_lopsided, order_remarks
from pixrs.specification.problems import Review
from pixrs.specification.resolved import ResolvedLens, ResolvedSpec
from pixrs.support.text import listing, printable

_USUAL_RADII = (0.02, 80.0)  # arcsec
USUAL_H0 = (30.0, 150.0)


def review(spec: ResolvedSpec) -> Review:
    """What was assumed in `spec`, and what looks wrong."""
    notes, warnings = list(_assumed_h0(spec)), [*spec.caveats, *_odd_h0(spec)]
    if record := spec.defaults:
        notes, warnings = [*record.notes, *notes], [*record.warnings, *warnings]
    for lens in () if spec.preset == "cluster" else spec.lenses:
        name = printable(lens.name)
        warnings += (f"{name}: {remark}" for remark in _odd_positions(lens))
        if not spec.is_posterior:
            order = order_remarks(lens)
            notes, warnings = [*notes, *order.notes], [*warnings, *order.warnings]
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


def _odd_positions(lens: ResolvedLens) -> Iterator[str]:
    at = np.vstack([source.positions for source in lens.sources])
    radius = float(np.hypot(*at.T).mean())
    if not _USUAL_RADII[0] < radius < _USUAL_RADII[1]:
        unit = "degrees" if radius < 1 else "milliarcseconds or pixels"
        yield (
            f"the images lie about {radius:.3g} arcseconds from the centre, which is not like a "
            f"galaxy or a cluster. If the positions are in {unit}, turn them into arcseconds."
        )
    if is_lopsided(at):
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
            'which leaves little mass outside it and pushes H0 up. Use "preset": "galaxy" '
            'with no "maprad", or raise "maprad".'
        )
