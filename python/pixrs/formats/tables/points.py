"""Point sources as other lens codes hold them, where an error of 0 means "not measured"."""

from typing import NamedTuple

from pixrs.formats.tables.table import Remarks, Row, Table, check_size
from pixrs.specification.problems import Problems
from pixrs.support.text import printable

_HEADINGS = [
    "source",
    "x",
    "y",
    "position error",
    "flux",
    "flux error",
    "arrival time",
    "time error",
    "parity",
    "z",
    "z error",
]
_NOMINAL = 1e-3  # an error under this share of the others only marks the zero of time
_MAGNITUDES = (12.0, 32.0)


class PointImage(NamedTuple):
    place: str
    x: float
    y: float
    error: float = 0.0
    flux: float = 0.0
    flux_error: float = 0.0
    delay: float = 0.0
    delay_error: float = 0.0
    parity: str = ""


class PointSource(NamedTuple):
    name: str
    images: list[PointImage]
    z: float = 0.0
    z_error: float = 0.0
    has_free_zero: bool = False
    """If not, times count from the image at 0, whose own error plays no part."""


def table_of(kind: str, sources: list[PointSource], problems: Problems) -> Table:
    check_size(sum(len(source.images) for source in sources), len(_HEADINGS), problems)
    table = Table(list(_HEADINGS), [], remarks=Remarks([f"Read as {kind}."]), only_images=True)
    for source in sources:
        times, has_fluxes = _times(source, table.remarks), _has_fluxes(source, table.remarks)
        for image, time in zip(source.images, times, strict=True):
            flux = (image.flux, image.flux_error) if has_fluxes and image.flux_error else ("", "")
            cells = (
                *(source.name, image.x, image.y, image.error or "", *flux, *time),
                *(image.parity, source.z or "", source.z_error or ""),
            )
            table.rows.append(Row(image.place, [_text(cell) for cell in cells]))
    return table


def _text(cell: float | str) -> str:
    # With an exponent, 1.234 cannot be taken for a thousand and more.
    return cell if isinstance(cell, str) else f"{cell:.12e}"


def _times(source: PointSource, remarks: Remarks) -> list[tuple[float | str, float | str]]:
    images = source.images
    known = [image for image in images if image.delay_error > 0]
    unknown = [image for image in images if not image.delay_error > 0]
    if known and len(unknown) == 1 and not unknown[0].delay and all(i.delay for i in known):
        remarks.doubt(f"Delays were counted from the image in {unknown[0].place}, which is at 0.")
        known = images
    if len(known) < 2:
        if known and known[0].delay:
            remarks.doubt(
                f"The delay in {known[0].place} is from no known image, and was left out."
            )
        return [("", "")] * len(images)
    zero = min(known, key=lambda image: (abs(image.delay), image.delay_error))
    is_nominal = zero.delay_error < _NOMINAL * max(image.delay_error for image in known)
    if is_nominal or not (source.has_free_zero or zero.delay):
        known = [image._replace(delay_error=0.0) if image is zero else image for image in known]
    times = {image.place: (image.delay, image.delay_error or "") for image in known}
    return [times.get(image.place, ("", "")) for image in images]


def _has_fluxes(source: PointSource, remarks: Remarks) -> bool:
    """glafic keeps magnitudes in the same column, if its input says so."""
    values = [image.flux for image in source.images if image.flux_error]
    low, high = _MAGNITUDES
    if source.has_free_zero and values and low < min(values) <= max(values) < high:
        name = printable(source.name)
        remarks.doubt(f"The fluxes of source {name} may be magnitudes, and were left out.")
        return False
    return True
