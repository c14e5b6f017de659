"""Why no model fits: which lens is at fault, what conflicts in it, and what would mend it."""

from pixrs.diagnosis.findings import Diagnosis, NoModelFits
from pixrs.diagnosis.suspects import diagnose

__all__ = ["Diagnosis", "NoModelFits", "diagnose"]
