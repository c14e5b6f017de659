"""Writing a lens file from a file of any kind that pixrs reads."""

from pathlib import Path
from typing import Any

from pixrs.formats.lens_json import is_json, write_spec
from pixrs.formats.registry import spec_reader
from pixrs.formats.specs import spec_in
from pixrs.formats.tables.reading import Conversion, convert_table
from pixrs.specification.arrival_order import with_orders_found
from pixrs.specification.doubts import review
from pixrs.specification.resolution import resolve
from pixrs.specification.types import Spec
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError
from pixrs.support.text import listing


def convert_file(source: Path, output: Path, **options: Any) -> Conversion:
    """Write the lens file, in arrival order. `options` are those of `read_table`."""
    content = Content.of(source)
    _refuse_to_replace(output, source)
    if not spec_reader(content):
        done = convert_table(content, **options)
    elif given := [f"--{key.replace('_', '-')}" for key, value in options.items() if value]:
        raise SpecError(f"{listing(given)} is only for a table; {source} states its own.")
    else:
        done = _from_lens_file(content)
    remarks = review(resolve(done.spec))
    write_spec(done.spec, output)
    return Conversion(done.spec, done.notes + remarks.notes, done.warnings + remarks.warnings)


def _from_lens_file(content: Content) -> Conversion:
    spec = with_orders_found(spec_in(content))
    if is_json(content.text):
        return Conversion(spec, (), ())
    # The new file says outright what these warn of, so they are not to be repeated at each fit.
    plain = Spec.derived(**{key: value for key, value in spec.given().items() if key != "caveats"})
    return Conversion(plain, ("PixeLens's defaults are spelt out in the new file.",), spec.caveats)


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
