"""Filling in every default, so that a spec means the same in every release and on every machine."""

from itertools import islice
from typing import Any

from pixrs.specification.centering import centered_keys, positions, shifted
from pixrs.specification.cosmology import H0_TIMES_HUBBLE_TIME
from pixrs.specification.defaults import as_chosen, lens_record, spec_record
from pixrs.specification.delays import forward
from pixrs.specification.node import Node
from pixrs.specification.ordering import Geometry, Ordering, listed_parities, ranked_orders
from pixrs.specification.presets import PRESETS, Preset
from pixrs.specification.problems import Problems
from pixrs.specification.resolved import (
    ResolvedImage,
    ResolvedLens,
    ResolvedMass,
    ResolvedSource,
    ResolvedSpec,
)
from pixrs.specification.stellar import embed
from pixrs.specification.types import Box, Center, Lens, OrderFound, Priors, Shear, Source, Spec
from pixrs.specification.validation import build
from pixrs.support.errors import SpecError
from pixrs.support.text import shown

ASSUMED_H0 = 70.0  # km/s/Mpc, when no delay is measured


def resolve(spec: Spec, *, apply_preset: bool = True) -> ResolvedSpec:
    """The spec with every default stated. Resolving it again changes nothing.

    One that was written out resolved has had its preset applied, and a key that it lacks was not
    yet invented: the preset of today must not switch that on.
    """
    if isinstance(spec, ResolvedSpec):
        return spec
    if not isinstance(spec, Spec):
        raise SpecError(f"A pixrs.Spec is needed, such as Spec(lenses=[…]), not {shown(spec)}.")
    spec = as_chosen(spec)
    preset = PRESETS[spec.preset] if apply_preset else Preset(PRESETS[spec.preset].maprad)
    problems = Problems(f'With the defaults of the preset "{spec.preset}", the input')
    lenses = [
        _with_preset(lens, preset) | {"defaults": lens_record(lens, spec.preset)}
        for lens in spec.lenses
    ]
    keys: dict[str, Any] = {"defaults": spec_record(spec), "lenses": lenses}
    spec = build(Spec, {"sampler": preset.sampler} | spec.given() | keys, problems)

    named = zip(spec.lens_names, spec.lenses, strict=True)
    keys = _stated(spec) | {"cosmology": spec.cosmology.completed()}
    keys["lenses"] = tuple(_resolve_lens(lens, name, preset) for name, lens in named)
    resolved = ResolvedSpec.derived(**keys)
    if not resolved.has_measured_delay:
        if spec.h0 is None and spec.hubble_time is None:
            resolved = ResolvedSpec.derived(resolved, h0=ASSUMED_H0)
        elif resolved.hubble_bounds[0] == 0:
            raise SpecError(
                'No delay is measured, so nothing limits H0 from above. Give "h0" or '
                '"hubble_time" as a number, or as a range with both ends.'
            )
    return _with_stellar_maps(resolved)


def _stated(node: Node) -> dict[str, Any]:
    """Every key that has a value, given or not."""
    return {key: value for key, value in vars(node).items() if value not in (None, ())}


def _all_settings(node: Node) -> dict[str, Any]:
    """Every key, those that are off too, which a later preset could otherwise switch on."""
    return {key: value for key, value in vars(node).items() if key != "note" or value}


def _with_preset(lens: Lens, preset: Preset) -> dict[str, Any]:
    priors = _all_settings(Priors.derived()) | dict(preset.priors) | lens.priors.given()
    keys = dict(preset.lens) | lens.given() | {"priors": priors}
    if lens.shear:
        keys["shear"] = dict(preset.lens.get("shear") or {}) | lens.shear.given()
    return keys


def with_orders_found(spec: Spec) -> Spec:
    """The spec with every source listed in arrival order, and no other default filled in."""
    lenses = tuple(lens.derived(lens, sources=_in_arrival_order(lens)) for lens in spec.lenses)
    return spec if spec.is_resolved else Spec.derived(spec, lenses=lenses)


def _in_arrival_order(lens: Lens) -> tuple[Source, ...]:
    """The lens's sources with their images named, in order and with their parities."""
    return tuple(
        _as_listed(source) if source.order == "listed" else _as_found(source, lens.center)
        for source in lens.sources
    )


def _as_listed(source: Source) -> Source:
    listed = Ordering(tuple(range(len(source.images))), listed_parities(source) or ())
    return Source.derived(source, images=listed.applied(source).images)


def _as_found(source: Source, center: Center | None) -> Source:
    geometry = Geometry(positions(source, center))
    best, *others = islice(ranked_orders(source, geometry, informed=True), 2)
    confidence = round(best.weight, 3)
    rivals = others if confidence < 1 else []
    runner_up = tuple(source.image_names[i] for other in rivals for i in other.images)
    found = OrderFound.derived(confidence=confidence, runner_up=runner_up)
    return Source.derived(best.applied(source), order_found=found)


def _resolve_source(source: Source, name: str, center: Center | None) -> ResolvedSource:
    keys = _stated(source) | {"name": name}
    keys["images"] = tuple(ResolvedImage.derived(**centered_keys(i, center)) for i in source.images)
    keys["delays"] = tuple(forward(delay, source.image_names) for delay in source.delays)
    if box := source.position:
        x, y = zip(*(shifted(box.x[i], box.y[i], center) for i in (0, 1)), strict=True)
        keys["position"] = Box.derived(box, x=x, y=y)
    return ResolvedSource.derived(**keys)


def sky_only(center: Center | None) -> Center | None:
    """What is left of a centre once its x and y have been subtracted from every position."""
    if center is None or center.ra is None:
        return None
    return Center.derived(**{k: v for k, v in _stated(center).items() if k not in ("x", "y")})


def _resolve_lens(lens: Lens, name: str, preset: Preset) -> ResolvedLens:
    sources = tuple(
        _resolve_source(source, source.name or str(i), lens.center)
        for i, source in enumerate(_in_arrival_order(lens), 1)
    )
    keys = _all_settings(lens) | {"name": name, "sources": sources, "center": sky_only(lens.center)}
    keys["maprad"] = lens.maprad or max(
        preset.maprad(s.radii.tolist(), s.parities, lens.pixrad) for s in sources
    )
    keys["shear"] = lens.shear and Shear.derived(**_stated(lens.shear))
    for key in ("point_masses", "isothermal_spheres"):
        centered = (centered_keys(mass, lens.center) for mass in getattr(lens, key))
        keys[key] = tuple(ResolvedMass.derived(**mass) for mass in centered)
    return ResolvedLens.derived(**keys)


def _with_stellar_maps(spec: ResolvedSpec) -> ResolvedSpec:
    problems, lenses = Problems(), []
    low, high = spec.hubble_bounds
    fixed_h0 = H0_TIMES_HUBBLE_TIME / low if low == high else None
    for lens in spec.lenses:
        if stars := lens.stellar_map:
            h0 = stars.h0 or fixed_h0
            try:
                if stars.unit == "solar_masses" and h0 is None:
                    raise ValueError('needs the "h0" at which its solar masses were worked out')
                density = spec.cosmology.critical_density(lens.z_lens, lens.sources[0].z, h0 or 1)
                lens = ResolvedLens.derived(lens, stellar_map=embed(stars, lens, density))
            except ValueError as error:
                problems.add((f"lens {shown(lens.name)}", "stellar_map"), str(error))
        lenses.append(lens)
    problems.check()
    return ResolvedSpec.derived(spec, lenses=tuple(lenses))
