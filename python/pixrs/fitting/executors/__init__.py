"""Running a sampler's tasks in other processes, on one machine or many."""

from pixrs.fitting.executors.dask import connect
from pixrs.fitting.executors.spread import Spread

__all__ = ["Spread", "connect"]
