"""The objects of a lens file, as users write them. The field names are the file's keys."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field

from pixrs.specification import limits
from pixrs.specification import values as v
from pixrs.specification.cosmology import Cosmology
from pixrs.specification.distributions import Distribution, law
from pixrs.specification.galaxy_keys import Anisotropy, Dispersion, Light, Population
from pixrs.specification.node import Node
from pixrs.specification.presets import DEFAULT_SETS, PRESETS
from pixrs.specification.samplers import SAMPLERS
from pixrs.specification.values import Grid, MaybeArcsec, MaybeName, OpenRange, Parity, Range

_KAPPA = v.number(least=0, most=1e6)
_SLOPE = v.number(least=0, most=10)
_FRACTION = v.number(least=0, most=1)
_ERROR = v.optional(v.number("arcsec", least=0, most=100))
_FLUX = v.optional(v.number(above=0))
_DAYS = v.number("day", least=-1e9, most=1e9)
_H0 = v.number("km/(s Mpc)", above=0, least=1e-3, most=1e6)
_GYR = v.number("Gyr", above=0, least=1e-3, most=1e6)


class Position(Node):
    """A place on the sky: `x` and `y`, or `ra` and `dec`."""

    x: MaybeArcsec = Field(default=None, description="Arcseconds to the west.")
    y: MaybeArcsec = Field(default=None, description="Arcseconds to the north.")
    ra: Annotated[float | None, v.optional(v.RA)] = Field(
        default=None, description="Degrees, or sexagesimal hours."
    )
    dec: Annotated[float | None, v.optional(v.DEC)] = Field(
        default=None, description="Degrees, decimal or sexagesimal."
    )


class Center(Position):
    """The lens centre. Its `x` and `y` are subtracted from every other position."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        if hasattr(value, "icrs"):
            return {"ra": value.icrs.ra, "dec": value.icrs.dec}
        return value


class Image(Position):
    """One image of a source."""

    name: MaybeName = Field(default=None, description="By default its place in the list.")
    parity: Annotated[Parity | None, v.optional(v.PARITY)] = Field(
        default=None, description="By default the usual one for a double or a quad."
    )
    elongation: Annotated[
        float | OpenRange | None,
        v.optional(v.one_or_two(_FRACTION, v.ordered(v.optional(v.number(least=0, most=1e6))))),
    ] = Field(
        default=None,
        description="Limits on tangential over radial stretch: [low, high], or ε for [ε, 1/ε].",
    )
    error: Annotated[float | None, _ERROR] = Field(
        default=None, description="Arcseconds on each axis. By default the lens's position_error."
    )
    flux: Annotated[float | None, _FLUX] = Field(default=None, description="In any one unit.")
    flux_error: Annotated[float | None, _FLUX] = Field(
        default=None, description="In the same unit. By default a fifth of the flux."
    )
    magnification: Annotated[
        Distribution | None, v.optional(v.distribution(v.number(least=0, most=1e6)))
    ] = Field(default=None, description="Its size, as known for a standard candle.")


class Delay(Node):
    """How much later the image `to` arrives than the image `from` (`from_` in Python)."""

    from_: Annotated[str, v.NAME] = Field(validation_alias="from", description="An image's name.")
    to: Annotated[str, v.NAME] = Field(description="An image's name.")
    days: Annotated[float | OpenRange, v.number_or_range(_DAYS)] = Field(
        description="A number or [low, high], with null for an open end."
    )
    error: Annotated[
        float | Range | None,
        v.optional(v.one_or_two(v.number("day", least=0), v.pair(_DAYS, "[minus, plus]"))),
    ] = Field(default=None, description="A number or [minus, plus]: one σ, or a hard limit.")

    @property
    def bounds(self) -> Range:
        """The least and the most days, with infinities for open ends."""
        low, high = v.bounds(self.days)
        minus, plus = v.lopsided(self.error or 0.0)
        return low - minus, high + plus


class Box(Node):
    """Limits on a source's position."""

    x: Annotated[Range, v.closed_range(v.ARCSEC)] = Field(description="[low, high], arcseconds.")
    y: Annotated[Range, v.closed_range(v.ARCSEC)] = Field(description="[low, high], arcseconds.")


class OrderFound(Node):
    """The record that pixrs worked out the order in which a source's images are listed."""

    confidence: Annotated[float, _FRACTION] = Field(
        description="Its share of the weight of all the orders tried."
    )
    runner_up: v.Sentences = Field(default=(), description="The next most likely order.")
    stated: v.Sentences = Field(default=(), description="The images whose parity was no guess.")
    in_order: Annotated[bool, v.FLAG] = Field(
        default=False, description="Whether the order was no guess either."
    )


