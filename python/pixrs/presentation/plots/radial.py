"""Radial profiles, with the ensemble's spread."""

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from pixrs.analysis.statistics import is_constant
from pixrs.presentation.plots.sky import OneLens, one_lens
from pixrs.presentation.plots.style import ACCENT, GREY, MAIN, axes_or_new, literal, plain_log_ticks
from pixrs.support.errors import SpecError
from pixrs.support.wording import figure

Profile = Literal["kappa_profile", "mean_kappa", "surface_density", "enclosed_mass"]

PROFILES: dict[Profile, str] = {
    "kappa_profile": r"$\kappa(R)$",
    "mean_kappa": r"$\bar\kappa(\!<\!R)$",
    "surface_density": r"$\Sigma(R)$ ($M_\odot$ kpc$^{-2}$)",
    "enclosed_mass": r"$M(\!<\!R)$ ($10^{%d}\,M_\odot$)",
}


def radial_profile(
    lens: OneLens, ax: Axes | None = None, *, quantity: Profile = "kappa_profile"
) -> Axes:
    """The median profile, in bands that hold 68 % and 95 % of the models at each radius."""
    lens = one_lens(lens)
    if quantity not in PROFILES:
        raise SpecError(f"there is no profile {quantity!r}; choose from {list(PROFILES)}")
    pixrad, label = lens.spec.pixrad, PROFILES[quantity]
    if quantity in ("mean_kappa", "enclosed_mass"):
        radii = np.linspace(0.5, pixrad, 8 * pixrad) * lens.pixel_size
    else:  # Sampled more finely than the pixels, these would show only the grid.
        radii = np.array([0.5, *range(1, pixrad), pixrad - 0.25]) * lens.pixel_size
    levels = np.percentile(getattr(lens, quantity)(radii), [2.5, 16, 50, 84, 97.5], axis=0)

    ax, critical = axes_or_new(ax), []
    if quantity == "enclosed_mass":
        power = int(np.log10(max(levels[2].max(), 1)))
        levels, label = levels / 10.0**power, label % power
        ax.set_ylim(0, 1.05 * min(levels[4].max(), 1.5 * levels[3].max()) or 1.0)
    else:
        high = 1.3 * levels[4].max() or 1.0
        low = max(levels[1].min() / 1.6, high / 2000)
        ax.set(yscale="log", ylim=(low, high))
        if quantity != "surface_density":
            plain_log_ticks(ax.yaxis, low, high)
            critical = [ax.axhline(1, color=GREY, lw=0.5, label="critical")] * bool(low < 1 < high)

    keys = ax.plot(radii, levels[2], color=MAIN, label="median" if len(lens) > 1 else "model")
    bands = [
        ax.fill_between(radii, lower, upper, color=MAIN, alpha=alpha, lw=0, label=share)
        for lower, upper, alpha, share in [
            (*levels[1::2], 0.3, "68 %"),
            (*levels[::4], 0.13, "95 %"),
        ]
        if len(lens) > 1
    ]
    images = np.concatenate([source.radii for source in lens.spec.sources])
    rug: dict[str, Any] = {
        "ms": 9,
        "color": ACCENT,
        "label": "images",
        "transform": ax.get_xaxis_transform(),
    }
    marks = ax.plot(images, np.full(len(images), 0.06), "|", **rug)
    ax.legend(
        handles=[*keys, *bands, *critical, *marks],
        title=literal(lens.name, 24),
        loc="upper left" if quantity == "enclosed_mass" else "upper right",
    )
    ax.set(
        xlim=(0, max(lens.spec.maprad, 1.03 * images.max())), xlabel="$R$ (arcsec)", ylabel=label
    )

    scale = float(np.median(lens.kpc_per_arcsec))
    which = "" if is_constant(lens.h0) else "the median "
    ax.tick_params(top=False)
    top = ax.secondary_xaxis(
        "top", functions=(lambda r: np.multiply(r, scale), lambda r: np.divide(r, scale))
    )
    top.set_xlabel(f"$R$ (kpc) at {which}$H_0$ = {figure(float(np.median(lens.h0)))}")
    return ax
