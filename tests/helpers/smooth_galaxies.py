"""The galaxy prior of docs/galaxies.md, written out plainly and apart from the sampler.

Lengths are in Einstein radii, and points are x + iy. The first axis runs over galaxies.
"""

import numpy as np
from astropy import constants, units
from astropy.cosmology import FlatLambdaCDM

Z_LENS, Z_SOURCE = 0.5, 2.0
COSMOLOGY = {"omega_m": 0.3, "omega_lambda": 0.7}
FREQUENCIES = np.array([0, 0.5, 1.5, 2.5])
_SPECTRUM = np.sqrt([0, 0.705, 0.259, 0.036])
_ORDERS = np.arange(5)[:, None]


def _days_times_h0():
    """For a Fermat potential of one square arcsecond."""
    near, far = FlatLambdaCDM(1, 0.3).comoving_distance([Z_LENS, Z_SOURCE])
    return (near * far / (far - near) / constants.c).to_value("d") * units.arcsec.to("rad") ** 2


DAYS_TIMES_H0 = _days_times_h0()


class Galaxies:
    """κ = (3 − g)/2 · r^(1 − g) · Re Σ r^(iω) (a cos mφ + b sin mφ), and a shear."""

    def __init__(self, slope, amplitude, quadrupole, shear):
        self.power, self.shear = 3 - slope + 0 * amplitude, shear
        self.a, self.b = np.zeros((2, len(amplitude), len(_ORDERS), len(FREQUENCIES)), complex)
        sixteen_pole = quadrupole**2 * (slope + 1) / (4 * (slope - 1) * amplitude)
        for m, term in ((0, amplitude), (2, quadrupole), (4, sixteen_pole)):
            self.a[:, m, 0], self.b[:, m, 0] = term.real, term.imag

    @classmethod
    def drawn(cls, slope, count, rng):
        """Of the default population, with none disturbed."""

        def normal(*shape):
            return rng.normal(size=(count, *shape)) + 1j * rng.normal(size=(count, *shape))

        self = cls(slope, np.ones(count), 0.12 * (slope - 1) * normal(), 0.05 * normal())
        scale = rng.choice([0.2, 1], count)
        widths = np.outer(scale, [0, 0.01, 0.03 * (slope - 1), 0.01, 0.005])
        boxy = 0.01 * scale * normal()
        for terms, steady in ((self.a, boxy.real), (self.b, boxy.imag)):
            terms += widths[..., None] * _SPECTRUM * normal(5, 4)
            terms[:, 4, 0] += steady
        # Bends that leave κ on the unit circle, and the mass within it, as they are.
        rows = np.array([_SPECTRUM, _SPECTRUM / (3 - slope + 1j * FREQUENCIES)])
        rows, free = np.hstack([rows.real, -rows.imag]), rng.normal(size=(count, 8))
        free -= free @ np.linalg.pinv(rows) @ rows
        self.a[:, 0] += 0.08 * _SPECTRUM * (free[:, :4] + 1j * free[:, 4:])
        return self

    def fields(self, z):
        """ψ, the deflection, κ and the shear, at (galaxies, points)."""
        r, unit = abs(z), z / abs(z)
        psi = radial = turning = kappa = second = twisting = 0
        for m in range(len(_ORDERS)):
            turn = unit**m
            for k in np.flatnonzero(abs(self.a[:, m]).sum(axis=0)):
                q = (self.power + 1j * FREQUENCIES[k])[:, None]
                a, b, wave = self.a[:, m, k, None], self.b[:, m, k, None], np.exp(q * np.log(r))
                size = self.power[:, None] * wave / (q**2 - m**2)
                own, by_angle = (
                    size * (a * turn.real + b * turn.imag),
                    size * m * (b * turn.real - a * turn.imag),
                )
                psi, radial, turning = psi + own, radial + q * own, turning + by_angle
                kappa, second = kappa + (q**2 - m**2) * own / 2, second + q * (q - 1) * own
                twisting = twisting + (q - 1) * by_angle
        external = self.shear[:, None]
        return (
            psi.real + (external.conj() * z**2).real / 2,
            (radial.real + 1j * turning.real) * unit / r + external * z.conj(),
            kappa.real / r**2,
            ((second - kappa).real + 1j * twisting.real) * (unit / r) ** 2 + external,
        )

    def solve(self, source, z, steps):
        """Newton's method. Gives the images, their Fermat potentials, μ, and which converged."""
        for _ in range(steps + 1):
            psi, alpha, kappa, gamma = self.fields(at := z)
            miss, determinant = source[:, None] + alpha - z, (1 - kappa) ** 2 - abs(gamma) ** 2
            step = ((1 - kappa) * miss + gamma * miss.conj()) / determinant
            z = z + step / np.maximum(1, abs(step) / 0.25)
        return at, abs(at - source[:, None]) ** 2 / 2 - psi, 1 / determinant, abs(miss) < 1e-7


def found_quad(slope, rng, trials=150):
    """The images, Fermat potentials and magnifications of a quad that a survey finds.

    Sources are uniform in their plane, and are found in proportion to the square of the images'
    geometric mean magnification.
    """
    galaxies = Galaxies.drawn(slope, trials, rng)
    distance = np.exp(rng.uniform(np.log(0.003), np.log(0.3), trials))
    source = distance * np.exp(2j * np.pi * rng.random(trials))
    ring = np.tile(np.exp(2j * np.pi * np.arange(10) / 10), (trials, 1))
    z, times, mu, good = galaxies.solve(source, ring, 12)
    good &= ~np.tril((abs(z[:, :, None] - z[:, None]) < 1e-3) & good[:, None], -1).any(axis=2)
    is_quad = (good.sum(axis=1) == 4) & ((good * np.sign(mu)).sum(axis=1) == 0)
    weights = is_quad * distance**2 * np.where(good, abs(mu), 1).prod(axis=1) ** 0.5
    k = rng.choice(trials, p=weights / weights.sum())
    order = np.flatnonzero(good[k])[times[k, good[k]].argsort()]
    return z[k, order], times[k, order], mu[k, order]


def lens_of(images, days, delay_error, **keys):
    """A lens whose delays are counted from its first image."""
    delays = [
        {"from": 1, "to": n, "days": float(value), "error": delay_error}
        for n, value in enumerate(days, 2)
    ]
    source = {"z": Z_SOURCE, "images": [{"x": z.real, "y": z.imag} for z in images]}
    return {"z_lens": Z_LENS, "sources": [source | {"delays": delays}]} | keys
