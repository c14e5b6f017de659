"""Filling in every default, so that a spec means the same in every release and on every machine."""

from collections.abc import Mapping
from typing import Any

from pixrs.specification.arrival_order import arranged, for_a_polytope
from pixrs.specification.centering import centered_keys, shifted
from pixrs.specification.cosmology import H0_TIMES_HUBBLE_TIME
from pixrs.specification.defaults import as_chosen, lens_record, placed, spec_record, whole
from pixrs.specification.delay_data import forward_delays
from pixrs.specification.distributions import law
from pixrs.specification.fallback import with_cluster_settings
from pixrs.specification.galaxy_keys import USUAL_BETA, Anisotropy, Population
from pixrs.specification.honoured import suited_preset, unhonoured
from pixrs.specification.node import Node
from pixrs.specification.placement import Placement
from pixrs.specification.presets import FREE_FORM, PRESETS, Preset
from pixrs.specification.problems import Problems
from pixrs.specification.resolved import (
    ResolvedImage,
    ResolvedLens,
    ResolvedMass,
    ResolvedMember,
    ResolvedSource,
    ResolvedSpec,
)
from pixrs.specification.samplers import SAMPLERS
from pixrs.specification.stellar import embed
from pixrs.specification.types import Box, Center, Defaults, Lens, Priors, Source, Spec
from pixrs.specification.validation import build
from pixrs.support.errors import SpecError
from pixrs.support.text import shown

ASSUMED_H0 = 70.0  # km/s/Mpc, when no delay is measured
_PLACED: dict[str, type[Node]] = {
    "point_masses": ResolvedMass,
    "isothermal_spheres": ResolvedMass,
    "members": ResolvedMember,
}


def resolve(spec: Spec, *, apply_preset: bool = True) -> ResolvedSpec:
    """The spec with every default stated. Resolving it again changes nothing.

    One that was written out resolved has had its preset applied, and a key that it lacks was not
    yet invented: the preset of today must not switch that on.
    """
    if isinstance(spec, ResolvedSpec):
        return spec
    if not isinstance(spec, Spec):
        raise SpecError(f"A pixrs.Spec is needed, such as Spec(lenses=[…]), not {shown(spec)}.")
    spec = _with_defaults(spec) if apply_preset else _checked(spec, Preset(), {})
    named = zip(spec.lens_names, spec.lenses, strict=True)
    keys = whole(spec).given() | {"cosmology": spec.cosmology.completed()}
    keys["lenses"] = tuple(_resolve_lens(lens, name, spec) for name, lens in named)
    if spec.preset == "galaxy":
        keys["population"] = whole(spec.population or Population.derived())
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


def _with_defaults(spec: Spec) -> Spec:
    """The spec under a preset that suits its sampler, with that preset's keys filled in."""
    spec = as_chosen(spec)
    asked, preset, was_posterior = spec.preset, suited_preset(spec), _was_posterior(spec)
    sampler = spec.given().get("sampler", PRESETS[asked].sampler)
    record, notes = spec_record(spec), []
    if preset != asked:
        title = SAMPLERS[sampler].title
        notes.append(f'The preset "{asked}" is not for {title}, so "{preset}" was used.')
        spec = as_chosen(Spec.derived(spec, preset=preset))
    spec = Spec.derived(spec, sampler=sampler)
    warnings = tuple(unhonoured(spec, preset))
    if asked == "cluster" and not spec.is_posterior:
        spec = with_cluster_settings(spec)
    if was_posterior and not spec.is_posterior:
        lenses = tuple(
            Lens.derived(lens, sources=tuple(map(for_a_polytope, lens.sources)))
            for lens in spec.lenses
        )
        spec = Spec.derived(spec, lenses=lenses)
    remarks = {key: tuple(said) for key, said in (("notes", notes), ("warnings", warnings)) if said}
    record = Defaults.derived(of=preset, stated=record.stated, **remarks)
    forced = FREE_FORM if spec.is_posterior else {}
    return _checked(Spec.derived(spec, defaults=record), PRESETS[preset], forced)


