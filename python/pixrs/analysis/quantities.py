"""The quantities that have one number for each model."""

from collections.abc import Iterator
from dataclasses import dataclass

from pixrs.analysis.statistics import Estimate, density_peak
from pixrs.arrays import Floats
from pixrs.ensemble import Ensemble, LensModels
from pixrs.spec import H0_TIMES_HUBBLE_TIME


@dataclass(frozen=True, eq=False)
class Quantity:
    name: str
    values: Floats
    unit: str = ""
    lens: str | None = None
    """None for a quantity that all the lenses share."""

    @property
    def column(self) -> str:
        """A name that is unique in the ensemble."""
        return self.name if self.lens is None else f"{self.lens}.{self.name}"

    def estimate(self) -> Estimate:
        return Estimate.of(self.values)


class _HubbleConstant(Quantity):
    def estimate(self) -> Estimate:
        # A density's peak moves under a change of variable. Quote the Hubble time's for both.
        peak = H0_TIMES_HUBBLE_TIME / density_peak(H0_TIMES_HUBBLE_TIME / self.values)
        return Estimate.of(self.values, peak)


def hubble_quantities(ensemble: Ensemble) -> tuple[Quantity, Quantity]:
    """The Hubble time and H0."""
    return (
        Quantity("hubble_time", ensemble.hubble_time, "Gyr"),
        _HubbleConstant("h0", ensemble.h0, "km/s/Mpc"),
    )


def quantities(ensemble: Ensemble) -> Iterator[Quantity]:
    """The shared quantities, and then those of each lens."""
    yield from hubble_quantities(ensemble)
    for lens in ensemble.lenses:
        for name, values, unit in _of_lens(lens):
            yield Quantity(name, values, unit, lens.name)


def _of_lens(lens: LensModels) -> Iterator[tuple[str, Floats, str]]:
    yield "kappa_centre", lens.kappa_centre, ""
    yield "kappa_sum", lens.kappa_sum, ""
    if lens.spec.shear:
        yield "gamma1", lens.shear[:, 0], ""
        yield "gamma2", lens.shear[:, 1], ""
    for number, radii in enumerate(lens.point_mass_radii.T, 1):
        yield f"point_mass_{number}_theta_E", radii, "arcsec"
    for number, radii in enumerate(lens.isothermal_sphere_radii.T, 1):
        yield f"isothermal_sphere_{number}_theta_E", radii, "arcsec"
    if lens.spec.external_convergence:
        yield "kappa_ext", lens.external_convergence, ""
    if lens.spec.stellar_map:
        yield "stellar_scale", lens.stellar_scale, ""
    for number, (x, y) in enumerate(lens.source_positions.transpose(1, 2, 0), 1):
        yield f"source_{number}_x", x, "arcsec"
        yield f"source_{number}_y", y, "arcsec"
