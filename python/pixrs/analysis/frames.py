"""An ensemble's quantities as polars frames."""

from dataclasses import astuple, fields

import numpy as np
import polars as pl

from pixrs.analysis.quantities import quantities
from pixrs.analysis.statistics import Estimate
from pixrs.ensemble import Ensemble


def summary_frame(ensemble: Ensemble) -> pl.DataFrame:
    """A row for each quantity."""
    rows = [(q.name, q.lens, q.unit, *astuple(q.estimate())) for q in quantities(ensemble)]
    words = [(name, pl.String) for name in ("quantity", "lens", "unit")]
    numbers = [(field.name, pl.Float64) for field in fields(Estimate)]
    return pl.DataFrame(rows, schema=[*words, *numbers], orient="row")


def models_frame(ensemble: Ensemble) -> pl.DataFrame:
    """A row for each model."""
    columns = {quantity.column: quantity.values for quantity in quantities(ensemble)}
    return pl.DataFrame({"model": np.arange(len(ensemble)), **columns})