def _was_posterior(spec: Spec) -> bool:
    """Whether the images were listed for a sampler that needs no order."""
    sources = (source for lens in spec.lenses for source in lens.sources)
    unordered = any(source.order == "auto" and source.order_found for source in sources)
    return unordered or PRESETS[spec.preset].layout is not None


def _checked(spec: Spec, preset: Preset, forced: Mapping[str, Any]) -> Spec:
    lenses = [
        _with_preset(lens, preset)
        | dict(forced)
        | {"defaults": lens_record(lens, spec.preset, forced)}
        for lens in spec.lenses
    ]
    problems = Problems(f'With the defaults of the preset "{spec.preset}", the input')
    return build(Spec, spec.given() | {"lenses": lenses}, problems)


def _all_settings(node: Node) -> dict[str, Any]:
    """Every key, those that are off too, which a later preset could otherwise switch on."""
    return {key: value for key, value in vars(node).items() if key != "note" or value}


def _with_preset(lens: Lens, preset: Preset) -> dict[str, Any]:
    priors = _all_settings(Priors.derived()) | dict(preset.priors) | lens.priors.given()
    keys = dict(preset.lens) | lens.given() | {"priors": priors}
    if lens.shear:
        keys["shear"] = dict(preset.lens.get("shear") or {}) | lens.shear.given()
    return keys


def _resolve_source(source: Source, name: str, center: Center | None, spec: Spec) -> ResolvedSource:
    keys = whole(source).given() | {"name": name, "z": source.redshift}
    if not law(source.z).fixed:
        keys["z_prior"] = source.z
    keys["images"] = tuple(ResolvedImage.derived(**centered_keys(i, center)) for i in source.images)
    keys |= forward_delays(source, as_ranges=not spec.is_posterior)
    if box := source.position:
        x, y = zip(*(shifted(box.x[i], box.y[i], center) for i in (0, 1)), strict=True)
        keys["position"] = Box.derived(box, x=x, y=y)
    return ResolvedSource.derived(**keys)


def sky_only(center: Center | None) -> Center | None:
    """What is left of a centre once its x and y have been subtracted from every position."""
    if center is None or center.ra is None:
        return None
    return Center.derived(**{k: v for k, v in whole(center).given().items() if k not in ("x", "y")})


def _resolve_lens(lens: Lens, name: str, spec: Spec) -> ResolvedLens:
    center, given = lens.center, lens.given()
    lens = Lens.derived(lens, sources=tuple(arranged(s, lens, spec) for s in lens.sources))
    sources = tuple(
        _resolve_source(source, source.name or str(i), center, spec)
        for i, source in enumerate(lens.sources, 1)
    )
    keys = _all_settings(lens) | {"name": name, "sources": sources, "center": sky_only(center)}
    stated = Placement(*(given.get(key) for key in Placement._fields))
    keys |= placed(lens, PRESETS[spec.preset], stated)._asdict()
    keys["shear"] = lens.shear and whole(lens.shear)
    if not spec.is_posterior:
        keys["bilinear"] = False
    keys["light"] = lens.light and whole(lens.light)
    if spec.preset == "galaxy":
        keys["external_convergence"] = lens.external_convergence or (0.0, 0.0)
    if lens.kinematics and not lens.anisotropy:
        keys["anisotropy"] = Anisotropy.derived(beta=USUAL_BETA)
    for key, kind in _PLACED.items():
        keys[key] = tuple(
            kind.derived(**centered_keys(each, center)) for each in getattr(lens, key)
        )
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
                density = spec.cosmology.critical_density(lens.z_lens, lens.z_reference, h0 or 1)
                lens = ResolvedLens.derived(lens, stellar_map=embed(stars, lens, density))
            except ValueError as error:
                problems.add((f"lens {shown(lens.name)}", "stellar_map"), str(error))
        lenses.append(lens)
    problems.check()
    return ResolvedSpec.derived(spec, lenses=tuple(lenses))
