"""A second opinion on whether models meet their constraints.

It shares nothing with the assembly: it reads the public arrays and the spec's plain values, has
its own kernels and distances, and works on the full square map.
"""

from collections import defaultdict
from functools import cache

import numpy as np
from scipy.integrate import dblquad, quad

EQUALITY = 1e-8
INEQUALITY = 1e-6


def assert_models_fit(ensemble):
    broken = violations(ensemble)
    assert not broken, broken


def violations(ensemble):
    """For each kind of constraint that some model breaks, the worst excess in tolerances."""
    worst = defaultdict(float)
    for start in range(0, len(ensemble), 5000):
        part = ensemble[start : start + 5000]
        for lens in part.lenses:
            physics = Physics(part, lens)
            for kind, excess, tolerance in (*_data(physics), *_priors(physics)):
                assert np.isfinite(excess).all(), kind
                worst[kind] = max(worst[kind], np.max(excess) / tolerance)
    return {kind: excess for kind, excess in worst.items() if excess > 1}


class Physics:
    """Lensing by the models of one lens."""

    def __init__(self, ensemble, lens):
        self.models, self.spec = lens, lens.spec
        self.cosmology = ensemble.spec.cosmology
        self.hubble_time = ensemble.hubble_time
        side = np.arange(-self.spec.pixrad, self.spec.pixrad + 1)
        self.i, self.j = np.meshgrid(side, side)
        self.ring = np.round(np.hypot(self.i, self.j)).astype(int)
        self.disc = self.ring <= self.spec.pixrad

    def distance(self, z1, z2):
        matter, vacuum = self.cosmology.omega_m, self.cosmology.omega_lambda
        curvature = 1 - matter - vacuum
        radial = quad(
            lambda z: (matter * (1 + z) ** 3 + curvature * (1 + z) ** 2 + vacuum) ** -0.5,
            z1,
            z2,
            epsrel=1e-13,
        )[0]
        return radial * np.sinc(np.sqrt(complex(-curvature)) * radial / np.pi).real / (1 + z2)

    def ds_over_dls(self, source=0):
        z = self.spec.sources[source].z
        return self.distance(0, z) / self.distance(self.spec.z_lens, z)

    def psi(self, x, y):
        """ψ and its x, y, xx, xy and yy derivatives at one point: (6, models)."""
        a = self.models.pixel_size
        kernel = sum(
            p * q * _corner(x - (self.i - p / 2) * a, y - (self.j - q / 2) * a)
            for p in (1, -1)
            for q in (1, -1)
        )
        total = np.einsum("kyx,myx->km", kernel / np.pi, self.models.kappa)
        g1, g2 = self.models.shear.T
        total += np.outer([(x * x - y * y) / 2, x, -y, 1, 0, -1], g1)
        total += np.outer([x * y, y, x, 0, 1, 0], g2)
        total += np.outer([(x * x + y * y) / 2, x, y, 1, 0, 1], self.models.external_convergence)
        for mass, radius in zip(
            self.spec.point_masses, self.models.point_mass_radii.T, strict=True
        ):
            w = complex(x - mass.x, y - mass.y)
            first, second = 1 / w, -1 / w**2
            terms = [np.log(abs(w)), first.real, -first.imag, second.real, -second.imag]
            total += np.outer([*terms, -second.real], radius**2)
        for mass, radius in zip(
            self.spec.isothermal_spheres, self.models.isothermal_sphere_radii.T, strict=True
        ):
            r, angle = np.hypot(x - mass.x, y - mass.y), np.arctan2(y - mass.y, x - mass.x)
            c, s = np.cos(angle), np.sin(angle)
            total += np.outer([r, c, s, s * s / r, -c * s / r, c * c / r], radius)
        return total

    def tau(self, image, source=0):
        """The same for the arrival time τ, at an image."""
        x, y = image.x, image.y
        bx, by = self.models.source_positions[:, source].T
        one = np.ones_like(bx)
        geometry = [(x * x + y * y) / 2 - x * bx - y * by, x - bx, y - by, one, 0 * one, one]
        return self.factor(source) * np.array(geometry) - self.psi(x, y)

    def factor(self, source):
        return self.ds_over_dls(source) / self.ds_over_dls(0)

    @property
    def days_per_arcsec2(self):
        z = self.spec.z_lens
        return (1 + z) * self.distance(0, z) * self.ds_over_dls() * 8.585 * self.hubble_time

    def delay(self, first, second, source=0):
        """Days between two named images."""
        images = {image.name: image for image in self.spec.sources[source].images}
        lag = self.tau(images[second], source)[0] - self.tau(images[first], source)[0]
        return lag * self.days_per_arcsec2

    def stretches(self, number, source=0):
        """The radial, tangential and cross terms of τ's Hessian, the first two signed by parity."""
        images = self.spec.sources[source].images
        image, following = images[number], images[min(number + 1, len(images) - 1)]
        r = np.array([image.x, image.y])
        if (image.parity, following.parity) == ("saddle", "max"):
            r -= following.x, following.y
        r /= np.linalg.norm(r)
        t = np.array([-r[1], r[0]])
        xx, xy, yy = self.tau(image, source)[3:]
        hessian = np.array([[xx, xy], [xy, yy]])
        rr, tt, rt = (np.einsum("i,ijm,j->m", u, hessian, v) for u, v in ((r, r), (t, t), (r, t)))
        signs = {"min": (1, 1), "saddle": (1, -1), "max": (-1, -1)}[image.parity]
        return signs[0] * rr, signs[1] * tt, rt

    def ring_means(self):
        """(rings, models)."""
        rings = range(self.spec.pixrad + 1)
        return np.array([self.models.kappa[:, self.ring == k].mean(axis=1) for k in rings])

    def power_law_ratios(self, slope):
        """Ring-to-ring ratios of r^(−slope), by adaptive quadrature over each pixel."""
        means = [
            np.mean([_pixel_mean(abs(i), abs(j), slope) for i, j in self._pixels_of(k)])
            for k in range(self.spec.pixrad + 1)
        ]
        return np.divide(means[1:], means[:-1])

    def _pixels_of(self, ring):
        return zip(self.i[self.ring == ring], self.j[self.ring == ring], strict=True)

    def shifted(self, di, dj, square=None):
        """The value at (i + di, j + dj), or zero off the map."""
        square = self.models.kappa if square is None else square
        padded = np.pad(square, [(0, 0), (1, 1), (1, 1)])
        size = square.shape[1]
        return padded[:, 1 + dj : 1 + dj + size, 1 + di : 1 + di + size]

    def annulus_density(self):
        radii = [np.hypot(m.x, m.y) for source in self.spec.sources for m in source.images]
        rings = np.round(np.array(radii) / self.models.pixel_size)
        chosen = self.disc & (self.ring >= rings.min()) & (self.ring <= rings.max())
        return self.models.kappa[:, chosen & self.independent].mean(axis=1)

    @property
    def independent(self):
        half = (self.i > 0) | ((self.i == 0) & (self.j >= 0))
        return half if self.spec.symmetric else self.disc

    def velocity_dispersion(self):
        """km/s, from the mass within the measured radius."""
        a = self.models.pixel_size
        k = np.floor(self.spec.velocity_dispersion.radius / a)
        mass = self.models.kappa[:, self.ring <= k].sum(axis=1) * a * a
        theta_e = np.radians(mass / (np.pi * (k + 0.5) * a) / 3600)
        return 299792.458 * np.sqrt(theta_e * self.ds_over_dls() / (6 * np.pi))


