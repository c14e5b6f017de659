"""The quantities of each model as a CSV file."""

from pathlib import Path

from pixrs.analysis.frames import models_frame
from pixrs.model.model_set import ModelSet
from pixrs.support.atomic import atomic_write


def write_models(ensemble: ModelSet, path: Path) -> tuple[str, ...]:
    frame = models_frame(ensemble)
    # A spreadsheet would run a heading that starts like a formula.
    risky = {name for name in frame.columns if name.lstrip().startswith(("=", "+", "-", "@"))}
    frame.columns = [("'" if name in risky else "") + name for name in frame.columns]
    with atomic_write(path) as file:
        frame.write_csv(file)
    note = "Headings that a spreadsheet would take for formulas start with an apostrophe."
    return (note,) if risky else ()
