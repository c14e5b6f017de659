"""The headline result of an ensemble, from which every report is made."""

from dataclasses import dataclass
from typing import Literal, Self

from pixrs.analysis.convergence import Convergence
from pixrs.analysis.quantities import hubble_quantities
from pixrs.analysis.remarks import convergence_of, review_ensemble
from pixrs.analysis.statistics import Estimate, density_peak
from pixrs.model.model_set import ModelSet
from pixrs.specification import ResolvedSpec

HubbleOrigin = Literal["measured", "fixed", "assumed"]


@dataclass(frozen=True)
class Result:
    """The fields are the keys that `--json` prints."""

    models: int
    complete: bool
    hubble_time: Estimate
    h0: Estimate
    h0_peak: float
    """Of H0's own density. The peak in `h0` is that of the Hubble time, as an H0."""
    h0_is: HubbleOrigin
    convergence_of: str
    """The Hubble time, or the mass if that is fixed."""
    convergence: Convergence | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, ensemble: ModelSet) -> Self:
        hubble_time, h0 = hubble_quantities(ensemble)
        notes, warnings = review_ensemble(ensemble)
        quantity, convergence = convergence_of(ensemble)
        return cls(
            models=len(ensemble),
            complete=ensemble.run.complete,
            hubble_time=hubble_time.estimate(),
            h0=h0.estimate(),
            h0_peak=density_peak(ensemble.h0),
            h0_is=hubble_origin(ensemble.spec),
            convergence_of=quantity,
            convergence=convergence,
            notes=notes,
            warnings=warnings,
        )


def hubble_origin(spec: ResolvedSpec) -> HubbleOrigin:
    """Whether H0 comes from the delays, was fixed by the user, or is merely assumed."""
    shortest, longest = spec.hubble_bounds
    if not spec.has_measured_delay:
        return "assumed"
    return "fixed" if shortest == longest else "measured"
