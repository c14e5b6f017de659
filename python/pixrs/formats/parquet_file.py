"""The quantities of each model as a Parquet file."""

from pathlib import Path

from pixrs.analysis.frames import models_frame
from pixrs.model.model_set import ModelSet
from pixrs.support.atomic import atomic_write


def write_models(ensemble: ModelSet, path: Path) -> tuple[str, ...]:
    with atomic_write(path) as file:
        models_frame(ensemble).write_parquet(file)
    return ()
