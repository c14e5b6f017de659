"""An ensemble as a FITS file: for each lens its mean map, its spread, and every model."""

import re
from pathlib import Path

import numpy as np
from astropy.io import fits
from astropy.table import Table

from pixrs import _core
from pixrs.analysis.quantities import hubble_quantities, mass_quantities
from pixrs.formats.lens_json import format_spec
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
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
            part.header["OBJECT"] = _ascii(lens.name)
        parts += own
    parts[0].header.extend(_provenance(ensemble))
    text = np.frombuffer(format_spec(ensemble.spec).encode(), dtype=np.uint8)
    parts.append(fits.ImageHDU(text, name="INPUT"))
    parts[-1].header["COMMENT"] = "The lens file, with its defaults filled in, as UTF-8."
    with atomic_write(path) as file, open(file.fileno(), "wb", closefd=False) as plain:
        fits.HDUList(parts).writeto(plain)  # astropy does not know every mode of opening a file.
    if unplaced := [lens.name for lens in ensemble.spec.lenses if lens.sky_center is None]:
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
    part.header.extend(_coordinates(lens))
    if kappa.ndim == 3:
        third = {"CTYPE3": "MODEL", "CRPIX3": 1.0, "CRVAL3": 0.0, "CDELT3": 1.0}
        part.header.update(third)
    part.header.extend(
        [
            ("BTYPE", "convergence", "surface density over the critical density"),
            ("ZLENS", lens.spec.z_lens, "redshift of the lens"),
            ("ZSOURCE", lens.spec.sources[0].z, "redshift that sets the critical density"),
            ("PIXRAD", lens.spec.pixrad, "radius in pixels; the map is zero beyond it"),
            ("NMODELS", len(lens), "size of the ensemble"),
        ]
    )
    return part


def _coordinates(lens: LensSet) -> list[Card]:
    size, centre = lens.pixel_size, lens.spec.sky_center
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
            (f"CRPIX{axis + 1}", lens.spec.pixrad + 1.0, "the lens centre"),
            (f"CRVAL{axis + 1}", centre[axis] if centre else 0.0, ""),
            (f"CDELT{axis + 1}", float(steps[axis]), ""),
        ]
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
    return fits.BinTableHDU.from_columns(columns, name="QUANTITIES")


def _images(lens: LensSet) -> fits.BinTableHDU:
    rows = [
        (_ascii(source.name), source.z, _ascii(image.name), image.parity, image.x, image.y)
        for source in lens.spec.sources
        for image in source.images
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


def _ascii(text: str) -> str:
    """FITS holds only printable ASCII; the rest is spelt out as in Python."""
    spelt = printable(text).encode("ascii", "backslashreplace").decode()
    return re.sub(r"'(?= */)", r"\\x27", spelt)  # astropy would read a comment from there on.
