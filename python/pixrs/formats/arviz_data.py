"""An ensemble's chains as ArviZ takes them."""

from typing import Any

from pixrs import _core
from pixrs.analysis.quantities import quantities
from pixrs.model.model_set import ModelSet
from pixrs.support.extras import require


def to_arviz(ensemble: ModelSet) -> Any:
    """A selection is one chain. Chains of unequal length lose the last model of the longer ones."""
    arviz = require("arviz")
    chains = 1 if ensemble.run.selected else min(ensemble.run.chains, len(ensemble))
    draws = len(ensemble) // chains
    # A netCDF file cannot have a slash in a name.
    found = {q.column.replace("/", "∕"): q for q in quantities(ensemble)}
    posterior = {
        n: q.values[: draws * chains].reshape(draws, chains).T.copy() for n, q in found.items()
    }
    if arviz.__version__.startswith("0."):
        data = arviz.from_dict(posterior=posterior)
    else:
        data = arviz.from_dict({"posterior": posterior})
    data.posterior.attrs.update(
        inference_library="pixrs", inference_library_version=_core.__version__
    )
    for name, quantity in found.items():
        data.posterior[name].attrs["units"] = quantity.unit
    return data
