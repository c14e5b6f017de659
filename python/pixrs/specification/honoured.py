"""Matching a preset to a sampler, and naming the keys that the two cannot honour."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pixrs.specification.centering import positions
from pixrs.specification.distributions import Law, law
from pixrs.specification.fallback import is_cluster
from pixrs.specification.presets import PRESETS
from pixrs.specification.samplers import SAMPLERS
from pixrs.specification.types import Lens, Priors, Spec
from pixrs.support.text import listing

POLYTOPE_PRESET = "calibrated"
"""What a preset of the posterior sampler falls back on where a polytope is needed."""

_GALAXY = ("center_error", "light", "kinematics", "anisotropy", "flux", "magnification")
_ERRORS = ("position_error", "error", "delay_covariance")
_WALLS = ("velocity_dispersion", "stellar_map", "constraints", "tolerance", "position")
_CLUSTER = ("members", "map_center", "z as a distribution")
_PRIORS = ("symmetric", "shear", "priors", "elongation")
_UNUSED = {
    "galaxy": (*_WALLS, *_PRIORS, *_CLUSTER),
    "cluster": (*_WALLS, *_PRIORS, *_GALAXY, "population"),
    "polytope": (*_ERRORS, *_GALAXY, *_CLUSTER, "population"),
}
_INSTEAD = {
    "velocity_dispersion": 'Give a dispersion under "kinematics".',
    "tolerance": 'Give "position_error".',
    "members": 'The preset "cluster" uses members.',
    "z as a distribution": "The median redshift is used.",
    "kinematics": 'The preset "galaxy" uses kinematics.',
}


def suited_preset(spec: Spec) -> str:
    """The spec's preset, or the nearest one that its sampler can run."""
    if spec.is_posterior == (PRESETS[spec.preset].layout is not None):
        return spec.preset
    if not spec.is_posterior:
        return POLYTOPE_PRESET
    return "cluster" if any(map(_is_cluster, spec.lenses)) else "galaxy"


def _is_cluster(lens: Lens) -> bool:
    images = np.vstack([positions(source, lens.center) for source in lens.sources])
    return bool(lens.members) or is_cluster(images)


def unhonoured(spec: Spec, preset: str) -> Iterator[str]:
    """Warnings for the keys of a spec that go unused under a preset, or are read another way."""
    user = f'the preset "{preset}"' if spec.is_posterior else SAMPLERS[spec.sampler].title
    unused, lenses = _UNUSED[preset if spec.is_posterior else "polytope"], defaultdict(list)
    for name, lens in zip(spec.lens_names, spec.lenses, strict=True):
        used = {*_keys_in_use(lens), *(["population"] if spec.population else [])}
        lenses[tuple(key for key in unused if key in used)].append(name)
    for keys, names in lenses.items():
        if keys:
            advice = "".join(f" {_INSTEAD[key]}" for key in keys if key in _INSTEAD)
            yield f"{listing(names)}: {user} does not use {listing(keys)}.{advice}"
    soft = [key for lens in spec.lenses for key in _soft_keys(lens)]
    if soft and not spec.is_posterior:
        keys_named = listing(dict.fromkeys(soft))
        yield f"With {user}, the central 68 % of {keys_named} is taken as a hard limit."


def _keys_in_use(lens: Lens) -> Iterator[str]:
    given = lens.given()
    images = [image for source in lens.sources for image in source.images]
    for node in (lens, *lens.sources, *images):
        yield from (k for k, value in node.given().items() if value and k not in _BY_VALUE)
    if vars(lens.priors) | {"note": None} != vars(Priors.derived()):
        yield "priors"
    if "shear" in given and (not lens.shear or lens.shear.angle is not None or _is_bound(lens)):
        yield "shear"
    if any(lens.map_center):
        yield "map_center"
    if any(source.z_prior or not law(source.z).fixed for source in lens.sources):
        yield "z as a distribution"


_BY_VALUE = ("priors", "shear", "map_center")


def _is_bound(lens: Lens) -> bool:
    return lens.shear is not None and lens.shear.given().get("max", 1) < 1


def _soft_keys(lens: Lens) -> Iterator[str]:
    if isinstance(lens.external_convergence, Law):
        yield "external_convergence"
    masses = (*lens.point_masses, *lens.isothermal_spheres)
    if any(isinstance(mass.einstein_radius, Law) for mass in masses):
        yield "einstein_radius"
