"""From the rows of a table to the lenses, sources and images of a lens file."""

import math
import re
from collections import defaultdict
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from pixrs.formats.tables import redshifts
from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.galaxies import Sorted, companions, is_center, name_in, sort_rows
from pixrs.formats.tables.grouping import Image, filled, group
from pixrs.formats.tables.headings import Role
from pixrs.formats.tables.image_data import fluxes, position_errors
from pixrs.formats.tables.members import read_members
from pixrs.formats.tables.placing import Placed, place
from pixrs.formats.tables.table import Point, Row
from pixrs.formats.tables.timing import arrival_times, delay_keys, with_sign_settled
from pixrs.specification import limits
from pixrs.specification.fallback import cluster_settings, is_cluster, spread
from pixrs.specification.presets import PRESETS
from pixrs.specification.problems import KeyPath
from pixrs.specification.values import PARITIES
from pixrs.support.text import listing

_NO_IMAGE = re.compile(r"(?i)(?:grand )?totals?|sum|mean|average|median|source")
_WIDE_CLUSTER, _NO_CLUSTER = 100.0, 200.0  # arcsec: the images' mean distance from their middle


class Given(NamedTuple):
    """What the user states beside the table."""

    z_lens: float | None = None
    z_source: float | None = None
    center: Point | None = None
    name: str | None = None
    preset: str | None = None
    members: Any = None
    group_by: str | None = None


class _Lens(NamedTuple):
    """The rows of one lens, placed and grouped."""

    name: str | None
    rows: list[Row]
    kinds: Sorted
    placed: Placed
    sources: dict[str, list[Image]]

    @property
    def points(self) -> list[list[Point]]:
        return [[image.at for image in images] for images in self.sources.values()]

    @property
    def is_cluster(self) -> bool:
        return is_cluster(np.vstack(self.points))


