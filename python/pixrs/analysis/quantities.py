"""The quantities that have one number for each model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pixrs.analysis import galaxy_dynamics, profiles, shape
from pixrs.analysis.pairs import image_pairs
from pixrs.analysis.statistics import Estimate, density_peak
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.specification import H0_TIMES_HUBBLE_TIME
from pixrs.support.arrays import Floats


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


def hubble_quantities(ensemble: ModelSet) -> tuple[Quantity, Quantity]:
    """The Hubble time and H0."""
    return (
        Quantity("hubble_time", ensemble.hubble_time, "Gyr"),
        _HubbleConstant("h0", ensemble.h0, "km/s/Mpc"),
    )


def quantities(ensemble: ModelSet) -> Iterator[Quantity]:
    """The shared quantities, and then those of each lens."""
    yield from hubble_quantities(ensemble)
    if ensemble.spec.preset == "galaxy":
        yield Quantity("mean_slope", galaxy_dynamics.mean_slope(ensemble), label="Mean slope")
    taken = set()
    for lens in ensemble.lenses:
        for quantity in (*mass_quantities(lens), *image_quantities(lens)):
            # Users' names can run together: image "A" to "B_to_C", and "A_to_B" to "C".
            while quantity.column in taken:
                quantity = replace(quantity, name=f"{quantity.name}_")
            taken.add(quantity.column)
            yield quantity


def mass_quantities(lens: LensSet) -> Iterator[Quantity]:
    """What describes a lens's mass."""

    def of(name: str, values: Floats, unit: str, label: str) -> Quantity:
        return Quantity(name, values, unit, lens.name, label)

    yield of("theta_E", profiles.theta_e(lens), "arcsec", "Einstein radius")
    yield of("theta_E_kpc", profiles.theta_e(lens) * lens.kpc_per_arcsec, "kpc", "Einstein radius")
    yield of("einstein_mass", profiles.einstein_mass(lens), "solMass", "Mass within it")
    yield of("steepness", profiles.steepness(lens), "", "Steepness")
    yield of("annulus_density", profiles.annulus_density(lens), "", "κ between the images")
    yield of("kappa_centre", lens.kappa_centre, "", "κ of the central pixel")
    yield of("kappa_sum", lens.kappa_sum, "", "κ summed over the map")
    yield of("ellipticity", shape.ellipticity(lens), "", "Ellipticity, 1 − q")
    yield of("position_angle", shape.position_angle(lens), "deg", "Major axis, E of N")
    if lens.spec.shear:
        yield of("gamma1", lens.shear[:, 0], "", "Shear γ₁")
        yield of("gamma2", lens.shear[:, 1], "", "Shear γ₂")
        yield of("gamma_ext", lens.gamma_ext, "", "Shear strength")
        yield of("shear_angle", shape.shear_angle(lens), "deg", "Shear angle, +x to +y")
    for kind, all_radii in (
        ("point mass", lens.point_mass_radii),
        ("isothermal sphere", lens.isothermal_sphere_radii),
    ):
        for number, radii in enumerate(all_radii.T, 1):
            name = f"{kind} {number} theta_E".replace(" ", "_")
            yield of(name, radii, "arcsec", f"Einstein radius of {kind} {number}")
    if lens.spec.external_convergence:
        yield of("kappa_ext", lens.external_convergence, "", "External convergence")
    if lens.unknowns.spec.preset == "galaxy":
        yield of("slope", galaxy_dynamics.slope(lens), "", "Slope of the density")
        yield of("time_delay_distance", lens.time_delay_distance, "Mpc", "Time-delay distance")
        for number, speeds in enumerate(galaxy_dynamics.velocity_dispersions(lens).T, 1):
            yield of(f"velocity_dispersion_{number}", speeds, "km/s", f"Dispersion {number}")
    if lens.spec.stellar_map:
        yield of("stellar_scale", lens.stellar_scale, "", "Scale of the stellar map")


def image_quantities(lens: LensSet) -> Iterator[Quantity]:
    """The position of each source, and the delays and magnifications of its images."""
    for index, source in enumerate(lens.spec.sources):
        stem = f"source_{index + 1}_"
        for axis, values in zip("xy", lens.source_positions[:, index].T, strict=True):
            yield Quantity(stem + axis, values, "arcsec", lens.name)
        if source.z_prior and lens.unknowns.spec.preset == "cluster":
            yield Quantity(stem + "z", lens.source_redshifts[:, index], "", lens.name)
        stem = stem if len(lens.spec.sources) > 1 else ""
        for pair in image_pairs(lens, index):
            yield Quantity(f"{stem}delay_{pair.earlier}_to_{pair.later}", pair.days, "d", lens.name)
        for image, values in zip(source.images, lens.image_magnifications(index).T, strict=True):
            yield Quantity(f"{stem}magnification_{image.name}", values, "", lens.name)
