"""Published values of H0, to set a result beside."""

from typing import NamedTuple


class Measurement(NamedTuple):
    """A published H0 in km/s/Mpc, with its 68 % errors."""

    method: str
    credit: str
    h0: float
    plus: float
    minus: float


MEASUREMENTS = (
    Measurement("Free-form lenses", "Coles 2008", 71, 6, 8),  # ApJ 679, 17
    Measurement("H0LiCOW lenses", "Wong et al. 2020", 73.3, 1.7, 1.8),  # MNRAS 498, 1420
    Measurement("TDCOSMO lenses", "Birrer et al. 2020", 74.5, 5.6, 6.1),  # A&A 643, A165
    Measurement("CMB", "Planck Collaboration 2020", 67.4, 0.5, 0.5),  # A&A 641, A6
    Measurement("Cepheids", "Riess et al. 2022", 73.04, 1.04, 1.04),  # ApJL 934, L7
    # ApJ 919, 16: statistical and systematic errors of 0.6 and 1.6, in quadrature.
    Measurement("Red giants", "Freedman 2021", 69.8, 1.7, 1.7),
    Measurement("Masers", "Pesce et al. 2020", 73.9, 3.0, 3.0),  # ApJL 891, L1
    Measurement("GW170817", "Abbott et al. 2017", 70, 12, 8),  # Nature 551, 85
)
