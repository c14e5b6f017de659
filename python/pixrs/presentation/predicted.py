"""Predicted images, as rows of a table and as JSON."""

import numpy as np

from pixrs.analysis.prediction import Prediction
from pixrs.analysis.statistics import Estimate
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.presentation.intervals import median_and_range
from pixrs.presentation.sections import Part, Rows
from pixrs.presentation.terminal import laid_out, print_sections, remarks
from pixrs.specification.sky import coordinates
from pixrs.support.arrays import Floats
from pixrs.support.wording import counted

HEADERS = ("parity", "models", "x", "y", "±", "μ", "days", "68 %")
WORTH_A_ROW = 0.1
"""The least share of the models."""
_FAINT = 0.01  # of the faintest known image's flux


def cells(image: Prediction) -> list[str]:
    """What goes under `HEADERS`."""
    low, middle, high = np.percentile(image.position, [16, 50, 84], axis=0)
    error = float(np.hypot(*(high - low))) / 2
    places = [f"{value:z.{2 if error > 0.05 or not error else 3}f}" for value in (*middle, error)]
    mu = np.percentile(abs(image.magnification), [16, 50, 84])
    decimals = 0 if mu[1] >= 20 else 1 if mu[1] >= 1 else 2
    brightness = f"{mu[1]:.{decimals}f} ± {(mu[2] - mu[0]) / 2:.{decimals}f}"
    days = median_and_range(Estimate.of(image.delay)) if image.delay.any() else ("0", "")
    return [image.parity, f"{image.share:.0%}", *places, brightness, *days]


def as_json(lens: LensSet, image: Prediction) -> dict[str, object]:
    x, y = image.position.T
    keys = {"parity": image.parity, "probability": image.share, "x": interval(x), "y": interval(y)}
    if center := lens.spec.sky_center:
        middle = np.median(image.position, axis=0)
        keys["ra"], keys["dec"] = map(float, coordinates(middle[0], middle[1], *center))
    return keys | {
        "magnification": interval(image.magnification),
        "delay_days": interval(image.delay),
    }


def interval(values: Floats) -> dict[str, float]:
    return dict(
        zip(("median", "q16", "q84"), np.percentile(values, [50, 16, 84]).tolist(), strict=True)
    )


def print_images(
    ensemble: ModelSet, lens: LensSet, title: str, named: list[tuple[str | None, Prediction]]
) -> None:
    likely = [(name, image) for name, image in named if name or _is_worth_a_row(image, named)]
    parts: list[Part] = [
        f"{lens.name}: {title}, in {counted(len(lens), 'model')}",
        Rows(["image", *HEADERS], [[name or "", *cells(image)] for name, image in likely], 2),
    ]
    if center := lens.spec.sky_center:
        places = (np.median(image.position, axis=0).tolist() for name, image in likely if not name)
        rows = [
            [f"{x:z.2f}", f"{y:z.2f}", *(f"{d:.6f}" for d in coordinates(x, y, *center))]
            for x, y in places
        ]
        parts += [Rows(["x", "y", "RA", "Dec"], rows, 0)] if rows else []
    notes = []
    if rest := len(named) - len(likely):
        notes.append(f"`--json` has {counted(rest, 'more image')}, very faint or in few models.")
    if not ensemble.spec.has_measured_delay:
        notes.append(
            f"Delays go as 1/H0, which is assumed to be {np.median(lens.h0):.3g} km/s/Mpc."
        )
    middles = np.array([np.median(image.position, axis=0) for _, image in likely]).reshape(-1, 2)
    if (np.hypot(*(middles - lens.spec.map_center).T) > lens.spec.maprad).any():
        notes.append("An image lies beyond the map, where the mass is only an extrapolation.")
    print_sections([*map(laid_out, parts), *remarks(notes, ())])


def _is_worth_a_row(image: Prediction, named: list[tuple[str | None, Prediction]]) -> bool:
    known = [float(np.median(abs(other.magnification))) for name, other in named if name]
    bright = np.median(abs(image.magnification)) >= _FAINT * min(known, default=1.0)
    return bool(image.share >= WORTH_A_ROW and bright)
