"""How far a Hubble time can be trusted: exact limits, refits, and lenses with a known answer."""

from pixrs.studies.calibration import calibrate
from pixrs.studies.mocks import mock, mock_cluster
from pixrs.studies.ranges import bounds
from pixrs.studies.refits import sensitivity

__all__ = ["bounds", "calibrate", "mock", "mock_cluster", "sensitivity"]
