"""The posterior of a spec's clusters, which share nothing but H0."""

import numpy as np

from pixrs.model.record import Run
from pixrs.model.unknowns import Unknowns
from pixrs.posterior.cluster import draws, findings
from pixrs.posterior.cluster.search import STAGES, find_mode, ready_to_draw
from pixrs.posterior.cluster.tangent import Tangent
from pixrs.specification import ResolvedLens, ResolvedSpec
from pixrs.support.arrays import Floats
from pixrs.support.blas import serial_blas
from pixrs.support.progress import stage

_TRIALS = 12
_LIBRARIES = 120_000_000  # bytes


class ClusterPosterior:
    block = 20

    def __init__(self, spec: ResolvedSpec, threads: int | None) -> None:
        self._seed = spec.seed
        advance = stage("Fitting", STAGES * len(spec.lenses))
        with serial_blas():
            modes = [find_mode(Unknowns(spec, lens), advance) for lens in spec.lenses]
            self._h = _joint_h(modes) if len(modes) > 1 else None
            self._modes = [ready_to_draw(mode.state, self._h and self._h[0]) for mode in modes]
            fits = []
            for mode in self._modes:
                random = np.random.default_rng(0)
                faults = draws.trials(mode, random, _TRIALS, self._shared(random, _TRIALS)).faults
                fits.append(findings.cluster_fit(mode.tangent, float(np.mean(faults == 0))))
                mode.tangent.lighten()
        pairs = zip(spec.lenses, fits, strict=True)
        warnings = tuple(text for lens, fit in pairs for text in findings.warnings(lens, fit))
        self.run = Run(clusters=tuple(fits), warnings=warnings)

    def draw(self, index: int, threads: int | None) -> Floats:
        random = np.random.default_rng([index, self._seed])
        h = self._shared(random, self.block)
        with serial_blas():
            parts = [draws.draw(mode, random, self.block, h) for mode in self._modes]
        return np.hstack([*(part[:, :-1] for part in parts), parts[0][:, -1:]])

    @staticmethod
    def working_memory(spec: ResolvedSpec) -> int:
        kept, passing = zip(*(_numbers(spec, lens) for lens in spec.lenses), strict=True)
        return int(8 * (sum(kept) + max(passing))) + _LIBRARIES

    def _shared(self, random: np.random.Generator, count: int) -> Floats | None:
        return None if self._h is None else random.normal(*self._h, count)


def _joint_h(modes: list[Tangent]) -> tuple[float, float]:
    """The mean and standard deviation of h's unknown, with each lens's posterior as a Gaussian."""
    precision, weighted = 1.0, 0.0
    for mode in modes:
        column = mode.state.prior.h.start
        own = 1 / max(1 - float(((mode.whitening @ mode.slopes[:, column]) ** 2).sum()), 1e-12)
        precision += own - 1
        weighted += own * mode.point[column]
    return weighted / precision, precision**-0.5


def _numbers(spec: ResolvedSpec, lens: ResolvedLens) -> tuple[int, int]:
    """How many a lens holds to the end, and how many more while its mode is found."""
    unknowns = Unknowns(spec, lens)
    images, masses = unknowns.first_images[-1], unknowns.masses.stop
    rows = 2 * (images - len(lens.sources)) + sum(len(source.delays) for source in lens.sources)
    latent = 3 * len(unknowns.grid) + 4 * len(lens.members)
    one = rows * (masses + latent + 12 * rows)
    return 5 * images * masses + one, one + 2 * rows * masses
