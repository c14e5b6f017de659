"""The models of a fit, and the files that hold them."""

from pixrs.ensemble.ensemble import Ensemble, Run
from pixrs.ensemble.lens import LensModels
from pixrs.ensemble.loading import load

__all__ = ["Ensemble", "LensModels", "Run", "load"]
