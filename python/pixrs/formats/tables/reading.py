"""A table of images, in a file or in Python, as a spec."""

import re
import warnings
from typing import Any, NamedTuple

from pixrs.formats.tables.assembler import Assembler, Given
from pixrs.formats.tables.columns import Columns
from pixrs.formats.tables.headings import ERRORS, LIMITS, REDSHIFTS, TIMES, Role
from pixrs.formats.tables.opening import columns_of, opened, table_in
from pixrs.formats.tables.table import Point
from pixrs.specification import values as v
from pixrs.specification.arrival_order import with_orders_found
from pixrs.specification.presets import PRESETS
from pixrs.specification.problems import Problems
from pixrs.specification.types import Center, Spec
from pixrs.specification.validation import build
from pixrs.support.decoding import Content
from pixrs.support.errors import PixrsWarning
from pixrs.support.text import listing

# What a column that was not used may hold, by its role or by its words, and how to head it.
_MISSED = (
    (
        "an error",
        (*ERRORS, *LIMITS),
        r"err|sig|σ|unc|noise|±|^e_",
        '"position_error" or "delay_error"',
    ),
    ("a delay", TIMES, r"delay|days|[dδ]t", '"delay"'),
    ("a redshift", REDSHIFTS, r"^z|redshift|[ _-]z\b", '"z", "z_phot" or "z_lens"'),
)


class Conversion(NamedTuple):
    """A spec made from a table, and sentences on how."""

    spec: Spec
    notes: tuple[str, ...]  # what was assumed
    warnings: tuple[str, ...]  # what was guessed, and should be checked


def read_table(
    table: Any,
    *,
    z_lens: float | None = None,
    z_source: float | None = None,
    center: Any = None,
    name: str | None = None,
    preset: str | None = None,
    members: Any = None,
    group_by: str | None = None,
) -> Spec:
    """A spec from a table with one row for each image.

    `table` and `members`, a cluster's galaxies, are each the path of a file or a polars, pandas or
    astropy table. `center` is (RA, Dec) or a SkyCoord. `preset` is "galaxy" or "cluster", by the
    lens's size, unless it is given. `group_by` settles which images share a source. A galaxy's
    images are put in arrival order. What was assumed is in the spec's `note`, and any guess draws
    a PixrsWarning.
    """
    done = convert_table(
        table,
        z_lens=z_lens,
        z_source=z_source,
        center=center,
        name=name,
        preset=preset,
        members=members,
        group_by=group_by,
    )
    for warning in done.warnings:
        warnings.warn(warning, PixrsWarning, stacklevel=2)
    return done.spec


def convert_table(source: Any, **options: Any) -> Conversion:
    """As `read_table`. `source` may be a file's `Content` too."""
    source, given = opened(source), checked(Given(**options))
    is_file = isinstance(source, Content)
    problems = Problems(source.name if is_file else "")
    if is_file and source.path and not given.name:
        given = given._replace(name=source.path.stem.strip()[:200] or None)
    columns = columns_of(table_in(source, problems), problems)
    remarks = columns.remarks
    remarks.notes[:0] = source.notes if is_file else ()
    assembler = Assembler(columns, given)
    keys = assembler.spec()
    problems.check()
    spec = build(Spec, keys, problems, assembler.lines.get)
    _name_the_unused(columns, spec)
    notes, doubts = (tuple(dict.fromkeys(said)) for said in (remarks.notes, remarks.doubts))
    spec = Spec.derived(with_orders_found(spec), note=" ".join(notes + doubts))
    return Conversion(spec, notes, doubts)


def _name_the_unused(columns: Columns, spec: Spec) -> None:
    # Errors of light matter to nothing, and a polytope has no use for those of positions.
    harmless = {i for key, i in columns.index.items() if isinstance(key, tuple)}
    if spec.is_posterior:
        light = (Role.MAG, Role.FLUX, Role.Z_LENS)
        harmless = {columns.index.get((of, side), -1) for of in light for side in ERRORS}
    quiet = [columns.headings[i] for i in harmless if i >= 0]
    unused = columns.unused()
    for what, roles, words, mend in _MISSED:
        missed = [
            heading
            for heading in unused
            if heading not in quiet and heading.of not in (Role.MAG, Role.FLUX)
            if heading.role in roles
            or (not heading.role and re.search(words, heading.text.lower()))
        ]
        if missed:
            unused = [heading for heading in unused if heading not in missed]
            columns.remarks.doubt(
                f"These columns were not used: {listing(heading.text for heading in missed)}. If "
                f"one is {what}, head it {mend}."
            )
    if unused:
        names = listing(heading.text for heading in unused)
        columns.remarks.say(f"These columns were not used: {names}.")


def checked(given: Given) -> Given:
    """The options as a user may type them, in the forms that are used."""
    given = given._replace(
        z_lens=_option(given.z_lens, "z_lens", v.REDSHIFT),
        z_source=_option(given.z_source, "z_source", v.REDSHIFT),
        preset=_option(given.preset, "preset", v.choice(dict.fromkeys(PRESETS, ""))),
        group_by=_option(given.group_by, "group_by", v.NAME),
        center=_sky_point(given.center),
    )
    if given.members is not None and given.preset not in (None, "cluster"):
        Problems().stop("members", f'are for the preset "cluster", not "{given.preset}"')
    return given


def _option(value: Any, name: str, kind: v.Kind) -> Any:
    try:
        return None if value is None else kind.read(value)
    except ValueError as error:
        Problems().stop(name, str(error))


def _sky_point(center: Any) -> Point | None:
    if center is None:
        return None
    if isinstance(center, list | tuple) and len(center) == 2:
        center = {"ra": center[0], "dec": center[1]}
    point = build(Center, center)
    if point.ra is None or point.dec is None:
        Problems().stop("center", "must be RA and Dec; for x and y, add a row called G")
    return point.ra, point.dec
