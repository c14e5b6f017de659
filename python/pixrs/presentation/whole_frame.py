"""A polars frame that shows all its rows."""

from typing import Any

import polars as pl


class WholeFrame(pl.DataFrame):
    """polars shows ten rows of a frame, and a summary is read for the others too."""

    def __str__(self) -> str:
        with _everything():
            return super().__str__()

    def _repr_html_(self, **options: Any) -> str:
        with _everything():
            return super()._repr_html_(**options)


def _everything() -> pl.Config:
    return pl.Config(tbl_rows=-1, fmt_str_lengths=200)