def _corner(x, y):
    """The integral of ln r over a rectangle with one corner at the origin, and its derivatives."""
    log, ax, ay = np.log(np.hypot(x, y)), np.arctan(y / x), np.arctan(x / y)
    integral = x * y * (log - 1.5) + (x * x * ax + y * y * ay) / 2
    return np.array([integral, y * log + x * ax, x * log + y * ay, ax, log, ay])


@cache
def _pixel_mean(i, j, slope):
    if i == j == 0:
        return 8 * quad(lambda t: (2 * np.cos(t)) ** (slope - 2), 0, np.pi / 4)[0] / (2 - slope)
    return dblquad(lambda y, x: np.hypot(x, y) ** -slope, i - 0.5, i + 0.5, j - 0.5, j + 0.5)[0]


def _outside(values, limits):
    low, high = limits if isinstance(limits, tuple) else (limits, limits)
    low, high = -np.inf if low is None else low, np.inf if high is None else high
    return np.maximum(low - values, values - high)


def _data(physics):
    spec = physics.spec
    for s, source in enumerate(spec.sources):
        taus = [physics.tau(image, s) for image in source.images]
        for tau in taus:
            miss = np.abs(tau[1:3]) / physics.factor(s) - source.tolerance
            yield "images", miss, INEQUALITY if source.tolerance else EQUALITY

        stated = [{delay.from_, delay.to} for delay in source.delays]
        for n in range(len(taus) - 1):
            if {source.images[n].name, source.images[n + 1].name} not in stated:
                yield "order", taus[n][0] - taus[n + 1][0], INEQUALITY
        for delay in source.delays:
            low, high = delay.bounds
            days = _outside(physics.delay(delay.from_, delay.to, s), (low, high))
            yield "delays", days / physics.days_per_arcsec2, EQUALITY if low == high else INEQUALITY

        for n, image in enumerate(source.images):
            radial, tangential, cross = physics.stretches(n, s)
            least = np.minimum(radial, tangential)
            yield "parity", -least, INEQUALITY
            if spec.priors.max_skew is not None:
                yield "parity", np.abs(cross) - spec.priors.max_skew * least, INEQUALITY
            limit = spec.priors.elongation if image.elongation is None else image.elongation
            if limit:
                low, high = limit if isinstance(limit, tuple) else (limit, 1 / limit)
                yield "elongation", (low or 0) * tangential - radial, INEQUALITY
                yield "elongation", radial / (high or np.inf) - tangential, INEQUALITY
        if source.position:
            x, y = physics.models.source_positions[:, s].T
            yield "position", _outside(x, source.position.x), INEQUALITY
            yield "position", _outside(y, source.position.y), INEQUALITY


