"""Tables that state their own format and units, which astropy or polars reads."""

import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pixrs.formats.tables.angle_parts import has_places
from pixrs.formats.tables.data_frames import split_frame
from pixrs.formats.tables.headings import read_heading
from pixrs.formats.tables.table import Table, check_size
from pixrs.specification.limits import MAX_ROWS
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError
from pixrs.support.text import printable

_HEAD = 20_000
_BY_BYTE = r"(?im)^Byte-by-byte Description of file"
_BY_UCD = {"pos.eq.ra;meta.main": "RA", "pos.eq.dec;meta.main": "Dec", "meta.id;meta.main": "name"}

_Reader = Callable[[Content, Problems], list[Any]]


def read_rows(content: Content, problems: Problems) -> Table | None:
    found = _format(content)
    if found is None:
        return None
    kind, reader = found
    try:
        with warnings.catch_warnings(action="ignore"):
            frames = reader(content, problems)
    except SpecError:
        raise
    except Exception as error:  # astropy and its parsers raise many kinds
        problems.stop("", f"this is not a sound {kind} table: {printable(str(error), 150)}")
    if not frames:
        advice = "To mark images on a picture, use `pixrs app --image` or DS9's regions"
        problems.stop("", f"this {kind} file holds no table. {advice}")
    placed = [frame for frame in frames if has_places(map(str, frame.columns))] or frames[:1]
    table = split_frame(placed[0], problems)
    table.remarks.say(f"Read as a table in {kind} format.")
    if placed[1:]:
        table.remarks.doubt(f"It has {len(placed)} tables of positions; only the first was read.")
    return table


def _format(content: Content) -> tuple[str, _Reader] | None:
    if content.data.startswith(b"SIMPLE  ="):
        return "FITS", _fits
    if content.data.startswith(b"PAR1") and content.data.endswith(b"PAR1"):
        return "Parquet", _parquet
    head = content.text[:_HEAD]
    if re.match(r"\s*<", head) and re.search(r"<(\w+:)?VOTABLE\b", head):
        return "VOTable", _votable
    if head.startswith("# %ECSV"):
        return "ECSV", _ascii("ecsv")
    if re.match(r"(\\.*\n)*\|.*\n\| *(char|int|long|double|real|float) *\|", head):
        return "IPAC", _ascii("ipac")
    if re.search(_BY_BYTE, head):
        return "CDS", _machine_readable
    return ("CDS", _with_readme) if _readme(content) else None


def _ascii(name: str) -> _Reader:
    def read(content: Content, problems: Problems) -> list[Any]:
        from astropy.io import ascii

        lines = content.text.rstrip().split("\n")
        check_size(len(lines), 1, problems)
        return [ascii.read(lines, format=name, guess=False)]

    return read


def _machine_readable(content: Content, problems: Problems) -> list[Any]:
    if re.search(r"(?m)^File Summary:", content.text):
        fault = "this is the ReadMe of a CDS catalogue. Keep it beside its table, and give that"
        problems.stop("", fault)
    return _ascii("cds")(content, problems)


def _readme(content: Content) -> Path | None:
    """The ReadMe beside a CDS catalogue's file, if it describes that file."""
    path = content.path and content.path.with_name("ReadMe")
    if not (content.path and path and path.is_file()):
        return None
    try:
        names = " ".join(re.findall(_BY_BYTE + "(.*)", Content.of(path).text))
    except SpecError:
        return None
    own = content.path.name.removesuffix(".gz")
    return path if any(Path(own).match(n) for n in re.findall(r"[\w*?][^\s,:]*", names)) else None


def _with_readme(content: Content, problems: Problems) -> list[Any]:
    from astropy.io import ascii

    lines = content.text.rstrip().split("\n")
    check_size(len(lines), 1, problems)
    reader = ascii.get_reader(ascii.Cds, readme=str(_readme(content)))
    reader.data.table_name = content.path.name.removesuffix(".gz") if content.path else ""
    return [reader.read(lines)]


def _fits(content: Content, problems: Problems) -> list[Any]:
    from astropy.io import fits
    from astropy.table import Table as AstropyTable

    content.check_size()
    with fits.open(io.BytesIO(content.data)) as parts:
        tables = [part for part in parts if isinstance(part, fits.BinTableHDU | fits.TableHDU)]
        for part in tables:
            check_size(part.header["NAXIS2"], 1, problems)
        return [AstropyTable.read(part, unit_parse_strict="silent") for part in tables]


def _votable(content: Content, problems: Problems) -> list[Any]:
    from astropy.io import votable

    text = re.sub(r"^\s*<\?xml[^>]*>", "", content.text)
    if re.search(r"<!ENTITY|<(\w+:)?(STREAM[^>]*\bhref|PARQUET)", text):
        problems.stop("", "this VOTable refers to data elsewhere; save it with its rows inside")
    if re.search(r"""(nrows|arraysize)\s*=\s*["'][^"']*(\d{6}|\d{3}x\d{3})""", text):
        problems.stop("", "this VOTable declares more rows or longer cells than can be read")
    frames = []
    for element in votable.parse(io.BytesIO(text.encode()), verify="ignore").iter_tables():
        frame = element.to_table(use_names_over_ids=True)
        roles = {read_heading(name).role for name in frame.colnames}
        for column in list(frame.itercols()):
            name = _BY_UCD.get(column.meta.get("ucd", "").lower())
            if name and not read_heading(column.name).role and read_heading(name).role not in roles:
                frame.rename_column(column.name, name)
        frames.append(frame)
    return frames


def _parquet(content: Content, problems: Problems) -> list[Any]:
    import polars as pl

    return [pl.read_parquet(io.BytesIO(content.data), n_rows=MAX_ROWS + 1)]
