"""Tables of images: text in rows and columns, Lenstool's lists, and data frames."""

from pixrs.spec.tables.reading import Conversion, convert_table, read_table

__all__ = ["Conversion", "convert_table", "read_table"]