class Source(Node):
    """A background source and its images."""

    name: MaybeName = Field(default=None, description="By default its place in the list.")
    z: Annotated[float | Distribution, v.number_or_distribution(v.REDSHIFT)] = Field(
        description="Redshift. In a cluster it may be a distribution."
    )
    order: Annotated[
        Literal["listed", "auto"], v.choice({"listed": "given", "auto": "automatic"})
    ] = Field(default="listed", description='"auto" works out arrival order and parities.')
    images: tuple[Image, ...] = Field(description="In arrival order.")
    delays: tuple[Delay, ...] = Field(default=(), description="Between any two images.")
    delay_covariance: Annotated[Grid | None, v.optional(v.GRID)] = Field(
        default=None, description="Days², in the order of the delays, in place of their errors."
    )
    tolerance: Annotated[float, v.number("arcsec", least=0, most=1e7)] = Field(
        default=0.0, description="Arcseconds in x and in y by which a ray may miss the source."
    )
    position: Box | None = Field(default=None, description="A box that holds the source.")
    order_found: OrderFound | None = Field(default=None, description="Written by pixrs.")
    z_prior: Annotated[Distribution | None, v.optional(v.distribution(v.REDSHIFT))] = Field(
        default=None, description="Written by pixrs: the distribution whose median z is."
    )

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed."""
        stale = {"z_prior": None} if self.z_prior and "z" in changes else {}
        return super().replace(**stale | changes)

    @property
    def redshift(self) -> float:
        """`z`, or its median."""
        return law(self.z).median

    @property
    def stated_parities(self) -> tuple[Parity | None, ...]:
        """Each image's parity, or None where that is unknown or only pixrs's guess."""
        found, named = self.order_found, zip(self.image_names, self.images, strict=True)
        return tuple(i.parity if not found or name in found.stated else None for name, i in named)

    @property
    def order_is_stated(self) -> bool:
        """Whether the user said that the images are listed in arrival order."""
        if self.order_found:
            return self.order_found.in_order
        return self.given().get("order") == "listed"

    @property
    def image_names(self) -> tuple[str, ...]:
        """The images' names, as delays refer to them."""
        return tuple(image.name or str(i) for i, image in enumerate(self.images, 1))


class Shear(Node):
    """External shear."""

    max: Annotated[float, v.number(least=0, most=1)] = Field(
        default=0.1, description="Bound on each component."
    )
    angle: Annotated[float | None, v.optional(v.number("deg", least=-360, most=360))] = Field(
        default=None, description="Direction of the mass that causes it, degrees from +x to +y."
    )

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {} if value is True else None if v.is_off(value) else value


class Priors(Node):
    """What is assumed of the mass map. Null switches a prior off."""

    smoothing: Annotated[
        Literal["paper", "pixelens"] | None, v.switchable(v.choice({"paper": "", "pixelens": ""}))
    ] = Field(default="paper", description="Which neighbours limit a pixel.")
    smoothing_factor: Annotated[float, v.number(least=1, most=1e6)] = Field(
        default=2.0, description="How many times its neighbours' mean a pixel may be."
    )
    smooth_center: Annotated[bool, v.FLAG] = Field(
        default=False, description="Whether smoothing also limits the central pixel."
    )
    gradient_cone: Annotated[float | None, v.switchable(v.number("deg", above=0, most=90))] = Field(
        default=45.0, description="Degrees by which the gradient may miss the centre."
    )
    min_steepness: Annotated[float | None, v.switchable(_SLOPE)] = Field(
        default=0.5, description="Ring means fall at least as fast as r to minus this power."
    )
    max_steepness: Annotated[float | None, v.switchable(_SLOPE)] = Field(
        default=None, description="Limit on the mean slope from ring 1 to the last but one."
    )
    ring_slope: Annotated[Range | None, v.switchable(v.ordered(_SLOPE))] = Field(
        default=None, description="[low, high] slope between each pair of rings, the centre's too."
    )
    annulus_density: Annotated[
        float | OpenRange | None, v.switchable(v.number_or_range(_KAPPA))
    ] = Field(default=None, description="Mean κ over the rings that the images span.")
    min_kappa: Annotated[float | None, v.switchable(_KAPPA)] = Field(
        default=None, description="Floor under every pixel. κ is never negative."
    )
    max_kappa: Annotated[float | None, v.switchable(_KAPPA)] = Field(
        default=None, description="Ceiling over every pixel."
    )
    max_central_kappa: Annotated[float | None, v.switchable(_KAPPA)] = Field(
        default=None, description="Ceiling over the central pixel."
    )
    elongation: Annotated[float | None, v.switchable(_FRACTION)] = Field(
        default=0.1, description="ε: each image's tangential over radial stretch is in [ε, 1/ε]."
    )
    max_skew: Annotated[float | None, v.switchable(v.number(least=0, most=1e6))] = Field(
        default=0.9, description="Limit on the Hessian's cross term over each diagonal term."
    )


