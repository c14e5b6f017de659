"""Draw the pictures of the README and the manual.

    python docs/images/make.py

The eleven lenses are fitted together, and J1650+4251 is shown as that fit has it. A tutorial's
picture is made by its own code. The app's needs Chromium.
"""

import io
import sys
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pixrs
from astropy.io import fits
from matplotlib.figure import Figure
from PIL import Image
from pixrs.presentation.plots.style import MAP, styled_figure
from scipy.ndimage import gaussian_filter

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"
sys.path.append(str(HERE.parents[1] / "tests"))

from helpers.app import opened, settle  # noqa: E402
from helpers.manual import follow  # noqa: E402


def save(png: io.BytesIO, name: str) -> None:
    """With a palette, which makes the file a third of the size."""
    small = Image.open(png).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(HERE / f"{name}.png", optimize=True)


def drawn(figure: Figure, dpi: int) -> io.BytesIO:
    figure.savefig(png := io.BytesIO(), dpi=dpi, bbox_inches="tight")
    return png


def eleven_lenses() -> None:
    ensemble = pixrs.fit(EXAMPLES / "eleven.json", models=1000)
    for name, plot in [
        ("j1650-mass", pixrs.plot.mass_map),
        ("j1650-arrival", pixrs.plot.arrival_surface),
    ]:
        with styled_figure(MAP) as figure:
            plot(ensemble["J1650+4251"], figure.add_subplot())
            save(drawn(figure, 170), name)


def app() -> None:
    """Over a simulated picture: the mean model's images of a quasar and its host, and a galaxy."""
    lens, pixel = pixrs.fit(EXAMPLES / "pg1115.json").lenses[0].mean(), 0.03
    x, y = np.meshgrid(*[np.arange(-110, 111) * pixel] * 2)
    misses = np.array(lens.ray_shooting(x, y))[:, 0] - lens.source_positions[0, 0, :, None, None]
    light = np.exp(-np.hypot(*misses) / 0.07) + 6 * np.exp(-4 * np.hypot(x, y) ** 0.6)
    images = zip(lens.spec.sources[0].positions, lens.image_magnifications()[0], strict=True)
    for (a, b), mu in images:
        light += 4 * abs(mu) * np.exp(-((x - a) ** 2 + (y - b) ** 2) / pixel**2)
    noise = np.random.default_rng(0).normal(0, 0.01, x.shape)
    fits.writeto("simulated.fits", gaussian_filter(light, 1.3) + noise)
    words = "examples/pg1115.json", "--image", "simulated.fits", "--pixel-size", pixel
    with opened(Path.cwd(), *words) as page:
        page.until("document.getElementById('hubble') !== null")
        settle(page)
        save(io.BytesIO(page.screenshot()), "app")


def main() -> None:
    warnings.simplefilter("ignore", pixrs.PixrsWarning)
    eleven_lenses()
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        plt.style.context(pixrs.plot.STYLE),
    ):
        for page in ("tutorial", "clusters"):
            save(drawn(follow(page)["figure"], 130), page)
        app()


if __name__ == "__main__":
    plt.switch_backend("agg")
    main()
