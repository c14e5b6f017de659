"""The `pixrs` command."""

from pixrs.cli.main import main

__all__ = ["main"]
