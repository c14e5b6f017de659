"""A lens as a folder of FITS maps and DS9 regions."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from astropy.io import fits

from pixrs import _core
from pixrs.analysis.cluster_checks import missing_images
from pixrs.analysis.critical import CriticalCurves
from pixrs.analysis.lattice import Lattice, field_of_view
from pixrs.analysis.sky_maps import Singles, SkyMap, sky_maps
from pixrs.formats.fits_file import ascii_text, coordinates, write_parts
from pixrs.formats.regions import Regions
from pixrs.model.lens_set import LensSet
from pixrs.model.selection import spread_over
from pixrs.solver import available_memory
from pixrs.support.atomic import writing
from pixrs.support.errors import SpecError
from pixrs.support.progress import stage
from pixrs.support.wording import size_in_bytes

_ACROSS = 280
_MOST_MODELS = 500
_BYTES = 36  # for each point of each model, at the worst moment
_MOST_ACROSS = 4096
_USUAL_REDSHIFTS = (2.0, 9.0)


def write_maps(
    lens: LensSet,
    folder: Path,
    redshifts: Sequence[float] | None = None,
    *,
    pixel: float | None = None,
    radius: float | None = None,
    singles: int = 0,
) -> list[Path]:
    """Returns the files that were written."""
    redshifts = list(dict.fromkeys(redshifts or _default_redshifts(lens)))
    for z in redshifts:
        lens.factor_at(z)
    chosen = spread_over(len(lens), max(_MOST_MODELS, singles))
    lattice = _lattice(lens[chosen], pixel, radius)
    if folder.exists() and not folder.is_dir():
        raise SpecError(f"{folder} is a file; give the name of a folder for the maps")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    paths, advance = [], stage("Mapping", 7 + 2 * len(redshifts))
    for each in sky_maps(lens[chosen], lattice, redshifts):
        low, median, high = each.percentiles()
        images = [
            ("", "median", median),
            ("_p16", "16th percentile", low),
            ("_p84", "84th percentile", high),
        ]
        if singles:
            images.append(
                ("_models", "single models", each.models[spread_over(len(chosen), singles)])
            )
        for ending, statistic, values in images:
            paths.append(folder / f"{each.name}{ending}.fits")
            write_parts([_image(lens, lattice, each, statistic, values)], paths[-1])
        advance(1)
    for z in redshifts:
        regions = _regions(lens)
        regions.curves(CriticalCurves(lens.mean(), 0, z=z).curves, "red")
        paths.append(folder / f"critical_z{z:g}.reg")
        regions.write(paths[-1])
        advance(1)
    listed, lacking = _regions(lens), _regions(lens)
    for source in lens.spec.sources:
        for name, point in zip(source.image_names, source.positions, strict=True):
            listed.circle(point, source.label(name), "green")
    for number, image, _ in missing_images(lens):
        lacking.prediction(image, lens.spec.sources[number].name)
    for name, regions in (("images", listed), ("predicted", lacking)):
        paths.append(folder / f"{name}.reg")
        regions.write(paths[-1])
    advance(1)
    return paths


def _default_redshifts(lens: LensSet) -> list[float]:
    spec = lens.spec
    if lens.unknowns.spec.preset != "cluster" and len(spec.sources) == 1:
        return [spec.z_reference]
    return [z for z in _USUAL_REDSHIFTS if z > spec.z_lens] or [spec.z_reference]


def _lattice(lens: LensSet, pixel: float | None, radius: float | None) -> Lattice:
    for name, value in (("pixel", pixel), ("radius", radius)):
        if value is not None and not 0 < value < np.inf:
            raise SpecError(f"{name}: expected a positive number of arcseconds, not {value!r}")
    view = field_of_view(lens.spec)
    radius = radius or view
    step = min(pixel or 2 * max(radius, view / 4) / _ACROSS, lens.pixel_size)
    if max(radius, view) / step > _MOST_ACROSS / 2:
        raise SpecError(
            f"the maps would be over {_MOST_ACROSS} pixels across. "
            "Ask for a larger pixel or a smaller radius."
        )
    lattice = Lattice(lens, max(int(np.ceil(2 * radius / step - 1e-9)), 1), radius, smooth=True)
    needed, available = _BYTES * len(lens) * len(lattice.axis) ** 2, available_memory()
    if available and needed > available:
        raise SpecError(
            f"these maps would take about {size_in_bytes(needed)} of memory, and there is "
            f"{size_in_bytes(available)}. Ask for a larger pixel or a smaller radius."
        )
    return lattice


def _image(
    lens: LensSet, lattice: Lattice, each: SkyMap, statistic: str, values: Singles
) -> fits.PrimaryHDU:
    part, spec = fits.PrimaryHDU(values), lens.spec
    part.header.extend(coordinates(spec, lattice.step, values.shape))
    cosmology = lens.unknowns.spec.cosmology
    source = (
        ("ZSOURCE", each.z, "redshift of the source")
        if each.z
        else ("DLS_DS", 1.0, "multiply by a source's D_LS/D_S")
    )
    part.header.extend(
        [
            ("OBJECT", ascii_text(spec.name), ""),
            ("BTYPE", each.meaning, "+x is west and +y north"),
            ("BUNIT", each.unit, ""),
            ("STATIST", statistic, "over the ensemble, pixel by pixel"),
            ("ZLENS", spec.z_lens, "redshift of the lens"),
            source,
            ("OMEGA_M", cosmology.omega_m, ""),
            ("OMEGA_L", cosmology.omega_lambda, ""),
            ("H0", round(float(np.median(lens.h0)), 3), "km/s/Mpc"),
            ("CREATOR", f"pixrs {_core.__version__}", ""),
        ]
    )
    return part


def _regions(lens: LensSet) -> Regions:
    return Regions(lens.spec.sky_center, lens.spec.maprad)
