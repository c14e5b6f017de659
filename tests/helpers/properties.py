"""The settings of every property-based test."""

import os
import pkgutil
from importlib import import_module

import pixrs
from hypothesis import HealthCheck, Phase, settings

# Hypothesis also draws the constants that it finds in loaded modules. With all of them loaded, its
# examples do not depend on which tests ran before.
for module in pkgutil.walk_packages(pixrs.__path__, "pixrs."):
    if module.name != "pixrs.__main__":
        import_module(module.name)


def trials(count):
    """A seeded run. PIXRS_TRIALS multiplies its length, and has failures shrunk, which is slow."""
    factor = os.environ.get("PIXRS_TRIALS")
    return settings(
        max_examples=count * int(factor or 1),
        derandomize=True,
        database=None,
        deadline=None,
        phases=list(Phase) if factor else [Phase.explicit, Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
