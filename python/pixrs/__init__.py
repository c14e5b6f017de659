"""Free-form gravitational lens modelling: pixelated mass maps and the Hubble time."""

from importlib import import_module
from typing import TYPE_CHECKING

from pixrs.support.errors import (
    CancelledError,
    InfeasibleError,
    NumericalError,
    PixrsError,
    PixrsWarning,
    SpecError,
)

if TYPE_CHECKING:
    from pixrs import plot as plot
    from pixrs._core import __version__ as __version__
    from pixrs.api.ensemble import Ensemble as Ensemble
    from pixrs.api.functions import fit as fit
    from pixrs.api.functions import hubble_range as hubble_range
    from pixrs.api.functions import load as load
    from pixrs.api.polytopes import sample_polytope as sample_polytope
    from pixrs.formats.lens_json import write_spec as write_spec
    from pixrs.formats.specs import read_spec as read_spec
    from pixrs.formats.tables.reading import read_table as read_table
    from pixrs.specification import Delay as Delay
    from pixrs.specification import Image as Image
    from pixrs.specification import Lens as Lens
    from pixrs.specification import Source as Source
    from pixrs.specification import Spec as Spec
    from pixrs.studies import bounds as bounds
    from pixrs.studies import calibrate as calibrate
    from pixrs.studies import mock as mock
    from pixrs.studies import mock_cluster as mock_cluster
    from pixrs.studies import sensitivity as sensitivity
    from pixrs.support.progress import Progress as Progress

# Loaded on first use, so that `pixrs --help` answers at once.
_EXPORTS = {
    "_core": ["__version__"],
    "support.progress": ["Progress"],
    "specification": ["Delay", "Image", "Lens", "Source", "Spec"],
    "formats.specs": ["read_spec"],
    "formats.lens_json": ["write_spec"],
    "formats.tables.reading": ["read_table"],
    "api.polytopes": ["sample_polytope"],
    "api.ensemble": ["Ensemble"],
    "api.functions": ["fit", "hubble_range", "load"],
    "studies": ["bounds", "calibrate", "mock", "mock_cluster", "sensitivity"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = [
    "CancelledError",
    "InfeasibleError",
    "NumericalError",
    "PixrsError",
    "PixrsWarning",
    "SpecError",
]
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
