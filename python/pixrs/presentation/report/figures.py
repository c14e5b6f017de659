"""matplotlib's figures as parts of a page."""

import io
from collections.abc import Iterable

from pixrs.presentation.plots.catalogue import Plate
from pixrs.presentation.plots.style import CHART, MAP, styled_figure
from pixrs.support.markup import Markup, picture, tag

_CAPTIONS = {
    "overlay": "The mean model over your picture. The crosses are the images of single models.",
    "mass_map": "The mean map.",
    "arrival_surface": "The mean model’s arrival time.",
    "magnification": "The mean model’s magnification, averaged over about a pixel.",
    "mass_uncertainty": "How much each pixel varies from model to model.",
    "kappa_profile": "Mean κ round each circle, external masses included.",
    "enclosed_mass": "Projected mass, with each model’s own H₀.",
    "steepness": "A steeper profile tends to go with a shorter Hubble time.",
    "delay_histograms": "Delays over the ensemble.",
}

# Fixed margins draw a figure in half the time that it takes to measure its labels.
_MARGINS = {
    MAP: {"left": 0.145, "right": 0.8, "bottom": 0.22, "top": 0.94},
    CHART: {"left": 0.15, "right": 0.87, "bottom": 0.14, "top": 0.86},
}
_DPI = 170
_ENCODING = {"webp": {"quality": 88, "method": 1}, "png": {}}


def drawn(plate: Plate, kind: str, **attributes: object) -> Markup:
    """The figure as a WebP or PNG image."""
    content = io.BytesIO()
    margins = None if plate.grid else _MARGINS.get(plate.size)
    with styled_figure(plate.size, layout=margins is None) as figure:
        if margins:
            figure.subplots_adjust(**margins)
        plate.draw(figure)
        figure.savefig(content, format=kind, dpi=_DPI, pil_kwargs=_ENCODING[kind])
    return picture(content.getvalue(), f"image/{kind}", plate.name.replace("_", " "), **attributes)


def captioned(plates: Iterable[Plate]) -> list[Markup]:
    """Those of the figures that belong in a report, in its order."""
    by_name = {plate.name: plate for plate in plates}
    return [
        tag(
            "figure",
            drawn(plate, "webp"),
            tag("figcaption", caption),
            class_="wide" if plate.size[0] > 2 * CHART[0] else "",
        )
        for name, caption in _CAPTIONS.items()
        if (plate := by_name.get(name))
    ]
