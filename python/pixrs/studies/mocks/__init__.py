"""Lenses with a known Hubble time, made from smooth galaxies and not from pixels."""

from pixrs.studies.mocks.cluster_files import mock_cluster
from pixrs.studies.mocks.files import mock

__all__ = ["mock", "mock_cluster"]
