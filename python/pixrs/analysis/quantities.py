"""The quantities that have one number for each model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pixrs.analysis.pairs import image_pairs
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
    label: str = ""
    """What a report calls it."""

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
    taken = set()
    for lens in ensemble.lenses:
        for quantity in (*mass_quantities(lens), *image_quantities(lens)):
            # Users' names can run together: image "A" to "B_to_C", and "A_to_B" to "C".
            while quantity.column in taken:
                quantity = replace(quantity, name=f"{quantity.name}_")
            taken.add(quantity.column)
            yield quantity


def mass_quantities(lens: LensModels) -> Iterator[Quantity]:
    """What describes a lens's mass."""

    def of(name: str, values: Floats, unit: str, label: str) -> Quantity:
        return Quantity(name, values, unit, lens.name, label)

    yield of("theta_E", lens.theta_E, "arcsec", "Einstein radius")
    yield of("theta_E_kpc", lens.theta_E * lens.kpc_per_arcsec, "kpc", "Einstein radius")
    yield of("einstein_mass", lens.einstein_mass, "solMass", "Mass within it")
    yield of("steepness", lens.steepness, "", "Steepness")
    yield of("annulus_density", lens.annulus_density, "", "κ between the images")
    yield of("kappa_centre", lens.kappa_centre, "", "κ of the central pixel")
    yield of("kappa_sum", lens.kappa_sum, "", "κ summed over the map")
    yield of("ellipticity", lens.ellipticity, "", "Ellipticity, 1 − q")
    yield of("position_angle", lens.position_angle, "deg", "Major axis, E of N")
    if lens.spec.shear:
        yield of("gamma1", lens.shear[:, 0], "", "Shear γ₁")
        yield of("gamma2", lens.shear[:, 1], "", "Shear γ₂")
        yield of("gamma_ext", lens.gamma_ext, "", "Shear strength")
        yield of("shear_angle", lens.shear_angle, "deg", "Shear angle, +x to +y")
    for kind, all_radii in (
        ("point mass", lens.point_mass_radii),
        ("isothermal sphere", lens.isothermal_sphere_radii),
    ):
        for number, radii in enumerate(all_radii.T, 1):
            name = f"{kind} {number} theta_E".replace(" ", "_")
            yield of(name, radii, "arcsec", f"Einstein radius of {kind} {number}")
    if lens.spec.external_convergence:
        yield of("kappa_ext", lens.external_convergence, "", "External convergence")
    if lens.spec.stellar_map:
        yield of("stellar_scale", lens.stellar_scale, "", "Scale of the stellar map")


def image_quantities(lens: LensModels) -> Iterator[Quantity]:
    """The position of each source, and the delays and magnifications of its images."""
    for index, source in enumerate(lens.spec.sources):
        stem = f"source_{index + 1}_"
        for axis, values in zip("xy", lens.source_positions[:, index].T, strict=True):
            yield Quantity(stem + axis, values, "arcsec", lens.name)
        stem *= len(lens.spec.sources) > 1
        for pair in image_pairs(lens, index):
            yield Quantity(f"{stem}delay_{pair.earlier}_to_{pair.later}", pair.days, "d", lens.name)
        for image, values in zip(source.images, lens.image_magnifications(index).T, strict=True):
            yield Quantity(f"{stem}magnification_{image.name}", values, "", lens.name)
