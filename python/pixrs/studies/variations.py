"""The reasonable changes to a fit that `sensitivity` tries."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from pixrs.analysis.shifts import LEFT_OUT
from pixrs.specification import Lens, ResolvedLens, ResolvedSpec, Spec
from pixrs.specification.honoured import POLYTOPE_PRESET
from pixrs.specification.presets import paper_maprad
from pixrs.specification.samplers import SAMPLERS
from pixrs.studies.galaxy_variations import VARIATIONS

_COARSEST = 4  # pixrad


@dataclass(frozen=True)
class Change:
    setting: str
    description: str
    make: Callable[[], Spec]
    """The changed spec. It raises `SpecError` if the change cannot be made."""


Edit = Callable[[ResolvedLens], dict[str, Any]]
"""The keys to change in a lens: none if the change does not apply to it."""


def _maprad(factor: float) -> Edit:
    def edit(lens: ResolvedLens) -> dict[str, Any]:
        # The paper's map is the smallest that anyone uses.
        least = max(paper_maprad(s.radii.min(), s.radii.max(), lens.pixrad) for s in lens.sources)
        radius = max(factor * lens.maprad, min(float(least), lens.maprad))
        return {} if lens.constraints else {"maprad": radius}

    return edit


def _pixrad(step: int) -> Edit:
    # A user's own constraints are written for one grid.
    return lambda lens: (
        {} if lens.constraints or lens.pixrad + step < _COARSEST else {"pixrad": lens.pixrad + step}
    )


def _prior(key: str, change: Callable[[Any], Any]) -> Edit:
    def edit(lens: ResolvedLens) -> dict[str, Any]:
        value = getattr(lens.priors, key)
        return {} if value is None else {"priors": lens.priors.replace(**{key: change(value)})}

    return edit


def _min_steepness(step: float) -> Edit:
    edit = _prior("min_steepness", lambda slope: max(slope + step, 0))
    return lambda lens: {} if lens.priors.ring_slope else edit(lens)


def _ring_slope(shallow: float, steep: float) -> Edit:
    return _prior("ring_slope", lambda ends: (max(ends[0] + shallow, 0), max(ends[1] + steep, 0)))


def _shear(factor: float) -> Edit:
    return lambda lens: (
        {"shear": lens.shear.replace(max=min(factor * lens.shear.max, 1))} if lens.shear else {}
    )


_EDITS: list[tuple[str, str, Edit]] = [
    ("maprad", "map radius × 0.8", _maprad(0.8)),
    ("maprad", "map radius × 1.25", _maprad(1.25)),
    ("pixrad", "pixrad − 2", _pixrad(-2)),
    ("pixrad", "pixrad + 2", _pixrad(2)),
    ("smoothing", "smoothing as in the paper", _prior("smoothing", lambda _: "paper")),
    ("smoothing", "smoothing as in PixeLens", _prior("smoothing", lambda _: "pixelens")),
    ("steepness", "min_steepness − 0.25", _min_steepness(-0.25)),
    ("steepness", "min_steepness + 0.25", _min_steepness(0.25)),
    ("steepness", "ring_slope − 0.1", _ring_slope(-0.1, -0.1)),
    ("steepness", "ring_slope + 0.1", _ring_slope(0.1, 0.1)),
    ("steepness", "ring_slope 0.1 wider each way", _ring_slope(-0.1, 0.1)),
    ("cone", "gradient cone × 2/3", _prior("gradient_cone", lambda cone: cone * 2 / 3)),
    ("cone", "gradient cone × 4/3", _prior("gradient_cone", lambda cone: min(cone * 4 / 3, 90))),
    ("elongation", "elongation ε ÷ 4", _prior("elongation", lambda limit: limit / 4)),
    ("elongation", "elongation ε × 2", _prior("elongation", lambda limit: min(2 * limit, 1))),
    ("shear", "shear bound × 2/3", _shear(2 / 3)),
    ("shear", "shear bound × 1.5", _shear(1.5)),
    ("shear", "free shear where there is none", lambda lens: {} if lens.shear else {"shear": {}}),
    ("symmetry", "no symmetry", lambda _: {"symmetric": False}),
    ("symmetry", "symmetry", lambda _: {"symmetric": True}),
]
_OF_THE_MAP = ("maprad", "pixrad")
SETTINGS = (*dict.fromkeys(row[0] for row in (*_EDITS, *VARIATIONS)), "preset", "sampler", LEFT_OUT)


def changes(given: Spec, spec: ResolvedSpec) -> Iterator[Change]:
    """Each change that may apply to `spec`, which is `given` with its defaults filled in."""
    if spec.preset == "galaxy":
        # Its map is drawn after H0 is, so the pixels are not worth a refit.
        for setting, description, vary in VARIATIONS:
            yield Change(setting, description, partial(vary, spec))
    elif spec.is_posterior:
        for setting, description, edit in (row for row in _EDITS if row[0] in _OF_THE_MAP):
            yield Change(setting, description, partial(_edited, spec, edit))
    else:
        yield from _of_a_polytope(given, spec)
    for lens in spec.lenses:
        rest = tuple(kept for kept in spec.lenses if kept is not lens)
        if any(kept.has_measured_delay for kept in rest):
            yield Change(LEFT_OUT, f"without {lens.name}", partial(spec.replace, lenses=rest))


def _of_a_polytope(given: Spec, spec: ResolvedSpec) -> Iterator[Change]:
    for setting, description, edit in _EDITS:
        yield Change(setting, description, partial(_edited, spec, edit))
    # The paper's preset is no reasonable change from a better one: it is known to be biased.
    for preset in {POLYTOPE_PRESET} - {spec.preset}:
        yield Change("preset", f"the {preset} preset", partial(given.replace, preset=preset))
    for other, entry in SAMPLERS.items():
        if other != spec.sampler and entry.on_polytope:
            yield Change("sampler", f"the {other} sampler", partial(spec.replace, sampler=other))


def _edited(spec: ResolvedSpec, edit: Edit) -> Spec:
    lenses: list[Lens] = [lens.replace(**edit(lens)) for lens in spec.lenses]
    return spec.replace(lenses=lenses)
