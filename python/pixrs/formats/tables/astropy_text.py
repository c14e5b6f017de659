"""Text tables that state their own format and units, which astropy reads."""

import re

from pixrs.formats.tables.data_frames import split_frame
from pixrs.formats.tables.table import Table
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content
from pixrs.support.text import shown

_HEAD = 20_000
_STANDARDS = {
    "ECSV": "# %ECSV",
    "IPAC": r"(\\.*\n)*\|.*\n\| *(char|int|long|double|real|float) *\|",
}


def read_rows(content: Content, problems: Problems) -> Table | None:
    text = content.text
    kind = next((k for k, mark in _STANDARDS.items() if re.match(mark, text[:_HEAD])), None)
    if kind is None:
        return None
    from astropy.table import Table as AstropyTable

    try:
        frame = AstropyTable.read(text.split("\n"), format=f"ascii.{kind.lower()}")
    except Exception as error:  # astropy and its YAML reader raise many kinds
        problems.stop("", f"this is not a sound {kind} table: {shown(str(error))}")
    return split_frame(frame, problems)
