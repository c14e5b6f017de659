"""A small set of a lens's constraints that no model meets, and its description."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

from pixrs.constraints.assembly import HUBBLE_KINDS, LensProgram
from pixrs.constraints.priors import NON_NEGATIVE
from pixrs.constraints.rows import Constraint
from pixrs.diagnosis.trials import Trials
from pixrs.specification import ResolvedLens
from pixrs.specification.node import Node
from pixrs.support.text import listing

# Groups to try dropping, in turn; None leaves a constraint for later. Coarse groups go first,
# since one trial settles many constraints, and data before priors, to point at few images.
_GROUPINGS: tuple[Callable[[Constraint], Hashable | None], ...] = (
    lambda c: c.source,
    lambda c: None if c.source is None else c.kind,
    lambda c: None if c.source is None else (c.source, c.kind, c.label),
    lambda c: None if c.kind == NON_NEGATIVE else (c.source, c.kind, c.label),
)
_MOST_SOURCES = 3  # that are described in full, so that the answer fits on a screen
_DATA = {
    "images": ("the position of image", "the positions of images"),
    "order": ("the arrival order", "the arrival order"),
    "delays": ("the delay", "the delays"),
    "parity": ("the parity of image", "the parities of images"),
    "elongation": ('the "elongation" of image', 'the "elongation" of images'),
    "position": ('the "position" box', ""),
}


def find_conflict(program: LensProgram, trials: Trials) -> LensProgram:
    """Drop all that can be dropped with the rest still failing. Time up, the set is just larger."""
    program = program.without(lambda c: c.kind in HUBBLE_KINDS)
    needed: set[frozenset[Constraint]] = set()
    for grouping in _GROUPINGS:
        groups = defaultdict(set)
        for constraint in program.constraints:
            if (key := grouping(constraint)) is not None:
                groups[key].add(constraint)
        for group in reversed(groups.values()):
            if frozenset(group) in needed:
                continue
            if trials.time_is_up():
                return program
            if trials.surely_fails(smaller := program.without(group.__contains__)):
                program = smaller
            else:
                needed.add(frozenset(group))
    return program


def describe_conflict(conflict: LensProgram) -> Iterator[str]:
    """A phrase for each kind of data of each source, for each prior, and for the map."""
    lens = conflict.unknowns.lens
    labels: dict[tuple[int | None, str], list[str]] = {}
    for constraint in conflict.constraints:
        labels.setdefault((constraint.source, constraint.kind), []).append(constraint.label)
    sources = sorted({source for source, _ in labels if source is not None})
    if len(sources) > _MOST_SOURCES:
        names = listing(lens.sources[source].name for source in sources)
        yield f"the images of {len(sources)} sources, with their order and parities: {names}"
        labels = {key: found for key, found in labels.items() if key[0] is None}
    for (source, kind), found in labels.items():
        names = listing(dict.fromkeys(filter(None, found)))
        if source is not None:
            whose = (
                f"source {listing([lens.sources[source].name])}: " if len(lens.sources) > 1 else ""
            )
            one, several = _DATA[kind]
            yield f"{whose}{several if len(set(found)) > 1 else one} {names}".rstrip()
        elif kind != NON_NEGATIVE:
            yield _setting(lens, kind) + (f" ({names})" if names else "")
    shape = "a symmetric" if lens.symmetric else "an asymmetric"
    yield (
        f"{shape} map of no negative mass, with maprad {lens.maprad:.3g} and pixrad {lens.pixrad}"
        + (", and no shear" if lens.shear is None else "")
    )


def _setting(lens: ResolvedLens, key: str) -> str:
    """A key of the lens file, with its value if that is short."""
    value = getattr(lens.priors, key, None)
    value = getattr(lens, key, None) if value is None else value
    if key in ("stellar_map", "constraints"):
        value = None
    if isinstance(value, Node):
        value = {name: item for name, item in value.to_dict().items() if name != "note"}
    text = re.sub(r"\d+\.\d+", lambda n: f"{float(n[0]):.4g}", json.dumps(value, default=str))
    return f'"{key}": {text}' if value is not None and len(text) < 60 else f'"{key}"'
