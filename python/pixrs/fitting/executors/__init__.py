"""Running a sampler's tasks in other processes, on one machine or many."""

from pixrs.fitting.cluster.dask import connect
from pixrs.fitting.cluster.spread import Spread

__all__ = ["Spread", "connect"]
