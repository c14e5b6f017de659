"""Draw the pictures of the README and the manual.

    python docs/images/make.py

The eleven lenses are fitted together, and J1650+4251 is shown as that fit has it. The tutorial's
picture is made by the tutorial's own code.
"""

import io
import re
import shlex
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pixrs
from matplotlib.figure import Figure
from PIL import Image
from pixrs.cli import main as command
from pixrs.presentation.plots.style import MAP, styled_figure

HERE = Path(__file__).resolve().parent


def run_tutorial() -> dict[str, Any]:
    """Follow the tutorial in the current folder, and return its Python variables."""
    page = (HERE.parent / "tutorial.md").read_text(encoding="utf-8")
    names: dict[str, Any] = {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        if language == "text":
            Path("pg1115.txt").write_text(code)
        elif language == "sh":
            for line in code.splitlines():
                if command(shlex.split(line.removeprefix("pixrs "))):
                    raise RuntimeError(f"this line of the tutorial fails: {line}")
        else:
            exec(code, names)
    return names


def save(figure: Figure, name: str, dpi: int) -> None:
    """With a palette, which makes the file a third of the size."""
    figure.savefig(draft := io.BytesIO(), dpi=dpi, bbox_inches="tight")
    small = Image.open(draft).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(HERE / f"{name}.png", optimize=True)


def main() -> None:
    warnings.simplefilter("ignore", pixrs.PixrsWarning)
    ensemble = pixrs.fit(HERE.parents[1] / "examples" / "eleven.json", models=1000)
    for name, plot, subject in [
        ("j1650-mass", pixrs.plot.mass_map, ensemble["J1650+4251"]),
        ("j1650-arrival", pixrs.plot.arrival_surface, ensemble["J1650+4251"]),
        ("eleven-hubble-time", pixrs.plot.hubble_time, ensemble),
    ]:
        with styled_figure(MAP) as figure:
            plot(subject, figure.add_subplot())
            save(figure, name, 170)
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        plt.style.context(pixrs.plot.STYLE),
    ):
        save(run_tutorial()["figure"], "tutorial", 130)


if __name__ == "__main__":
    plt.switch_backend("agg")
    main()
