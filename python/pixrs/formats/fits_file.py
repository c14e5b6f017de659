"""An ensemble as a FITS file: for each lens its mean map, its spread, and every model."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from astropy.table import Table

from pixrs import _core
from pixrs.analysis.quantities import hubble_quantities, mass_quantities
from pixrs.formats.lens_json import format_spec
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.specification import ResolvedLens
from pixrs.specification.sky import ARCSEC_PER_DEGREE
from pixrs.support.arrays import Floats
from pixrs.support.atomic import atomic_write
from pixrs.support.wording import printable

Card = tuple[str, object, str]

_UNITS = {"km/s/Mpc": "km s-1 Mpc-1"}  # The standard allows one slash.


def write_models(ensemble: ModelSet, path: Path) -> tuple[str, ...]:
    """The first lens's mean map is the primary image. EXTVER counts the lenses from 1."""
    parts: list[fits.PrimaryHDU | fits.ImageHDU | fits.BinTableHDU] = []
    for number, lens in enumerate(ensemble.lenses, 1):
        own = [
            _image("MEAN", lens.kappa.mean(axis=0), lens, primary=number == 1),
            _image("STD", lens.kappa.std(axis=0), lens),
            _image("MODELS", lens.kappa, lens),
            _quantities(ensemble, lens),
            _images(lens),
        ]
        for part in own:
            part.header["EXTVER"] = number, "which lens"
            part.header["OBJECT"] = ascii_text(lens.name)
        parts += own
    parts[0].header.extend(_provenance(ensemble))
    text = np.frombuffer(format_spec(ensemble.spec).encode(), dtype=np.uint8)
    parts.append(fits.ImageHDU(text, name="INPUT"))
    parts[-1].header["COMMENT"] = "The lens file, with its defaults filled in, as UTF-8."
    write_parts(parts, path)
    notes = unplaced_notes(ensemble.spec.lenses)
    if any(lens.masses[:, lens.unknowns.members].size for lens in ensemble.lenses):
        notes += ("These maps are the pixels alone. `pixrs maps` includes the members.",)
    return notes


def write_parts(parts: Sequence[Any], path: Path) -> None:
    with atomic_write(path) as file, open(file.fileno(), "wb", closefd=False) as plain:
        fits.HDUList(list(parts)).writeto(plain)  # astropy does not know every mode of opening.


def unplaced_notes(lenses: Sequence[ResolvedLens]) -> tuple[str, ...]:
    if unplaced := [lens.name for lens in lenses if lens.sky_center is None]:
        return (
            f"The maps of {', '.join(unplaced)} are in arcseconds from the lens centre. To put "
            'them on the sky, give the lens\'s "center" an "ra" and a "dec".',
        )
    return ()


def _image(
    name: str, kappa: Floats, lens: LensSet, *, primary: bool = False
) -> fits.ImageHDU | fits.PrimaryHDU:
    part = fits.PrimaryHDU(kappa) if primary else fits.ImageHDU(kappa)
    part.name = name
    part.header.extend(coordinates(lens.spec, lens.pixel_size, kappa.shape))
    part.header.extend(
        [
            ("BTYPE", "convergence", "surface density over the critical density"),
            ("ZLENS", lens.spec.z_lens, "redshift of the lens"),
            ("ZSOURCE", lens.spec.z_reference, "redshift that sets the critical density"),
            ("PIXRAD", lens.spec.pixrad, "radius in pixels; the map is zero beyond it"),
            ("NMODELS", len(lens), "size of the ensemble"),
        ]
    )
    return part


def coordinates(lens: ResolvedLens, size: float, shape: tuple[int, ...]) -> list[Card]:
    """For a square map, or a stack of them, with pixels of this size about the map's middle."""
    centre = lens.sky_center
    # x runs to the west, and RA to the east.
    kinds, unit, steps = (
        ("RA---TAN", "DEC--TAN"),
        "deg",
        np.array([-size, size]) / ARCSEC_PER_DEGREE,
    )
    if centre is None:
        kinds, unit, steps = ("XOFFSET", "YOFFSET"), "arcsec", np.array([size, size])
    cards: list[Card] = [("RADESYS", "ICRS", "")] if centre else []
    for axis in (0, 1):
        cards += [
            (f"CTYPE{axis + 1}", kinds[axis], ""),
            (f"CUNIT{axis + 1}", unit, ""),
            (
                f"CRPIX{axis + 1}",
                (shape[-1] + 1) / 2 - lens.map_center[axis] / size,
                "the lens centre",
            ),
            (f"CRVAL{axis + 1}", centre[axis] if centre else 0.0, ""),
            (f"CDELT{axis + 1}", float(steps[axis]), ""),
        ]
    if len(shape) == 3:
        cards += [("CTYPE3", "MODEL", ""), ("CRPIX3", 1.0, ""), ("CRVAL3", 0.0, "")]
        cards.append(("CDELT3", 1.0, ""))
    return cards


def _quantities(ensemble: ModelSet, lens: LensSet) -> fits.BinTableHDU:
    columns = [
        fits.Column(
            quantity.name, "D", _UNITS.get(quantity.unit, quantity.unit), array=quantity.values
        )
        for quantity in (*hubble_quantities(ensemble), *mass_quantities(lens))
    ]
    for number, (x, y) in enumerate(lens.source_positions.transpose(1, 2, 0), 1):
        columns.append(fits.Column(f"source_{number}_x", "D", "arcsec", array=x))
        columns.append(fits.Column(f"source_{number}_y", "D", "arcsec", array=y))
    # A table holds at most 999 columns. With more sources, the rest are left to other formats.
    return fits.BinTableHDU.from_columns(columns[:999], name="QUANTITIES")


def _images(lens: LensSet) -> fits.BinTableHDU:
    rows = [
        (ascii_text(source.name), source.z, ascii_text(image.name), parity, image.x, image.y)
        for number, source in enumerate(lens.spec.sources)
        for image, parity in zip(source.images, lens.parities(number), strict=True)
    ]
    names = ["source", "z", "image", "parity", "x", "y"]
    table = Table(rows=rows, names=names, units={"x": "arcsec", "y": "arcsec"})
    return fits.BinTableHDU(table, name="IMAGES")


def _provenance(ensemble: ModelSet) -> list[Card]:
    cards: list[Card] = [
        ("CREATOR", f"pixrs {_core.__version__}", ""),
        ("NLENSES", len(ensemble.lenses), "EXTVER runs from 1 to this"),
    ]
    if ensemble.run.version:
        cards += [("SEED", ensemble.seed, ""), ("SAMPLER", ensemble.spec.sampler, "")]
    return cards


def ascii_text(text: str) -> str:
    """FITS holds only printable ASCII; the rest is spelt out as in Python."""
    spelt = printable(text).encode("ascii", "backslashreplace").decode()
    return re.sub(r"'(?= */)", r"\\x27", spelt)  # astropy would read a comment from there on.
