"""The models of a fit, and the files that hold them."""

from pixrs.ensemble.ensemble import Ensemble
from pixrs.ensemble.lens import LensModels
from pixrs.ensemble.loading import load
from pixrs.ensemble.run import Run

__all__ = ["Ensemble", "LensModels", "Run", "load"]
