"""Figures of an ensemble. Each function draws on the axes given, or on new ones, and returns them.

`matplotlib.pyplot.style.use(pixrs.plot.STYLE)` gives them the look that `pixrs plot` does.
"""

from pixrs.formats.picture import read_picture
from pixrs.presentation.measurements import MEASUREMENTS, Measurement
from pixrs.presentation.plots.comparison import h0_by_lens, h0_comparison
from pixrs.presentation.plots.distributions import (
    delay_histograms,
    h0,
    hubble_time,
    steepness,
    trace,
)
from pixrs.presentation.plots.maps import gallery, mass_map, mass_uncertainty, pixel_grid
from pixrs.presentation.plots.picture_overlay import overlay
from pixrs.presentation.plots.radial import radial_profile
from pixrs.presentation.plots.studies import bounds, calibration, mock, sensitivity
from pixrs.presentation.plots.style import STYLE
from pixrs.presentation.plots.surfaces import arrival_surface, magnification, potential

__all__ = [
    "MEASUREMENTS",
    "STYLE",
    "Measurement",
    "arrival_surface",
    "bounds",
    "calibration",
    "delay_histograms",
    "gallery",
    "h0",
    "h0_by_lens",
    "h0_comparison",
    "hubble_time",
    "magnification",
    "mass_map",
    "mass_uncertainty",
    "mock",
    "overlay",
    "pixel_grid",
    "potential",
    "radial_profile",
    "read_picture",
    "sensitivity",
    "steepness",
    "trace",
]