class Assembler:
    """Gathers the data of a lens file, and the line of each part."""

    def __init__(self, columns: Columns, given: Given) -> None:
        self.columns, self.given, self.problems = columns, given, columns.problems
        self.remarks = columns.remarks
        self.lines: dict[KeyPath, str] = {}
        self.found = [self.find(name or given.name, rows) for name, rows in self.by_lens().items()]
        self.preset = given.preset or self.suited_preset()
        self.is_posterior = PRESETS[self.preset].layout is not None

    def spec(self) -> dict[str, Any]:
        lenses = [self.lens(lens, ("lenses", i)) for i, lens in enumerate(self.found)]
        return {"preset": self.preset, "lenses": lenses}

    def grouped(self, rows: list[Row], role: Role) -> dict[str, list[Row]]:
        groups = defaultdict(list)
        for label, row in zip(filled(self.columns.text(r, role) for r in rows), rows, strict=True):
            groups[label].append(row)
        return groups

    def by_lens(self) -> dict[str, list[Row]]:
        columns, rows, left = self.columns, [], []
        names = [name_in(columns, row) for row in columns.table.rows]
        for name, row in zip(names, columns.table.rows, strict=True):
            if _NO_IMAGE.fullmatch(name) and len({*names}) > 1:
                left.append(name)
            else:
                rows.append(row)
        if left:
            self.remarks.say(f"The row {listing(left)} is no image, and was left out.")
        if Role.SOURCE in columns and Role.LENS not in columns and not columns.table.only_images:
            # Systems that each have a galaxy are lenses, not sources.
            systems = self.grouped(rows, Role.SOURCE).values()
            if all(any(is_center(columns, row) for row in each) and each[1:] for each in systems):
                columns.index[Role.LENS] = columns.index.pop(Role.SOURCE)
        groups = self.grouped(rows, Role.LENS)
        if len(groups) > limits.MAX_LENSES:
            self.problems.stop("", f"there are over the limit of {limits.MAX_LENSES:,} lenses")
        if len(groups) > 1 and self.given.center:
            self.problems.stop("", "one centre cannot serve several lenses; give each a row G")
        if len(groups) > 1 and self.given.members is not None:
            self.problems.stop("", "one list of members cannot serve several lenses; part them")
        return groups or {"": []}

    def find(self, name: str | None, rows: list[Row]) -> _Lens:
        columns = self.columns
        if len(rows) > limits.MAX_IMAGES + 1:
            fault = f"a lens has {len(rows):,} images, over the limit of {limits.MAX_IMAGES:,}"
            self.problems.stop("", fault)
        kinds = sort_rows(columns, rows)
        if not kinds.images:
            self.problems.stop("", "no source has two images; give each image a row")
        placed = place(columns, rows, kinds.center, self.given.center)
        if not all(math.isfinite(x + y) for x, y in placed.at.values()):
            self.problems.fail()
        images = [Image(row, name_in(columns, row), placed.at[row.place]) for row in kinds.images]
        return _Lens(name, rows, kinds, placed, group(columns, images, self.given.group_by))

    def suited_preset(self) -> str:
        clusters = [lens for lens in self.found if lens.is_cluster]
        if not clusters and self.given.members is None:
            self.remarks.say('The preset is "galaxy"; --preset chooses another.')
            return "galaxy"
        if 0 < len(clusters) < len(self.found):
            names = listing(lens.name or "" for lens in clusters)
            self.remarks.doubt(f"Only {names} is as large as a cluster; give it a file of its own.")
        self.remarks.say('It is a cluster, so the preset is "cluster"; --preset chooses another.')
        return "cluster"

    def check_center(self, lens: _Lens) -> None:
        if lens.placed.frame.is_arbitrary:
            if self.preset != "cluster":
                self.problems.stop(
                    "",
                    "positions in RA and Dec need the lens centre: add a row called G, or give "
                    "--center RA DEC (center= in Python)",
                )
            self.remarks.say("x and y start at the images' middle; --center RA DEC moves that.")
        if self.preset == "cluster":
            self.check_size(spread(np.vstack(lens.points)))
            return
        for row in lens.kinds.images:
            if lens.placed.at[row.place] == (0, 0) and not lens.kinds.center:
                self.problems.add(
                    row.place,
                    "this image sits on the lens centre. If positions are measured from it, add a "
                    "row called G with the position of the lens galaxy",
                )

    def check_size(self, size: float) -> None:
        words = (
            f"images lie about {size:.4g} arcseconds from their middle, more than in any cluster. "
            'If they are in milliarcseconds, head the columns "x (mas)"; pixels cannot be used'
        )
        if size > _NO_CLUSTER:
            self.problems.add("", f"the {words}")
        elif size > _WIDE_CLUSTER:
            self.remarks.doubt(f"The {words}.")

    def lens(self, lens: _Lens, path: KeyPath) -> dict[str, Any]:
        columns, given, kinds = self.columns, self.given, lens.kinds
        self.check_center(lens)
        z_lens = redshifts.of_lens(columns, lens.rows, kinds.images, kinds.center, given.z_lens)
        keys: dict[str, Any] = {"name": lens.name, "z_lens": z_lens}
        if sky := lens.placed.frame.sky:
            keys["center"] = dict(zip(("ra", "dec"), sky, strict=True))
        errors = position_errors(columns, lens.rows, lens.placed) if self.is_posterior else {}
        keys |= self.for_posterior(lens, errors) if self.is_posterior else self.for_polytope(lens)

        rows = {label: [image.row for image in images] for label, images in lens.sources.items()}
        may_vary = self.preset == "cluster"
        zs = redshifts.of_sources(columns, rows, z_lens, given.z_source, may_vary=may_vary)
        keys["sources"] = [
            _stated({"name": label or None, "z": z})
            | self.source(images, errors, (*path, "sources", i), of_galaxy=not lens.is_cluster)
            for i, ((label, images), z) in enumerate(zip(lens.sources.items(), zs, strict=True))
        ]
        if given.members is not None:
            images = np.vstack(lens.points)
            keys["members"] = read_members(given.members, lens.placed.frame, images, self.remarks)
        return keys

    def for_polytope(self, lens: _Lens) -> dict[str, Any]:
        if left := [name_in(self.columns, row) for row in lens.kinds.companions]:
            self.remarks.doubt(
                f"{listing(left)} was taken for another galaxy, and left out. To model it, add it "
                'to "point_masses" or "isothermal_spheres".'
            )
        if not lens.is_cluster:
            return {}
        self.remarks.say(
            "At this size it is a cluster: it got a finer map that stays near the images, no "
            "symmetry, and any slope."
        )
        return cluster_settings(np.vstack(lens.points))

    def for_posterior(self, lens: _Lens, errors: dict[str, float]) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        known = [errors[row.place] for row in lens.kinds.images if row.place in errors]
        if 0 < len(known) < len(lens.kinds.images):  # such as the image that is the origin
            keys["position_error"] = median(known)
        center = lens.kinds.center
        if center and center.place in errors and self.preset == "galaxy":
            usual = PRESETS["galaxy"].lens["center_error"]
            if errors[center.place] >= usual:
                keys["center_error"] = errors[center.place]
            else:
                self.remarks.say(
                    f"Mass is not centred on light to {errors[center.place]:g} arcsec, so "
                    f'"center_error" stays at {usual:g}.'
                )
        if lens.kinds.companions:
            spheres = companions(self.columns, lens.kinds, lens.placed.at, lens.points)
            keys["isothermal_spheres"] = spheres
        return keys

    def source(
        self, images: list[Image], errors: dict[str, float], path: KeyPath, *, of_galaxy: bool
    ) -> dict[str, Any]:
        columns = self.columns
        images = [image._replace(name=image.name or str(i)) for i, image in enumerate(images, 1)]
        stated = {image.name: columns.measure(image.row, Role.ORDER) for image in images}
        ranks = {name: rank.value for name, rank in stated.items() if rank}
        is_listed = len({*ranks.values()}) == len(images)
        if is_listed:
            images = sorted(images, key=lambda image: ranks[image.name])
        elif ranks:
            self.problems.add(
                images[0].row.place, "the order must rank each image of a source once"
            )

        rows, listed = [image.row for image in images], []
        flux = fluxes(columns, rows) if self.preset == "galaxy" else {}
        innermost = min(images, key=lambda image: math.hypot(*image.at))
        for i, (image, parity) in enumerate(zip(images, columns.parities(rows), strict=True)):
            if parity == "+":
                may_be_max = (image is innermost and len(images) % 2) or not of_galaxy
                parity = None if may_be_max else "min"
            if parity in PARITIES and not is_listed:
                ranks[image.name] = PARITIES.index(parity)
            keys = {"name": image.name, "x": image.at[0], "y": image.at[1], "parity": parity}
            keys |= {"error": errors.get(image.row.place)} | flux.get(image.row.place, {})
            listed.append(_stated(keys))
            self.lines[*path, "images", i] = image.row.place

        times = arrival_times(columns, {image.name: image.row for image in images})
        at = {image.name: image.at for image in images} if of_galaxy else None
        times = with_sign_settled(columns, times, at, ranks)
        order = "auto" if not is_listed else "listed" if self.is_posterior else None
        delays = delay_keys(times, self.remarks, gaussian=self.is_posterior)
        return _stated({"order": order, "images": listed} | delays)


def _stated(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
