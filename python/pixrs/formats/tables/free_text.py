"""Text in rows and columns that does not say what it is."""

from pixrs.formats.tables.bare import split_bare
from pixrs.formats.tables.layout import split_table
from pixrs.formats.tables.lines import lines_of
from pixrs.formats.tables.sideways import split_sideways
from pixrs.formats.tables.table import Table
from pixrs.specification.problems import Problems
from pixrs.support.decoding import Content


def read_rows(content: Content, problems: Problems) -> Table | None:
    lines = lines_of(content.text, problems)
    return split_table(lines, problems) or split_sideways(lines) or split_bare(lines)
