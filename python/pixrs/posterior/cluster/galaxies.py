"""The prior on the members: mass follows light, by a relation that is fitted, with scatter."""

import numpy as np

from pixrs.model.components.members import SHELLS, TERMS, relative_sizes
from pixrs.model.unknowns import Unknowns
from pixrs.support.arrays import Floats

# The Einstein radius of the reference galaxy for D_LS/D_S = 1, which is that of 240 km/s.
_EINSTEIN_RADIUS = 1.65
_SHELLS = np.array([1.0, 0.7, 0.15])
# How each shared unknown moves the logarithm of each shell: all, the middle and the outer.
_SHARED = np.array([[0.6, 0.6, 0.6], [0.0, 0.5, 0.5], [0.0, 0.0, 1.0]])
_TILT = 0.15  # on the power of √L, which is 1 by Faber and Jackson's relation
_EXTENT = np.array([0.0, 0.3, 0.6])  # a galaxy's own scatter in its shells
_FLATTENING, _FLATTENING_IF_SEEN, _FLATTEST = 0.12, 0.08, 0.4  # in (1 − q)/(1 + q)
# A galaxy that is the brightest, or has an image this many Einstein radii away, is freer.
_CLOSE, _FREER, _BRIGHTEST = 2.0, 2.0, 2


class Galaxies:
    """The unknowns are those that all share; then each one's mass, extent and flattening."""

    def __init__(self, unknowns: Unknowns) -> None:
        lens = unknowns.lens
        self.count = count = len(lens.members)
        self.size = 4 * count + SHELLS + 1 if count else 0
        self.scatter = slice(SHELLS + 1, SHELLS + 1 + count) if count else slice(0, 0)
        """The unknowns whose width is the scatter about the relation."""
        if not count:
            return
        sizes = relative_sizes(lens)
        strength = 1 / unknowns.spec.cosmology.distance_ratio(lens.z_lens, lens.z_reference)
        radii = _EINSTEIN_RADIUS * strength * sizes
        self._median = np.log(np.outer(_SHELLS, radii))
        self._tilt = _TILT * np.log(sizes)
        images = np.vstack([source.positions for source in lens.sources])
        nearest = [np.hypot(*(images - (m.x, m.y)).T).min() for m in lens.members]
        special = nearest < _CLOSE * radii
        special[np.argsort(-sizes, kind="stable")[:_BRIGHTEST]] = True
        self._freedom = np.where(special, _FREER, 1.0)
        seen = np.array([m.axis_ratio is not None and m.angle is not None for m in lens.members])
        q = np.array([member.axis_ratio or 1.0 for member in lens.members])
        turn = 2 * np.radians([member.angle or 0.0 for member in lens.members])
        size = seen * np.minimum((1 - q) / (1 + q), _FLATTEST)
        self._shape = size * np.array([np.cos(turn), np.sin(turn)])
        self._shape_width = np.where(seen, _FLATTENING_IF_SEEN, _FLATTENING) * self._freedom**0.5

    def masses(self, latent: Floats) -> Floats:
        """(models, TERMS · members)."""
        if not self.count:
            return latent
        own = latent[:, SHELLS + 1 :].reshape(len(latent), 4, self.count)
        logs = self._median + (latent[:, :SHELLS] @ _SHARED)[..., None]
        logs += latent[:, SHELLS, None, None] * self._tilt + own[:, :1] * self._freedom
        shells = np.exp((logs + own[:, 1:2] * _EXTENT[:, None]).clip(-50, 10))
        flattening = shells[:, :1] * (self._shape + self._shape_width * own[:, 2:])
        return np.concatenate([shells, flattening], axis=1).reshape(len(latent), -1)

    def pull(self, masses: Floats, rows: Floats, out: Floats) -> None:
        """Turn derivatives by one model's masses into derivatives by its unknowns."""
        if not self.count:
            return
        masses, rows = masses.reshape(TERMS, -1), rows.reshape(len(rows), TERMS, self.count)
        by_log = rows[:, :SHELLS] * masses[:SHELLS]
        by_log[:, 0] += (rows[:, SHELLS:] * masses[SHELLS:]).sum(axis=1)
        whole = by_log.sum(axis=1)
        out[:, :SHELLS] = by_log.sum(axis=2) @ _SHARED.T
        out[:, SHELLS] = whole @ self._tilt
        shape = rows[:, SHELLS:] * (masses[0] * self._shape_width)
        own = [whole * self._freedom, _EXTENT @ by_log, shape[:, 0], shape[:, 1]]
        out[:, SHELLS + 1 :] = np.hstack(own)