class ExternalMass(Position):
    """A point mass or a singular isothermal sphere."""

    name: MaybeName = Field(default=None, description="A label.")
    einstein_radius: Annotated[
        Distribution, v.distribution(v.number("arcsec", least=0, most=1e7), "arcsec")
    ] = Field(description="Arcseconds, for the lens's first source.")


class Member(Position):
    """A galaxy of a cluster."""

    name: MaybeName = Field(default=None, description="A label.")
    mag: Annotated[float, v.number("mag", least=-40, most=60)] = Field(
        description="Its magnitude, in any one band."
    )
    axis_ratio: Annotated[float | None, v.optional(v.number(above=0, most=1))] = Field(
        default=None, description="Minor over major."
    )
    angle: Annotated[float | None, v.optional(v.number("deg", least=-360, most=360))] = Field(
        default=None, description="Of the major axis, in degrees from +x to +y."
    )


class VelocityDispersion(Node):
    """A measured velocity dispersion, which limits the mass within a radius."""

    radius: Annotated[float, v.LENGTH] = Field(description="Arcseconds.")
    km_s: Annotated[Range, v.closed_range(v.number("km/s", least=0, most=1e5))] = Field(
        description="[low, high], km/s."
    )


class StellarMap(Node):
    """A map of stellar mass. Times its `scale`, it is a floor under κ."""

    file: Annotated[str | None, v.optional(v.PATH)] = Field(
        default=None, description="A FITS or .npy file, relative to the lens file."
    )
    unit: Annotated[
        Literal["kappa", "solar_masses"],
        v.choice({"kappa": "κ|convergence", "solar_masses": "msun|m_sun|solmass|solar_mass"}),
    ] = Field(description="κ for the first source, or solar masses in each pixel.")
    h0: Annotated[float | None, v.optional(_H0)] = Field(
        default=None, description="The H0 at which solar masses are turned into κ."
    )
    pixel_size: Annotated[float | None, v.optional(v.LENGTH)] = Field(
        default=None, description="Arcseconds. By default from the FITS header."
    )
    center_pixel: Annotated[Range | None, v.optional(v.pair(v.number(), "[x, y]"))] = Field(
        default=None, description="[x, y] of the lens centre, from 0. By default the middle."
    )
    scale: Annotated[Range, v.closed_range(_KAPPA)] = Field(
        default=(1.0, 1.0), description="[low, high] mass-to-light factor."
    )
    values: Annotated[Grid | None, v.optional(v.GRID)] = Field(
        default=None, description="The map itself, indexed [y][x], in place of a file."
    )

    @classmethod
    def expand(cls, value: Any) -> Any:
        unit = getattr(value.get("values"), "unit", None) if isinstance(value, dict) else None
        if unit is None:
            return value
        name = "kappa" if unit.is_equivalent("") else "solar_masses"
        if cls.model_fields["unit"].metadata[0].read(value.get("unit", name)) != name:
            raise ValueError(f'its values are in {unit or "κ"}, so its "unit" must be "{name}"')
        return value | {"unit": name, "values": value["values"].value * v.map_scale(unit, name)}


class KappaConstraint(Node):
    """A linear constraint of the user's own: the sum of `weights` times κ lies within `bounds`."""

    name: MaybeName = Field(default=None, description="What messages call it.")
    bounds: Annotated[float | OpenRange, v.number_or_range(v.number())] = Field(
        description="A number or [low, high], with null for an open end."
    )
    weights: Annotated[Grid, v.GRID] = Field(description="2·pixrad + 1 square, indexed [y][x].")


class Defaults(Node):
    """The record that pixrs filled in keys, which therefore give way to another preset."""

    of: Annotated[str, v.choice(dict.fromkeys(DEFAULT_SETS, ""))] = Field(
        description="Whose defaults they are."
    )
    stated: v.Sentences = Field(default=(), description="The settings that the user chose.")
    notes: v.Sentences = Field(default=(), description="How the preset was applied.")
    warnings: v.Sentences = Field(default=(), description="What the sampler does not use.")

    def __eq__(self, other: object) -> bool:
        # Specs with the same settings are the same, whoever chose them.
        return isinstance(other, Defaults)

    def __hash__(self) -> int:
        return 0


