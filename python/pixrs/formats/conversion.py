"""Writing a lens file from a file of any kind that pixrs reads."""

from pathlib import Path
from typing import Any

import numpy as np

from pixrs.formats.lens_json import is_json, write_spec
from pixrs.formats.registry import spec_reader
from pixrs.formats.specs import spec_in
from pixrs.formats.tables.assembler import Given
from pixrs.formats.tables.members import read_members
from pixrs.formats.tables.placing import Frame
from pixrs.formats.tables.reading import Conversion, checked, convert_table
from pixrs.formats.tables.table import Remarks
from pixrs.specification.arrival_order import with_orders_found
from pixrs.specification.centering import positions
from pixrs.specification.defaults import as_chosen, overruled
from pixrs.specification.doubts import review
from pixrs.specification.presets import PRESETS
from pixrs.specification.resolution import resolve
from pixrs.specification.types import Center, Lens, Spec
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError
from pixrs.support.text import listing


def convert_file(source: Path, output: Path, **options: Any) -> Conversion:
    """Write the lens file, in arrival order. `options` are those of `read_table`."""
    content = Content.of(source)
    _refuse_to_replace(output, source)
    if content.is_text and spec_reader(content):
        done = _from_lens_file(content, checked(Given(**options)))
    else:
        done = convert_table(content, **options)
    remarks = review(resolve(done.spec))
    write_spec(done.spec, output)
    return Conversion(done.spec, done.notes + remarks.notes, done.warnings + remarks.warnings)


def _from_lens_file(content: Content, given: Given) -> Conversion:
    spec, remarks = spec_in(content), Remarks()
    for_tables = given._replace(preset=None, members=None)._asdict()
    if flags := [f"--{key.replace('_', '-')}" for key, value in for_tables.items() if value]:
        raise SpecError(f"{listing(flags)} is only for a table; {content.name} states its own.")
    if not is_json(content.text):
        remarks.notes += filter(None, ["The other program's defaults are spelt out.", spec.note])
        # The new file says outright what these warn of, so they are not repeated at each fit.
        remarks.doubts += spec.caveats
        spec = Spec.derived(**{k: value for k, value in spec.given().items() if k != "caveats"})
    if preset := given.preset or (given.members and "cluster"):
        keys: dict[str, Any] = spec.given() | {"preset": preset}
        if spec.is_posterior != (PRESETS[preset].layout is not None):
            keys.pop("sampler", None)
        spec = as_chosen(Spec(**keys))
        remarks.notes, remarks.doubts = (
            [f'The preset is now "{preset}".'],
            [*remarks.doubts, *overruled(spec)],
        )
    if given.members:
        spec = spec.replace(lenses=[_with_members(spec, given.members, remarks)])
    return Conversion(
        with_orders_found(spec), (*content.notes, *remarks.notes), tuple(remarks.doubts)
    )


def _with_members(spec: Spec, catalogue: Any, remarks: Remarks) -> Lens:
    lens, *others = spec.lenses
    if others:
        raise SpecError("One list of members cannot serve several lenses; part them.")
    center = lens.center or Center.derived()
    x, y = center.x or 0.0, center.y or 0.0
    sky = None if center.ra is None or center.dec is None else (center.ra, center.dec)
    images = np.vstack([positions(source, center) for source in lens.sources])
    members = read_members(catalogue, Frame(sky, (x, y)), images, remarks)
    return lens.replace(members=[m | {"x": m["x"] + x, "y": m["y"] + y} for m in members])


def _refuse_to_replace(output: Path, source: Path) -> None:
    if not output.is_file() or output.stat().st_size == 0:
        return
    if output.samefile(source):
        raise SpecError(f"{output} is the file being converted; give the output another name.")
    try:
        text = Content.of(output).text
    except SpecError:
        text = ""
    if not (is_json(text) and '"lenses"' in text):
        raise SpecError(f"{output} exists and is not a lens file; give the output another name.")
