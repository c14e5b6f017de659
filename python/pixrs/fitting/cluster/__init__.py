"""Running a sampler's tasks in other processes, on one machine or many."""

from pixrs.fitting.cluster.pool import Pool
from pixrs.fitting.cluster.spread import Spread, open_pool

__all__ = ["Pool", "Spread", "open_pool"]
