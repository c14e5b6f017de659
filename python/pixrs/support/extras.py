"""Libraries that a plain install leaves out."""

from importlib import import_module
from types import ModuleType

from pixrs.support.errors import PixrsError


class MissingExtraError(PixrsError, ImportError):
    """An optional library is not installed."""


def require(extra: str, module: str | None = None) -> ModuleType:
    """Import the library of an extra, or one of its modules."""
    try:
        return import_module(module or extra)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {extra}, which cannot be imported ({error}). "
            f'Install it with: pip install "pixrs[{extra}]"'
        ) from None
