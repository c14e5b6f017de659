"""Schwarzschild's problem: which mixes of orbits make up a given galaxy?

The mass in each shell of a Plummer sphere is linear in the weights of its orbits, so the mixes that
reproduce it form a polytope. Sampling that shows what the density fixes, and what it leaves open.
Units have G, the mass and the scale radius all equal to one.
"""

import numpy as np
import pixrs

EDGES = np.array([0, *np.geomspace(0.3, 12, 14), np.inf])
TURNING_POINTS = np.geomspace(0.04, 40, 26)


def potential(r):
    return -1 / np.hypot(1, r)


def orbit(near, far):
    """The share of its time that an orbit spends in each shell, and its mean v_r² and v_t²."""
    momentum2 = 2 * (potential(far) - potential(near)) / (near**-2 - far**-2)
    # This substitution takes out the singularities of dt = dr / v_r at the turning points.
    phase = np.pi * (np.arange(2000) + 0.5) / 2000
    r = (near + far) / 2 - (far - near) / 2 * np.cos(phase)
    tangential = momentum2 / r**2
    radial = 2 * (potential(far) - potential(r)) + momentum2 / far**2 - tangential
    time = np.sin(phase) / np.sqrt(radial)
    time /= time.sum()
    return np.histogram(r, EDGES, weights=time)[0], time @ radial, time @ tangential


library = [orbit(near, far) for near in TURNING_POINTS for far in TURNING_POINTS if near < far]
occupancy, radial, tangential = map(np.array, zip(*library, strict=True))
shell_masses = np.diff(np.sin(np.arctan(EDGES)) ** 3)

weights = pixrs.sample_polytope(None, None, A_eq=occupancy.T, b_eq=shell_masses, samples=1000)

print(f"{len(weights)} mixes of {len(library)} orbits, as 16 / 50 / 84 %")
for name, values in {
    "kinetic energy": weights @ (radial + tangential) / 2,
    "anisotropy β": 1 - weights @ tangential / (2 * weights @ radial),
}.items():
    print(f"{name:>16}:", " / ".join(f"{q:.3f}" for q in np.percentile(values, [16, 50, 84])))
print(f"The virial theorem asks for a kinetic energy of {3 * np.pi / 64:.3f}.")
