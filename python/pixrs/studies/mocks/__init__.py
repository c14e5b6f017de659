"""Lenses with a known Hubble time, made from smooth galaxies and not from pixels."""

from pixrs.studies.mocks.files import mock

__all__ = ["mock"]
