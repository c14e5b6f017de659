"""The reasonable changes to what the preset "galaxy" assumes."""

from collections.abc import Callable
from typing import Any

from pixrs.specification import ResolvedLens, ResolvedSpec, Spec
from pixrs.specification.distributions import shifted
from pixrs.specification.galaxy_keys import Population

Variation = Callable[[ResolvedSpec], Spec]


def _population(edit: Callable[[Population], dict[str, Any]]) -> Variation:
    def vary(spec: ResolvedSpec) -> Spec:
        assert spec.population is not None
        return spec.replace(population=spec.population.replace(**edit(spec.population)))

    return vary


def _wider(factor: float, *keys: str) -> Variation:
    return _population(lambda now: {key: factor * getattr(now, key) for key in keys})


def _mean_slope(step: float) -> Variation:
    return _population(lambda now: {"mean_slope": shifted(now.mean_slope, step)})


def _lenses(edit: Callable[[ResolvedLens], dict[str, Any]]) -> Variation:
    return lambda spec: spec.replace(lenses=[lens.replace(**edit(lens)) for lens in spec.lenses])


def _anisotropy(step: float) -> Variation:
    def edit(lens: ResolvedLens) -> dict[str, Any]:
        if not lens.kinematics or lens.anisotropy is None:
            return {}
        # Osipkov and Merritt's orbits have no one β to move, so constant ones take their place.
        return {"anisotropy": {"beta": shifted(lens.anisotropy.beta or (0.0, 0.0), step)}}

    return _lenses(edit)


VARIATIONS: list[tuple[str, str, Variation]] = [
    ("steepness", "mean slope − 0.08", _mean_slope(-0.08)),
    ("steepness", "mean slope + 0.08", _mean_slope(0.08)),
    ("steepness", "scatter of the slopes × 1.5", _wider(1.5, "scatter")),
    ("profile", "curvature × 2", _wider(2, "curvature")),
    ("profile", "own sheet × 3", _wider(3, "sheet")),
    ("shape", "ellipticity × 1.5", _wider(1.5, "ellipticity")),
    (
        "shape",
        "twist, lopsidedness, boxiness ÷ 2",
        _wider(0.5, "twist", "lopsidedness", "boxiness"),
    ),
    ("shape", "twist, lopsidedness, boxiness × 2", _wider(2, "twist", "lopsidedness", "boxiness")),
    ("shear", "shear × 2", _wider(2, "shear")),
    ("anisotropy", "β − 0.2", _anisotropy(-0.2)),
    ("anisotropy", "β + 0.2", _anisotropy(0.2)),
    ("center", "center_error × 3", _lenses(lambda x: {"center_error": 3 * (x.center_error or 0)})),
    (
        "convergence",
        "external convergence + 0.025",
        _lenses(
            lambda x: {"external_convergence": shifted(x.external_convergence or (0, 0), 0.025)}
        ),
    ),
]
