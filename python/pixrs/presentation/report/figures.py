"""Figures as parts of a page."""

import io
from collections.abc import Iterable

from pixrs.presentation.plots.catalogue import Plate
from pixrs.presentation.plots.style import CHART, MAP, styled_figure
from pixrs.presentation.report.markup import Markup, picture, tag

_CAPTIONS = {
    "hubble_time": "The line is the median, and the darker part the 68 % interval.",
    "h0_comparison": "Medians and 68 % intervals. This fit’s is conditional on its priors.",
    "trace": "The models in the order made. A drift means that the run is too short.",
    "mass_map": "The mean map. Contours step by √2, and the bold one is κ = 1.",
    "arrival_surface": "The mean model’s arrival time. The bold contours pass through the saddles.",
    "mass_uncertainty": "How much each pixel varies from model to model.",
    "magnification": "The mean model’s magnification, from its Hessian averaged over a pixel.",
    "kappa_profile": "Mean κ round each circle, external masses included.",
    "enclosed_mass": "Projected mass, with each model’s own H₀.",
    "steepness": "A steeper profile tends to go with a shorter Hubble time.",
    "delay_histograms": "Delays over the ensemble. What the lens file states is orange.",
}
ESSENTIAL = ("mass_map", "arrival_surface")

# Fixed margins draw a figure in half the time that it takes to measure its labels.
_MARGINS = {
    MAP: {"left": 0.135, "right": 0.8, "bottom": 0.12, "top": 0.93},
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


def captioned(plates: Iterable[Plate], *, brief: bool = False) -> list[Markup]:
    """Those of the figures that belong in a report, in its order."""
    by_name = {plate.name: plate for plate in plates if plate.name in ESSENTIAL or not brief}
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