def _priors(physics):
    exact = 1e-300
    kappa = physics.models.kappa
    yield "κ ≥ 0", -kappa, exact
    yield "disc", np.abs(kappa[:, ~physics.disc]), exact
    if physics.spec.symmetric:
        yield "symmetric", np.abs(kappa - kappa[:, ::-1, ::-1]), exact
    for kind, excess in (*_local(physics), *_radial(physics), *_limits(physics)):
        yield kind, excess, INEQUALITY


def _local(physics):
    priors, kappa, at = physics.spec.priors, physics.models.kappa, physics.shifted
    outer = physics.disc & (physics.ring > 0)
    if priors.gradient_cone is not None:
        inward = -(at(1, 0) - at(-1, 0) + 1j * (at(0, 1) - at(0, -1)))[:, outer]
        turned = inward * np.exp(-1j * np.arctan2(physics.j, physics.i)[outer])
        cone = np.radians(priors.gradient_cone)
        yield "gradient_cone", np.abs(turned.imag) * np.cos(cone) - turned.real * np.sin(cone)

    smoothed = physics.disc if priors.smooth_center else outer
    if priors.smoothing == "paper":
        steps = [(di, dj) for di in (-1, 0, 1) for dj in (-1, 0, 1) if di or dj]
        total = sum(at(*step) for step in steps)[:, smoothed]
        count = sum(at(*step, physics.disc[None] * 1) for step in steps)[:, smoothed]
        yield "smoothing", kappa[:, smoothed] - priors.smoothing_factor * total / count
    if priors.smoothing == "pixelens":
        total = at(1, 0) + at(-1, 0) + at(0, 1) + at(0, -1) + at(1, 1)
        excess = kappa - priors.smoothing_factor / 2 * total / 4
        yield "smoothing", excess[:, smoothed & physics.independent]


def _radial(physics):
    spec, priors, means = physics.spec, physics.spec.priors, physics.ring_means()
    if priors.min_steepness is not None:
        yield "min_steepness", means[1] - means[0]
        for k in range(1, spec.pixrad):
            yield "min_steepness", means[k + 1] - (k / (k + 1)) ** priors.min_steepness * means[k]
    if priors.max_steepness is not None:
        yield "max_steepness", means[1] / spec.pixrad**priors.max_steepness - means[-2]
    if priors.ring_slope:
        most, least = (physics.power_law_ratios(slope)[:, None] for slope in priors.ring_slope)
        yield "ring_slope", _outside(means[1:], (least * means[:-1], most * means[:-1]))
    if priors.annulus_density is not None:
        yield "annulus_density", _outside(physics.annulus_density(), priors.annulus_density)
    if spec.velocity_dispersion:
        speed = physics.velocity_dispersion()
        yield "velocity_dispersion", _outside(speed, spec.velocity_dispersion.km_s) / speed


def _limits(physics):
    spec, priors, models = physics.spec, physics.spec.priors, physics.models
    on_disc = models.kappa[:, physics.disc]
    if priors.min_kappa is not None:
        yield "min_kappa", priors.min_kappa - on_disc
    if priors.max_kappa is not None:
        yield "max_kappa", on_disc - priors.max_kappa
    if priors.max_central_kappa is not None:
        yield "max_central_kappa", models.kappa[:, physics.ring == 0] - priors.max_central_kappa
    if spec.stellar_map:
        stars = np.outer(models.stellar_scale, np.array(spec.stellar_map.values)[physics.disc])
        yield "stellar_map", stars - on_disc
        yield "stellar_map", _outside(models.stellar_scale, spec.stellar_map.scale)
    for own in spec.constraints:
        yield "constraints", _outside((models.kappa * own.weights).sum(axis=(1, 2)), own.bounds)

    gamma = models.shear @ [1, 1j]
    most = spec.shear.max if spec.shear else 0.0
    least = -most
    if spec.shear and spec.shear.angle is not None:
        gamma, least = gamma * np.exp(-1j * np.radians(2 * spec.shear.angle + 135)), 0.0
    yield "shear", _outside(np.array([gamma.real, gamma.imag]), (least, most))
    for kind, radii in (
        ("point_masses", models.point_mass_radii),
        ("isothermal_spheres", models.isothermal_sphere_radii),
    ):
        for mass, radius in zip(getattr(spec, kind), radii.T, strict=True):
            yield kind, _outside(radius, mass.einstein_radius)
    sheet = spec.external_convergence or 0.0
    yield "external_convergence", _outside(models.external_convergence, sheet)