class Lens(Node):
    """One lens: its sources, its map and its priors."""

    name: MaybeName = Field(default=None, description='By default "lens 1", "lens 2", …')
    z_lens: Annotated[float, v.REDSHIFT] = Field(description="Redshift.")
    center: Center | None = Field(default=None, description="By default the origin.")
    pixrad: Annotated[int, v.integer(2, limits.MAX_PIXRAD)] = Field(
        default=8, description="Radius of the map in pixels."
    )
    maprad: Annotated[float | None, v.optional(v.LENGTH)] = Field(
        default=None, description="Radius of the map in arcseconds. By default from the images."
    )
    symmetric: Annotated[bool, v.FLAG] = Field(default=True, description="Inversion symmetry.")
    shear: Shear | None = Field(default=None, description="Null for none, whatever the preset.")
    external_convergence: Annotated[
        Distribution | None, v.switchable(v.distribution(v.number(least=-1, most=1)))
    ] = Field(default=None, description="κ of a uniform sheet.")
    point_masses: tuple[ExternalMass, ...] = Field(default=(), description="External masses.")
    isothermal_spheres: tuple[ExternalMass, ...] = Field(default=(), description="External masses.")
    velocity_dispersion: VelocityDispersion | None = None
    position_error: Annotated[float | None, _ERROR] = Field(
        default=None, description="Arcseconds on each axis of each image."
    )
    center_error: Annotated[float | None, _ERROR] = Field(
        default=None, description="Arcseconds on each axis of the galaxy's centre."
    )
    light: Light | None = None
    kinematics: tuple[Dispersion, ...] = Field(default=(), description="Stellar dispersions.")
    anisotropy: Anisotropy | None = None
    members: tuple[Member, ...] = Field(default=(), description="A cluster's galaxies.")
    map_center: Annotated[Range, v.pair(v.ARCSEC, "[x, y]")] = Field(
        default=(0.0, 0.0), description="The middle of a cluster's map, from the centre."
    )
    bilinear: Annotated[bool, v.FLAG] = Field(
        default=False, description="Written by pixrs: κ is linear between the pixels' centres."
    )
    priors: Priors = Field(default_factory=Priors.derived)
    sources: tuple[Source, ...] = Field(description="κ is in units of the first one's Σ_crit.")
    stellar_map: StellarMap | None = None
    constraints: tuple[KappaConstraint, ...] = Field(default=(), description="Your own, on κ.")
    defaults: Defaults | None = Field(default=None, description="Written by pixrs.")


class Spec(Node):
    """A lens file: lenses that share one Hubble time, and the settings of the run."""

    preset: Annotated[str, v.choice(dict.fromkeys(PRESETS, ""))] = Field(
        default="paper", description="A set of defaults that any other key overrides."
    )
    models: Annotated[int, v.integer(1, limits.MAX_MODELS)] = Field(
        default=200, description="Size of the ensemble."
    )
    seed: Annotated[int, v.integer(0, limits.MAX_SEED)] = Field(
        default=0, description="The same seed gives the same ensemble."
    )
    sampler: Annotated[str, v.SAMPLER] = Field(default="S", description="By default the preset's.")
    population: Population | None = None
    cosmology: Cosmology = Field(default_factory=Cosmology.derived)
    hubble_time: Annotated[float | OpenRange | None, v.optional(v.number_or_range(_GYR))] = Field(
        default=None, description="Gyr. A number fixes it and [low, high] bounds it."
    )
    h0: Annotated[float | OpenRange | None, v.optional(v.number_or_range(_H0))] = Field(
        default=None, description="km/s/Mpc, in place of hubble_time."
    )
    lenses: tuple[Lens, ...]
    caveats: v.Sentences = Field(
        default=(), description="Written by pixrs: warnings from reading another format."
    )
    defaults: Defaults | None = Field(default=None, description="Written by pixrs.")

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed. A copy of a resolved spec is not resolved."""
        if self.defaults and "sampler" in changes:
            changes = {"defaults": self.defaults.replace(stated=["sampler"])} | changes
        return super().replace(**changes)

    def _repr_html_(self) -> str:
        from pixrs.specification.spec_html import spec_html

        return spec_html(self.to_dict())

    @property
    def is_posterior(self) -> bool:
        """Whether errors are standard deviations, rather than the walls of a polytope."""
        return not SAMPLERS[self.given().get("sampler", PRESETS[self.preset].sampler)].on_polytope

    @property
    def lens_names(self) -> tuple[str, ...]:
        """The lenses' names."""
        return tuple(lens.name or f"lens {i}" for i, lens in enumerate(self.lenses, 1))
