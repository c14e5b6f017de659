"""Which images belong to one source, and how sure that is."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from pixrs.formats.tables import names as named
from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.headings import Role
from pixrs.formats.tables.redshifts import SAME_REDSHIFT, exact_in
from pixrs.formats.tables.table import Point, Row
from pixrs.support.text import listing, normal_key, printable, shown
from pixrs.support.wording import counted

WAYS = ("name", "prefix", "blocks", "redshift", "none")
_OPTION = f"--group-by (group_by= in Python) takes {', '.join(WAYS)} or a column's heading."
_USUAL_IMAGES, _MOST_IMAGES = 5, 7  # of a source: a quad with its core, and a rare one in a cluster
_CLOSE = 0.05  # of a source's span


class Image(NamedTuple):
    """A row that is an image."""

    row: Row
    name: str  # empty if it has none
    at: Point


class _Grouping(NamedTuple):
    labels: Sequence[str]
    how: str
    doubt: str = ""
    names_serve: bool = True  # for the images too


def filled(cells: Iterable[str]) -> list[str]:
    """An empty cell, as under a merged one, repeats the one above."""
    last = ""
    return [last := cell or last for cell in cells]


def group(columns: Columns, images: list[Image], way: str | None) -> dict[str, list[Image]]:
    """The images of each source that has two or more, by its name. Says how they were found."""
    evidence = _Evidence(columns, images)
    found = evidence.as_asked(way) if way else evidence.likeliest()
    sources = defaultdict(list)
    for label, image in zip(found.labels, images, strict=True):
        sources[label].append(image if found.names_serve else image._replace(name=""))
    kept = {label: members for label, members in sources.items() if len(members) > 1}
    if not kept:
        fault = f"no source has two images when they are grouped {found.how}. {_OPTION}"
        columns.problems.stop("", fault if images[1:] else "no source has two images; add a row")

    remarks, sizes = columns.remarks, sorted({len(members) for members in kept.values()})
    said = f"All {len(images)} images were taken to be of one source."
    if len(sources) > 1:
        each = f"{sizes[0]} to {sizes[-1]}" if sizes[1:] else f"{sizes[0]}"
        said = (
            f"Images were grouped {found.how} into {counted(len(kept), 'source')} of {each} "
            f"images: {listing(kept, most=8)}."
        )
    remarks.say(said)
    if found.doubt:
        remarks.doubt(f"The grouping into sources is a guess: {found.doubt}. {_OPTION}")
    if single := [label for label in sources if label not in kept]:
        remarks.doubt(f"The source {listing(single)} has one image, and was left out.")
    most = _MOST_IMAGES if len(sources) > 1 or way else _USUAL_IMAGES
    if odd := [(label, each) for label, each in kept.items() if _is_unlikely(each, most)]:
        which = listing(f"{label or 'one source'} ({len(each)} images)" for label, each in odd)
        remarks.doubt(f"This is unlikely, and may be several sources merged: {which}. {_OPTION}")
    if len(sources) > 1:
        return {label: _with_own_names(columns, each) for label, each in kept.items()}
    return kept


def _is_unlikely(images: list[Image], most: int) -> bool:
    """Whether there are too many, or all come in close pairs, as two knots would."""
    if not 4 <= len(images) <= most:
        return len(images) > most
    gaps = [sorted(math.dist(a.at, b.at) for b in images) for a in images]
    return all(gap[1] < _CLOSE * gap[-1] for gap in gaps)


def _with_own_names(columns: Columns, images: list[Image]) -> list[Image]:
    """A spreadsheet turns 1.10 into a second 1.1, and lists kept by hand repeat a name."""
    seen, renamed = Counter[str](), []
    for image in images:
        seen[image.name] += 1
        if image.name and seen[image.name] > 1:
            image = image._replace(name=f"{image.name} ({seen[image.name]})")
            columns.remarks.doubt(
                f"The name in {image.row.place} repeats, so it became {shown(image.name)}."
            )
        renamed.append(image)
    return renamed


def _numbered(keys: Sequence[Hashable]) -> list[str]:
    numbers = {key: str(i) for i, key in enumerate(dict.fromkeys(keys), 1)}
    return [numbers[key] for key in keys]


def _shared(labels: Sequence[Hashable]) -> float:
    """The share of the labels that are not alone."""
    return sum(count for count in Counter(labels).values() if count > 1) / len(labels)


class _Evidence:
    """Each method is one way to group; None means that the table does not bear it out."""

    def __init__(self, columns: Columns, images: list[Image]) -> None:
        self.columns, self.rows = columns, [image.row for image in images]
        self.names = [image.name for image in images]
        self.points = [image.at for image in images]
        self.redshifts = [exact_in(columns, row) for row in self.rows]
        self.blocks = _numbered([row.block for row in self.rows])
        self.is_few = len(images) <= _USUAL_IMAGES and not columns.table.only_images

    def likeliest(self) -> _Grouping:
        return (
            self.by_column()
            or self.by_repeats()
            or self.by_stems()
            or self.by_blocks()
            or self.by_redshifts()
            or self.by_restarts()
            or self.as_one()
        )

    def as_asked(self, way: str) -> _Grouping:
        columns, word = self.columns, normal_key(way)
        headings = [normal_key(heading.text) for heading in columns.headings]
        if word in ("name", "prefix") and all(self.names):
            if word == "prefix":
                return _Grouping(list(map(named.first_part, self.names)), "by their names' starts")
            if _shared(self.names) > 0.5:
                return _Grouping(self.names, "by their names", names_serve=False)
            return _Grouping([named.stem(name) or name for name in self.names], "by their names")
        if word in headings:
            i = headings.index(word)
            columns.read.add(i)
            labels = filled(row.cells[i] for row in self.rows)
            how = f"by the column {shown(columns.headings[i].text)}"
            return _Grouping(labels, how, names_serve=i != columns.index.get(Role.IMAGE))
        if word == "blocks":
            return _Grouping(self.blocks, "by the blank lines between them")
        if word == "redshift":
            return _Grouping(self.redshift_labels(), "by their redshifts")
        if word == "none":
            return _Grouping([""] * len(self.rows), "as one")
        texts = listing(heading.text for heading in columns.headings)
        fault = f"cannot group by {shown(way)}, as the columns are {texts}. {_OPTION}"
        columns.problems.stop("", fault)

    def suits_redshifts(self, labels: Sequence[str]) -> bool:
        first: dict[str, float] = {}
        known = ((label, z) for label, z in zip(labels, self.redshifts, strict=True) if z)
        return all(abs(first.setdefault(label, z) - z) <= SAME_REDSHIFT for label, z in known)

    def by_column(self) -> _Grouping | None:
        columns = self.columns
        roles = [role for role in (Role.SOURCE, Role.KNOT) if role in columns]
        if not roles:
            return None
        systems = filled(columns.text(row, Role.SOURCE) for row in self.rows)
        knots = [columns.text(row, Role.KNOT) for row in self.rows]
        if not self.is_few and Role.SOURCE not in columns and all(map(named.stem, self.names)):
            systems = list(map(named.first_part, self.names))
        labels = [".".join(filter(None, pair)) for pair in zip(systems, knots, strict=True)]
        if not _shared(labels):  # The knots are the images.
            labels, roles = systems, roles[:1]
        how = f"by the column {' and '.join(shown(columns[role].text) for role in roles)}"
        # A column of systems may stand beside names that tell their knots apart.
        if all(map(named.stem, self.names)) and any(len(named.parts(n)) > 2 for n in self.names):
            stems = named.stems(self.names, self.points).labels
            pairs = list(zip(labels, stems, strict=True))
            if len({*labels}) < len({*pairs}) == len({*stems}) and _shared(stems) > 0.8:
                return _Grouping(stems, "by their names", f"names part the sources found {how}")
        return _Grouping(labels, how)

    def by_repeats(self) -> _Grouping | None:
        """Each image bears the name of its source."""
        names, columns = self.names, self.columns
        if not all(names):
            return None
        found = _Grouping(names, "by the names that repeat", names_serve=False)
        if columns.table.only_images:
            return found if _shared(names) > 0.5 or not any(map(named.stem, names)) else None
        is_of_images = columns[Role.IMAGE].role is Role.IMAGE
        if _shared(names) <= 0.5 or (is_of_images and len({*names}) == 1):
            return None
        if len(list(groupby(names))) == len({*names}):
            return found
        if is_of_images or not self.suits_redshifts(names) or self.by_blocks():
            return None
        if len({*self.redshifts} - {None}) > 1:
            return found
        is_letters = all(len(name) == 1 and name.isalpha() for name in names)
        return None if is_letters else found._replace(doubt="the names may be those of images")

    def by_stems(self) -> _Grouping | None:
        names, is_sure = self.names, self.columns.table.only_images
        if not all(names) or _shared(names) > 0.5:
            return None
        labels, doubts = named.stems(names, self.points)
        is_sure = is_sure or sum(map(named.is_numbered, names)) > len(names) / 2
        if not is_sure:
            # A1, A2, B and C are a quad, and A1, A2, B1 and B2 may well be one.
            one_redshift = self.suits_redshifts([""] * len(names))
            if _shared(labels) < 0.8 or len({*labels}) == 1 or not self.suits_redshifts(labels):
                return None
            if self.is_few and one_redshift and not doubts:
                return None
            if _numbered(labels) not in (self.blocks, _numbered(self.redshifts)):
                doubts.append(f"{shown(names[0])} was read as an image of {shown(labels[0])}")
        return _Grouping(labels, "by their names", listing(doubts, most=4))

    def by_blocks(self) -> _Grouping | None:
        blocks = self.blocks
        if len({*blocks}) == 1 or _shared(blocks) < 0.7:
            return None
        one_redshift = self.suits_redshifts([""] * len(blocks))
        if self.is_few and one_redshift and all(self.names) and not _shared(self.names):
            return None  # a stray blank line in a quad
        if not self.suits_redshifts(blocks):
            return None
        doubt = "a blank line may mean nothing" if one_redshift and self.is_few else ""
        if not one_redshift and _shared(blocks) < 1 and all(self.redshifts):
            doubt = "a blank line may mean nothing"
        return _Grouping(blocks, "by the blank lines between them", doubt)

    def redshift_labels(self) -> list[str]:
        return filled(f"z = {z:g}" if z else "" for z in self.redshifts)

    def by_redshifts(self) -> _Grouping | None:
        labels, known = self.redshift_labels(), [z for z in self.redshifts if z]
        # It stands in every row, or in the first of each source.
        is_whole = all(self.redshifts) or (labels[0] and not _shared(known))
        if not is_whole or _shared(labels) < 0.8 or self.suits_redshifts([""] * len(labels)):
            return None
        if _shared(list(zip(labels, self.names, strict=True))) and all(self.names):
            return None
        return _Grouping(labels, "by their redshifts", "two sources may share a redshift")

    def by_restarts(self) -> _Grouping | None:
        """A, B, C, A, B: a name that comes again starts another source."""
        names = self.names
        if not all(names) or _shared(names) <= 0.5 or any(a == b for a, b in pairwise(names)):
            return None
        labels, seen, number = [], set[str](), 1
        for name in names:
            if name in seen:
                number, seen = number + 1, set()
            seen.add(name)
            labels.append(str(number))
        doubt = "a name that comes again was taken to start another source"
        return _Grouping(labels, "by their order", doubt)

    def as_one(self) -> _Grouping:
        stems, doubt = [named.stem(name) for name in self.names], ""
        if all(stems) and len({*stems}) > 1 and _shared(stems) == 1:
            doubt = f"by their names, {printable(stems[0])} may be one of several"
        elif len({*self.blocks}) > 1 and _shared(self.blocks) == 1:
            self.columns.remarks.say("If the blank lines part sources, give --group-by blocks.")
        return _Grouping([""] * len(self.rows), "as one", doubt)
