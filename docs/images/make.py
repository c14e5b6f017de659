"""Draw the pictures in this folder.

    python docs/images/make.py

The eleven lenses are fitted together, and J1650+4251 is shown as that fit has it.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import pixrs
from PIL import Image
from pixrs.presentation.plots.style import CHART, MAP, save_figure, styled_figure

HERE = Path(__file__).parent
ELEVEN = HERE.parents[1] / "examples" / "eleven.json"
DPI = 170


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ensemble", nargs="?", help="a saved fit to use in place of a new one")
    saved = parser.parse_args().ensemble
    warnings.simplefilter("ignore", pixrs.PixrsWarning)
    ensemble = pixrs.load(saved) if saved else pixrs.fit(ELEVEN, models=1000, progress=True)
    lens = ensemble["J1650+4251"]
    for name, plot, subject, size in [
        ("j1650-mass", pixrs.plot.mass_map, lens, MAP),
        ("j1650-arrival", pixrs.plot.arrival_surface, lens, MAP),
        ("eleven-hubble-time", pixrs.plot.hubble_time, ensemble, (CHART[0], MAP[1])),
    ]:
        with tempfile.TemporaryDirectory() as folder, styled_figure(size) as figure:
            plot(subject, figure.add_subplot())
            save_figure(figure, draft := Path(folder, "draft.png"), DPI)
            # A palette makes the file a third of the size.
            with Image.open(draft) as picture:
                small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
            small.save(HERE / f"{name}.png", optimize=True)
        print(HERE / f"{name}.png")


if __name__ == "__main__":
    main()
