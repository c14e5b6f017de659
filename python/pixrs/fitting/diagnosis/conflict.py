"""A small set of a lens's constraints that no model meets, and its description."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

from pixrs.constraints.assembly import HUBBLE_KINDS, LensProgram
from pixrs.constraints.priors import NON_NEGATIVE
from pixrs.constraints.rows import Constraint
from pixrs.fitting.diagnosis.trials import Trials
from pixrs.spec import ResolvedLens
from pixrs.spec.node import Node
from pixrs.spec.text import listing

# Coarse groups go first, because dropping one settles many constraints with one trial.
_GROUPINGS: tuple[Callable[[Constraint], Hashable], ...] = (
    lambda c: c.source,
    lambda c: c.source is not None and c.kind,
    lambda c: c.source is not None and (c.source, c.kind, c.label),
    lambda c: (c.source, c.kind, c.label),
)
_DATA = {
    "images": "the position of image",
    "order": "the arrival order",
    "delays": "the delay",
    "parity": "the parity of image",
    "elongation": 'the limit on "elongation" of image',
    "position": 'the "position" box',
}


def find_conflict(program: LensProgram, trials: Trials) -> LensProgram:
    """Drop all that can be dropped with the rest still failing. Time up, the set is just larger."""
    program = program.without(lambda c: c.kind in HUBBLE_KINDS)
    needed: set[frozenset[Constraint]] = set()
    for grouping in _GROUPINGS:
        groups = defaultdict(set)
        for constraint in program.constraints:
            if constraint.kind != NON_NEGATIVE:
                groups[grouping(constraint)].add(constraint)
        # Data are dropped before priors, which points to the fewest images. The priors that the
        # paper always has come first in a program, and so go last.
        for key, group in reversed(groups.items()):
            if key is None or key is False or frozenset(group) in needed:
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
    labels = defaultdict(list)
    for constraint in conflict.constraints:
        labels[constraint.source, constraint.kind].append(constraint.label)
    for (source, kind), found in labels.items():
        names = listing(dict.fromkeys(filter(None, found)))
        if source is not None:
            whose = f"source {listing([lens.sources[source].name])}: " * (len(lens.sources) > 1)
            yield f"{whose}{_DATA[kind]} {names}".rstrip()
        elif kind != NON_NEGATIVE:
            yield _setting(lens, kind) + f" ({names})" * bool(names)
    shape = "a symmetric" if lens.symmetric else "an asymmetric"
    yield (
        f"{shape} map of no negative mass, with maprad {lens.maprad:.3g} and pixrad {lens.pixrad}"
        + ", and no shear" * (lens.shear is None)
    )


def _setting(lens: ResolvedLens, key: str) -> str:
    """A key of the lens file, with its value if that is short."""
    value = getattr(lens.priors, key, None)
    value = getattr(lens, key, None) if value is None else value
    if isinstance(value, Node):
        value = {name: item for name, item in value.to_dict().items() if name != "note"}
    text = json.dumps(value, default=lambda _: " " * 80)
    return f'"{key}": {text}' if value is not None and len(text) < 60 else f'"{key}"'
