"""From the rows of a table to the lenses, sources and images of a lens file."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.headings import Role
from pixrs.formats.tables.placing import Point, place
from pixrs.formats.tables.table import Row
from pixrs.formats.tables.timing import delays_of
from pixrs.specification import limits
from pixrs.specification.problems import KeyPath
from pixrs.support.text import listing, printable, shown

_CENTER = re.compile(
    r"(?i)g|gal|bcg|deflector|lens|(?:(?:lens|lensing|main)[ _]?)?(?:galaxy|cent(?:re|er))"
    r"(?:[ _]g)?|lens[ _]g|g \(.*\)"
)
_GALAXY = re.compile(r"(?i)(?:g|gal|galaxy|lens)[ _]?(\d|x|'|′)|sat(?:ellite)?|companion")
_NO_IMAGE = re.compile(r"(?i)(?:grand )?totals?|sum|mean|average|median|source")
_NUMBERED = re.compile(r"(\d+)(?:[.,_-]\w+|[a-zA-Z])\d*")  # 1.2 or 1b: source, then image
_SAME_REDSHIFT = 0.01
_CLUSTER_RADIUS = 8.0  # arcsec
# A cluster is lumpy and has a flat core, unlike the galaxies that the priors describe.
_CLUSTER = {"pixrad": 10, "symmetric": False, "priors": {"min_steepness": 0.0, "ring_slope": None}}


class Given(NamedTuple):
    """What the user states beside the table."""

    z_lens: float | None
    z_source: float | None
    center: Point | None
    name: str | None


def _grouped(rows: Iterable[Row], key: Callable[[Row], str]) -> dict[str, list[Row]]:
    """Rows by their key. An empty key, as under a merged cell, repeats the one above."""
    groups, last = defaultdict(list), ""
    for row in rows:
        last = key(row) or last
        groups[last].append(row)
    return groups


class Assembler:
    """Gathers the data of a lens file, the line of each part, and what had to be assumed."""

    def __init__(self, columns: Columns, given: Given) -> None:
        self.columns, self.given, self.problems = columns, given, columns.problems
        self.lines: dict[KeyPath, str] = {}
        self.notes: list[str] = list(columns.table.notes)
        self.doubts: list[str] = list(columns.table.doubts)

    def say(self, note: str) -> None:
        self.notes.append(note)

    def name(self, row: Row) -> str:
        """The row's name, without any mark of a footnote."""
        return re.sub(
            r"(?i)^image (?=\S)|(?<=\w)([*†‡]+|\^\w)$", "", self.columns.text(row, Role.IMAGE)
        )

    def is_center(self, row: Row) -> bool:
        labels = (self.name(row), self.columns.text(row, Role.SOURCE))
        kind = self.columns.text(row, Role.PARITY)
        return any(map(_CENTER.fullmatch, labels)) or bool(kind[1:] and _CENTER.fullmatch(kind))

    def lenses(self) -> list[dict[str, Any]]:
        columns = self.columns
        rows = [row for row in columns.table.rows if not _NO_IMAGE.fullmatch(self.name(row))]
        if left := [
            name for name in map(self.name, columns.table.rows) if _NO_IMAGE.fullmatch(name)
        ]:
            self.say(f"The row {listing(left)} is no image, and was left out.")
        if Role.SOURCE in columns and Role.LENS not in columns:
            # Systems that each have a galaxy are lenses, not sources.
            systems = _grouped(rows, lambda row: columns.text(row, Role.SOURCE)).values()
            if all(any(map(self.is_center, each)) and each[1:] for each in systems):
                columns.index[Role.LENS] = columns.index.pop(Role.SOURCE)
                columns.read.discard(Role.SOURCE)
        groups = _grouped(rows, lambda row: columns.text(row, Role.LENS))
        if len(groups) > limits.MAX_LENSES:
            self.problems.stop("", f"there are over the limit of {limits.MAX_LENSES:,} lenses")
        if len(groups) > 1 and self.given.center:
            self.problems.stop("", "one centre cannot serve several lenses; give each a row G")
        return [
            self.lens(name or self.given.name, members, ("lenses", i))
            for i, (name, members) in enumerate(groups.items())
        ]

    def galaxy_and_images(self, rows: list[Row]) -> tuple[Row | None, list[Row]]:
        centers = [row for row in rows if self.is_center(row)]
        others = [row for row in rows if _GALAXY.fullmatch(self.name(row))]
        if any(re.fullmatch(r"(?i)f\d", self.name(row)) for row in rows):
            others = []  # G1 then follows F1, as an image
        centers = [row for row in centers if row not in others] or centers[:1]
        centers = centers or [row for row in others if self.name(row).endswith("1")]
        if len(centers) > 1:
            fault = f"is a second lens centre, after {centers[0].place}; keep one of them"
            self.problems.add(centers[1].place, fault)
        if left := [self.name(row) for row in others if row not in centers]:
            self.doubts.append(
                f"{listing(left)} was taken for another galaxy, and left out. To model it, add it "
                'to "point_masses" or "isothermal_spheres".'
            )
        skipped = {row.place for row in centers + others}
        return next(iter(centers), None), [row for row in rows if row.place not in skipped]

    def lens(self, name: str | None, rows: list[Row], path: KeyPath) -> dict[str, Any]:
        columns = self.columns
        if len(rows) > limits.MAX_IMAGES + 1:
            fault = f"a lens has {len(rows):,} images, over the limit of {limits.MAX_IMAGES:,}"
            self.problems.stop("", fault)
        galaxy, images = self.galaxy_and_images(rows)
        positions, sky_center = place(columns, images, galaxy, self.given.center, self.say)
        at = dict(zip((row.place for row in images), positions, strict=True))
        for row in images:
            if at[row.place] == (0, 0) and not galaxy:
                self.problems.add(
                    row.place,
                    "this image sits on the lens centre. If positions are measured from it, add a "
                    "row called G with the position of the lens galaxy",
                )

        stated = [(row, columns.redshift(row, Role.Z_LENS)) for row in rows]
        systems = self.systems(images)
        z = columns.redshift(galaxy, Role.Z) if galaxy else None
        if galaxy and all(z != columns.redshift(row, Role.Z) for row in images):
            stated.append((galaxy, z))
        z_lens = self.redshift(stated, "the lens", "lens", self.given.z_lens, overrule=True)

        lens: dict[str, Any] = {"name": name, "z_lens": z_lens}
        if sky_center:
            lens["center"] = dict(zip(("ra", "dec"), sky_center, strict=True))
        if positions and sum(math.hypot(*p) for p in positions) / len(positions) > _CLUSTER_RADIUS:
            lens |= _CLUSTER
            self.say(
                "At this size it is a cluster: it got a finer map, no symmetry, and any slope."
            )
        lens["sources"] = [
            self.source(label, members, at, (*path, "sources", i), alone=len(systems) == 1)
            for i, (label, members) in enumerate(systems.items())
        ]
        return lens

    def systems(self, images: list[Row]) -> dict[str, list[Row]]:
        """The images of each source, by its name."""
        columns = self.columns
        numbered = {row.place: _NUMBERED.fullmatch(self.name(row)) for row in images}
        if Role.SOURCE in columns:
            groups = _grouped(images, lambda row: columns.text(row, Role.SOURCE))
        elif all(numbered.values()):
            labels = {place: match[1] for place, match in numbered.items() if match}
            groups = _grouped(images, lambda row: labels[row.place])
            if len(groups) > 1:
                self.say("Images were grouped into sources by the number that starts each name.")
        else:
            zs = [columns.redshift(row, Role.Z) for row in images]
            counts = Counter(filter(None, zs))
            groups = {"": images}
            if len(counts) > 1 and min(counts.values()) > 1 and all(zs):
                groups = _grouped(images, lambda row: f"z = {columns.redshift(row, Role.Z):g}")
                self.say("Images were grouped into sources by their redshifts.")
        if single := [label for label, members in groups.items() if len(members) < 2]:
            if len(single) == len(groups):
                self.problems.stop("", "no source has two images; give each image a row")
            self.doubts.append(f"The source {listing(single)} has one image, and was left out.")
        return {label: members for label, members in groups.items() if len(members) > 1}

    def redshift(
        self,
        stated: list[tuple[Row, float | None]],
        whose: str,
        option: str,
        given: float | None,
        *,
        overrule: bool,
    ) -> float:
        known = [(row, z) for row, z in stated if z is not None]
        if not known:
            if given is None:
                how = f"--z-{option} (z_{option}= in Python), or a column z_{option}"
                self.problems.add("", f"{whose} has no redshift; give it with {how}")
            return given or math.nan
        first, z = known[0]
        for row, other in known:
            if abs(other - z) > _SAME_REDSHIFT:
                fault = f"the redshift of {whose} is {other:g} here, but {z:g} in {first.place}"
                self.problems.add(row.place, fault + ("; give it once" if option == "lens" else ""))
        if given and given != z:
            used, other = (given, z) if overrule else (z, given)
            (self.doubts if overrule else self.notes).append(
                f"The table and the option differ on the redshift of {whose}: {used:g} was used, "
                f"not {other:g}."
            )
            return used
        return z

    def source(
        self, label: str, rows: list[Row], at: dict[str, Point], path: KeyPath, *, alone: bool
    ) -> dict[str, Any]:
        columns = self.columns
        whose = "the source" if alone else f"the source {shown(label)}"
        stated = [(row, columns.redshift(row, Role.Z)) for row in rows]
        z = self.redshift(stated, whose, "source", self.given.z_source, overrule=alone)
        if not alone and self.given.z_source and not any(z for _, z in stated):
            self.doubts.append(f"The source {printable(label)} was put at the z given, {z:g}.")

        names = {row.place: self.name(row) or str(i) for i, row in enumerate(rows, 1)}
        ranks = [columns.measure(row, Role.ORDER) for row in rows]
        is_listed = all(ranks) and len(set(ranks)) == len(rows)
        if is_listed:
            rows = sorted(rows, key=lambda row: columns.measure(row, Role.ORDER) or (0,))
        elif any(ranks):
            self.problems.add(rows[0].place, f"the order must rank every image of {whose} once")

        images = []
        innermost = min(rows, key=lambda row: math.hypot(*at[row.place]))
        for i, (row, parity) in enumerate(zip(rows, columns.parities(rows), strict=True)):
            if parity == "+":
                parity = None if row is innermost and len(rows) % 2 else "min"
            x, y = at[row.place]
            images.append({"name": names[row.place], "x": x, "y": y, "parity": parity})
            self.lines[*path, "images", i] = row.place
        by_name = {names[row.place]: row for row in rows}
        source = {"name": label or None, "z": z, "images": images}
        source |= {"delays": delays_of(columns, by_name, self.say, self.doubts.append) or None}
        return _stated(source | {"order": None if is_listed else "auto"})


def _stated(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
