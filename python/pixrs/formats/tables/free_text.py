"""Text in rows and columns that does not say what it is."""

from pixrs.formats.tables.layout import split_table
from pixrs.formats.tables.lenstool import looks_like_lenstool, split_lenstool
from pixrs.formats.tables.lines import lines_of
from pixrs.formats.tables.sideways import split_sideways
from pixrs.formats.tables.table import Table
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content


def read_rows(content: Content, problems: Problems) -> Table | None:
    lines = lines_of(content.text, problems)
    if table := split_table(lines, problems) or split_sideways(lines):
        return table
    return split_lenstool(lines, problems) if looks_like_lenstool(lines) else None
