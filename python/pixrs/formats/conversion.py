"""Writing a lens file from a file of any kind that pixrs reads."""

from pathlib import Path
from typing import Any

from pixrs.errors import SpecError
from pixrs.spec.files import is_json, is_lens_file, parse_spec, write_spec
from pixrs.spec.remarks import review
from pixrs.spec.resolution import resolve, with_orders_found
from pixrs.spec.tables import Conversion, convert_table
from pixrs.spec.text import listing, read_text
from pixrs.spec.types import Spec


def convert_file(source: Path, output: Path, **options: Any) -> Conversion:
    """Write the lens file, in arrival order. `options` are those of `read_table`."""
    text = read_text(source)
    _refuse_to_replace(output, source)
    if not is_lens_file(text):
        done = convert_table(source, text=text, **options)
    elif given := [f"--{key.replace('_', '-')}" for key, value in options.items() if value]:
        raise SpecError(f"{listing(given)} is only for a table; {source} states its own.")
    else:
        done = _from_lens_file(text, source)
    remarks = review(resolve(done.spec))
    write_spec(done.spec, output)
    return Conversion(done.spec, done.notes + remarks.notes, done.warnings + remarks.warnings)


def _from_lens_file(text: str, path: Path) -> Conversion:
    spec = with_orders_found(parse_spec(text, path))
    if is_json(text):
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
        text = read_text(output)
    except SpecError:
        text = ""
    if not (is_json(text) and '"lenses"' in text):
        raise SpecError(f"{output} exists and is not a lens file; give the output another name.")
