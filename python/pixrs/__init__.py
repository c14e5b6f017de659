"""Free-form gravitational lens modelling: pixelated mass maps and the Hubble time."""

from importlib import import_module
from typing import TYPE_CHECKING

from pixrs.errors import InfeasibleError, NumericalError, PixrsError, PixrsWarning, SpecError

if TYPE_CHECKING:
    from pixrs import plot as plot
    from pixrs._core import __version__ as __version__
    from pixrs.ensemble import Ensemble as Ensemble
    from pixrs.ensemble import load as load
    from pixrs.fitting import fit as fit
    from pixrs.fitting import hubble_range as hubble_range
    from pixrs.solver import sample_polytope as sample_polytope
    from pixrs.spec import Delay as Delay
    from pixrs.spec import Image as Image
    from pixrs.spec import Lens as Lens
    from pixrs.spec import Source as Source
    from pixrs.spec import Spec as Spec
    from pixrs.spec import read_spec as read_spec
    from pixrs.spec import write_spec as write_spec
    from pixrs.spec.tables import read_table as read_table
    from pixrs.studies import bounds as bounds
    from pixrs.studies import calibrate as calibrate
    from pixrs.studies import mock as mock
    from pixrs.studies import sensitivity as sensitivity

# Loaded on first use, so that `pixrs --help` answers at once.
_EXPORTS = {
    "_core": ["__version__"],
    "spec": ["Delay", "Image", "Lens", "Source", "Spec", "read_spec", "write_spec"],
    "spec.tables": ["read_table"],
    "solver": ["sample_polytope"],
    "ensemble": ["Ensemble", "load"],
    "fitting": ["fit", "hubble_range"],
    "studies": ["bounds", "calibrate", "mock", "sensitivity"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = ["InfeasibleError", "NumericalError", "PixrsError", "PixrsWarning", "SpecError"]
__all__ += _HOME

if not TYPE_CHECKING:

    def __getattr__(name):
        if name == "plot":
            return import_module("pixrs.plot")
        if name not in _HOME:
            raise AttributeError(f"module 'pixrs' has no attribute {name!r}")
        return getattr(import_module(f"pixrs.{_HOME[name]}"), name)

    def __dir__():
        return sorted([*__all__, "plot"])
