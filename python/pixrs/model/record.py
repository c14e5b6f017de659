"""The record of how an ensemble's models were made."""

from dataclasses import dataclass, field

from pixrs import _core
from pixrs.model.cluster_findings import ClusterFit
from pixrs.model.galaxy_findings import GalaxyFindings
from pixrs.model.lens_alone import LensAlone
from pixrs.solver import Lever, Residual


@dataclass(frozen=True)
class Run:
    """How the models were made. What a file from another program does not say is None."""

    version: str | None = _core.__version__
    """The release of pixrs that sampled them."""
    instruction_set: str | None = None
    """The vector instructions that it used, on which the last bits of the models depend."""
    hubble_range: tuple[float, float] | None = None
    """The lowest and highest Hubble time of any model that fits."""
    lever: Lever | None = None
    residual: Residual | None = None
    chains: int = 1
    """Model i belongs to chain i modulo this, unless the models are a selection."""
    complete: bool = True
    """False if the run stopped short of the spec's number of models."""
    selected: bool = False
    """Whether these are a selection from the run's models, rather than all of them in order."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    galaxies: GalaxyFindings | None = None
    """Under the preset "galaxy"."""
    clusters: tuple[ClusterFit, ...] = ()
    """Under the preset "cluster": one for each lens."""
    alone: tuple[LensAlone, ...] = ()
    """For a polytope of several lenses."""
    sampler_state: bytes | None = field(default=None, repr=False)
    """What the sampler needs to go on after the run's last model."""
