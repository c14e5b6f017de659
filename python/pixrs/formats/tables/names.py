"""The source that an image's name implies: 1.2, 1b, 1.1a, 1a.1, 1.1.1, Kp1 and the like."""

import math
import re
from collections import defaultdict
from statistics import median
from typing import NamedTuple

from pixrs.formats.tables.table import Point

_PART = re.compile(r"\d+|[A-Z]+|[^\W\dA-Z_]+")
_CLUMP = 0.25  # knots of one image span less than this share of what a source's images span


class Stems(NamedTuple):
    """A source for each name."""

    labels: list[str]
    doubts: list[str]


def parts(name: str) -> list[re.Match[str]]:
    """The runs of digits, of capitals and of small letters."""
    return list(_PART.finditer(name[:200]))


def stem(name: str) -> str:
    """The name less its last part; empty if it has only one."""
    found = parts(name)
    return name[: found[-2].end()] if len(found) > 1 else ""


def first_part(name: str) -> str:
    return re.split(r"(?<=\d)(?!\d)|[._ -]", name, maxsplit=1)[0] or name


def is_numbered(name: str) -> bool:
    """Whether it is in a form that is used only for a source and its image, unlike A1."""
    return bool(stem(name) and re.search(r"\d[.,_-]\w|\d ?[^\W\d]|\w\.\w", name))


def _crosswise(name: str) -> str:
    """The name less its last part but one: the source, if the last part is a knot."""
    found = parts(name)
    return name[: found[-2].start()] + "*" + name[found[-2].end() :] if len(found) > 1 else name


def _span(labels: list[str], points: list[Point]) -> float:
    """The typical size of the groups that have two points or more; 0 if most are in none."""
    groups = defaultdict(list)
    for label, point in zip(labels, points, strict=True):
        groups[label].append(point)
    shared = [group for group in groups.values() if group[1:]]
    if 2 * sum(map(len, shared)) <= len(points):
        return 0.0
    return median(max(math.dist(group[0], point) for point in group) for group in shared)


def stems(names: list[str], points: list[Point]) -> Stems:
    """Each name less its last part, unless the positions show that this part is not the image."""
    labels, doubts = [stem(name) or name for name in names], []
    families = defaultdict(list)
    for i, name in enumerate(names):
        families[stem(stem(name))].append(i)
    for members in families.values():
        at, other = [points[i] for i in members], [_crosswise(names[i]) for i in members]
        if 0 < _span([labels[i] for i in members], at) < _CLUMP * _span(other, at):
            twins = [names[i] for i in members if labels[i] == labels[members[0]]][:3]
            doubts.append(f"{', '.join(twins)} and the like lie together, as knots of one image")
            for i, label in zip(members, other, strict=True):
                labels[i] = label

    # 1.3a and 1.3b, beside 1.1 and 1.2, are a split image; SX, beside S1 and S2, is one more.
    groups = defaultdict(list)
    for i, label in enumerate(labels):
        groups[label].append(i)
    for label, members in groups.items():
        parent = stem(label) or (label[:-1] if label == names[members[0]] else "")
        if len(groups.get(parent, ())) < 1 or not stem(names[groups[parent][0]]):
            continue
        own, whole = ([points[i] for i in each] for each in (members, members + groups[parent]))
        if _span([""] * len(own), own) < _CLUMP * _span([""] * len(whole), whole):
            doubts.append(f"{', '.join(names[i] for i in members[:3])} went with source {parent}")
            for i in members:
                labels[i] = parent
    return Stems(labels, doubts)
