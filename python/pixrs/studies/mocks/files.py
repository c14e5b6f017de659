"""`mock`: a lens file with a known H0, and the truth beside it."""

import os
from typing import Any

import numpy as np
import polars as pl

from pixrs.presentation.progress_bars import progress_bar
from pixrs.specification import H0_TIMES_HUBBLE_TIME, Cosmology, Spec
from pixrs.specification.limits import MAX_LENSES, MAX_SEED
from pixrs.studies.arguments import check_count, check_number
from pixrs.studies.mocks.galaxies import BOTH, REAL_SLOPE, Population, families
from pixrs.studies.mocks.kinematics import in_a_slit
from pixrs.studies.mocks.saving import MockFiles
from pixrs.studies.mocks.systems import TRUE_H0, Noise, System, check_h0, draw_system, observe
from pixrs.support.errors import SpecError

_COMPOSITE_ONLY = ["stellar_fraction", "effective_radius", "halo_scale_radius"]


def mock(
    output: str | os.PathLike[str],
    *,
    lenses: int = 16,
    family: str = BOTH,
    quads: float = 0.5,
    h0: float = TRUE_H0,
    slope: tuple[float, float] = REAL_SLOPE,
    shear: float = Population.shear,
    external_convergence: float = 0.0,
    position_error: float = 0.0,
    delay_error: float = 0.0,
    dispersion_error: float = 0.0,
    internal_sheet: float = 0.0,
    anisotropy: tuple[float, float] = Population.anisotropy,
    preset: str | None = None,
    seed: int = 0,
    overwrite: bool = False,
    progress: bool = True,
) -> pl.DataFrame:
    """Write a lens file of simulated lenses, and return the truth: a row for each lens.

    The truth is saved too, as `<stem>.truth.json`. It needs lenstronomy.

    Args:
        output: The lens file to write. It may replace an earlier mock.
        lenses: How many.
        family: "power-law" for elliptical power laws, "composite" for stars in an NFW halo, or
            "both" for each in turn.
        quads: The share of quads. The rest are doubles.
        h0: The true H0, in km/s/Mpc.
        slope: Mean and standard deviation of the three-dimensional density slope.
        shear: The strength of the external shear is uniform from zero to this.
        external_convergence: Standard deviation of κ_ext, about zero.
        position_error: Standard deviation of each coordinate of an image, in arcseconds.
        delay_error: Standard deviation of each delay, in days.
        dispersion_error: If not zero, each lens has a velocity dispersion, good to this share.
        internal_sheet: κ of a uniform core in each galaxy, which its images cannot show.
        anisotropy: Mean and standard deviation of the stars' β.
        preset: The preset that the lens file names: "calibrated", or with dispersions "galaxy".
        seed: The same seed gives the same galaxies, whatever the errors and H0.
        overwrite: Whether files that are no mocks may be replaced too.
        progress: Whether to draw a bar, in a terminal or a notebook.
    """
    check_count("lenses", lenses, 1, MAX_LENSES)
    check_count("seed", seed, 0, MAX_SEED)
    check_number("quads", quads, 0, 1)
    check_h0(h0)
    check_number("dispersion_error", dispersion_error, 0, 0.3)
    if preset == "cluster":
        raise SpecError("mock makes galaxies; for a cluster, use pixrs.mock_cluster")
    preset = preset or ("galaxy" if dispersion_error else "calibrated")
    settings = slope, shear, external_convergence, internal_sheet, anisotropy
    populations = [Population(name, *settings) for name in families(family)]
    noise = Noise(position_error, delay_error, gaussian=preset == "galaxy")
    cosmology = Cosmology().completed()
    files = MockFiles(output, overwrite)

    made, truths = [], []
    with progress_bar("Mock lenses", lenses, show=progress) as advance:
        for number in range(lenses):
            rng, name = np.random.default_rng([seed, number]), f"mock {number + 1}"
            count = 4 if number < round(quads * lenses) else 2
            population = populations[number % len(populations)]
            system = draw_system(population, count, rng)
            lens = observe(system, name, cosmology, h0, noise, rng)
            truths.append(_truth(system, name, cosmology, float(h0)))
            if noise.gaussian:
                spread = {"mean": 0, "sigma": external_convergence} if external_convergence else 0
                lens = lens.replace(external_convergence=spread)
            if dispersion_error:
                stars = in_a_slit(system, population, cosmology, dispersion_error, rng)
                lens = lens.replace(light=stars.light, kinematics=stars.measured)
                truths[-1] |= {"beta": stars.beta, "km_s": stars.km_s[0]}
            made.append(lens)
            advance(1)

    spec = Spec(note=files.NOTE, preset=preset, cosmology=cosmology, lenses=tuple(made))
    files.write(spec, h0, seed, {"lenses": truths})
    return pl.DataFrame(truths, schema_overrides=dict.fromkeys(_COMPOSITE_ONLY, pl.Float64))


def _truth(system: System, name: str, cosmology: Cosmology, h0: float) -> dict[str, Any]:
    galaxy, size = system.galaxy, system.einstein_radius
    stars = galaxy.stars
    parts = (stars.share, size * stars.radius, size * stars.halo_radius) if stars else [None] * 3
    return {
        "lens": name,
        "family": galaxy.family,
        "images": len(system.positions),
        "h0": h0,
        "hubble_time": H0_TIMES_HUBBLE_TIME / h0,
        "z_lens": system.z_lens,
        "z_source": system.z_source,
        "einstein_radius": size,
        "slope": galaxy.slope,
        "einstein_kappa": galaxy.einstein_kappa,
        "axis_ratio": galaxy.axis_ratio,
        "major_axis_angle": galaxy.major_axis_angle,
        "gamma1": galaxy.shear.real,
        "gamma2": galaxy.shear.imag,
        "external_convergence": galaxy.external_convergence,
        **dict(zip(_COMPOSITE_ONLY, parts, strict=True)),
        "source_x": size * system.images.source.real,
        "source_y": size * system.images.source.imag,
        "x": system.positions.real.tolist(),
        "y": system.positions.imag.tolist(),
        "days": system.days(cosmology, h0).tolist(),
        "magnification": system.images.magnifications.tolist(),
    }
