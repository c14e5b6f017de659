"""From a spec to results: the functions that tie all the other layers together."""

from pixrs.fitting.feasibility import hubble_range
from pixrs.fitting.run import fit

__all__ = ["fit", "hubble_range"]
