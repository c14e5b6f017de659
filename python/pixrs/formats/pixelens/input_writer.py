"""Writing a spec as PixeLens input, as far as that language can say it."""

import math
import re
from collections.abc import Iterator

from pixrs.formats.pixelens.input_reader import (
    H0_WHEN_G_IS_NEGATIVE,
    LONGEST_EXACT_DELAY,
    PRIOR_KEYS,
    SHEAR_BOUND,
)
from pixrs.specification.delays import closure, steps_of
from pixrs.specification.distributions import law
from pixrs.specification.resolved import ResolvedLens, ResolvedSource, ResolvedSpec
from pixrs.specification.types import Priors
from pixrs.specification.values import PARITIES
from pixrs.support.errors import SpecError
from pixrs.support.text import listing, printable


def format_pixelens(spec: ResolvedSpec) -> tuple[str, tuple[str, ...]]:
    """PixeLens input with the same unknowns, and a sentence for what it could not say.

    A lens with sources at several redshifts is written with `zlens`, which changes the units of a
    state file: `parse_pixelens` of the text gives the ratio.
    """
    cosmology, (low, high) = spec.cosmology, spec.hubble_bounds
    lines: list[str] = []
    lacks: dict[str, list[str]] = {"the file": []}
    for lens in spec.lenses:
        lacking = lacks.setdefault(lens.name, [])
        name = re.sub(r"[\s#/,;]", "_", printable(lens.name, 200))
        lines.append(f"object {name}" + ("_" if name.lower() in ("symm", "pixrad") else ""))
        if lens is spec.lenses[0]:
            lines.append(_line("cosm", cosmology.omega_m, cosmology.omega_lambda))
        lines += _lens_lines(spec, lens, lacking)
    if low == high:
        lines.append(_line("g", low))
    elif spec.h0 == H0_WHEN_G_IS_NEGATIVE:
        lines.append("g -1")
    elif (low, high) != (0, math.inf):
        lacks["the file"].append("the bounds on the Hubble time")
    if cosmology.expansion:
        lacks["the file"].append("the cosmology beyond its two densities")
    if spec.sampler != "S":
        lacks["the file"].append("the sampler")
    lines += [f"models {spec.models}", f"random {spec.seed % 2**31}"]
    notes = tuple(
        f"PixeLens input cannot express these settings of {printable(owner)}: "
        f"{listing(dict.fromkeys(what), most=30)}."
        for owner, what in lacks.items()
        if what
    )
    return "\n".join(lines) + "\n", notes


def _line(*words: str | float) -> str:
    return " ".join(w if isinstance(w, str) else repr(w).removesuffix(".0") for w in words)


def _lens_lines(spec: ResolvedSpec, lens: ResolvedLens, lacking: list[str]) -> Iterator[str]:
    for key in ("isothermal_spheres", "external_convergence"):
        if getattr(lens, key):
            raise SpecError(
                f"{printable(lens.name)} has {key}, for which PixeLens has no unknown. "
                "Export to another format."
            )
    first = lens.sources[0]
    is_cluster = any(source.z != first.z for source in lens.sources)
    ratio = spec.cosmology.distance_ratio(lens.z_lens, first.z) if is_cluster else 1.0
    yield ("symm " if lens.symmetric else "") + _line("pixrad", lens.pixrad, "maprad", lens.maprad)
    yield _line("zlens", lens.z_lens) if is_cluster else _line("redshifts", lens.z_lens, first.z)
    if lens.shear:
        yield _line("shear", lens.shear.angle or 0.0)
        if lens.shear.angle is None or abs(lens.shear.max * ratio / SHEAR_BOUND - 1) > 1e-3:
            lacking.append("the bounds on the shear")
    for mass in lens.point_masses:
        yield _line(
            "ptmass",
            mass.x,
            mass.y,
            *(math.pi * r**2 * ratio for r in law(mass.einstein_radius).walls),
        )
    if dispersion := lens.velocity_dispersion:
        yield _line("vdisp", dispersion.radius, *dispersion.km_s)

    unsaid = dict(vars(lens.priors))
    for keyword, key in PRIOR_KEYS.items():
        if isinstance(unsaid[key], float):
            yield _line(keyword, unsaid.pop(key) * (ratio if keyword == "kann" else 1))
    usual = Priors.derived(smoothing="pixelens", note=lens.priors.note)
    lacking += (key for key, value in unsaid.items() if value != getattr(usual, key))
    lacking += (key for key in ("stellar_map", "constraints") if getattr(lens, key))
    for source in lens.sources:
        yield from _source_lines(source, is_cluster, lacking)


def _source_lines(source: ResolvedSource, is_cluster: bool, lacking: list[str]) -> Iterator[str]:
    count = len(source.images)
    yield _line("multi", count, *[source.z] * is_cluster)
    days = [0.0] * count if is_cluster else _neighbour_delays(source)
    for i, image in enumerate(source.images):
        delay = [days[i]] if i and not is_cluster else []
        yield "  " + _line(image.x, image.y, PARITIES.index(image.parity) + 1, *delay)

    for stated in source.delay_ranges:
        steps = days[stated.earlier + 1 : stated.later + 1]
        most = sum(steps) if all(0 < step <= LONGEST_EXACT_DELAY for step in steps) else math.inf
        if not (math.isclose(sum(steps), stated.low) and math.isclose(most, stated.high)):
            names = source.image_names
            lacking.append(f"the delay from {names[stated.earlier]} to {names[stated.later]}")
    lacking += (key for key in ("tolerance", "position") if getattr(source, key))
    lacking += ("an image's elongation" for image in source.images if image.elongation is not None)


def _neighbour_delays(source: ResolvedSource) -> list[float]:
    """Days from the image before, where they are known exactly or as a long lower limit; else 0."""
    latest = closure(steps_of(source), len(source.images)).latest
    days = [0.0]
    for i in range(1, len(source.images)):
        low, high = (round(float(end), 7) for end in (-latest[i, i - 1], latest[i - 1, i]))
        days.append(low if low > LONGEST_EXACT_DELAY or 0 < low == high else 0.0)
    return days
