"""Filling in every default."""

from pixrs.spec.presets import PRESETS
from pixrs.spec.resolved import *  # noqa: F403
from pixrs.spec.types import Spec


def resolve(spec: Spec) -> ResolvedSpec:
    """The spec with every default filled in."""
    lenses = []
    for name, lens in zip(spec.lens_names, spec.lenses):
        sources = []
        for k, s in enumerate(lens.sources, 1):
            n = len(s.images)
            images = tuple(
                ResolvedImage.derived(m, name=s.image_names[i], parity=m.parity or ("min" if i < n / 2 else "saddle"))
                for i, m in enumerate(s.images)
            )
            sources.append(ResolvedSource.derived(s, name=s.name or str(k), images=images))
        rule = PRESETS[spec.preset].maprad
        maprad = lens.maprad or max(float(rule(s.radii.min(), s.radii.max(), lens.pixrad)) for s in sources)
        lenses.append(ResolvedLens.derived(lens, name=name, maprad=maprad, sources=tuple(sources)))
    return ResolvedSpec.derived(spec, lenses=tuple(lenses), cosmology=spec.cosmology.completed())
