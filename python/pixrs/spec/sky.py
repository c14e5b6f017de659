"""Sky coordinates, and the plane of the map in which east is to the left."""

import math
import re

from pixrs.spec.text import parse_number, plain, shown

ARCSEC_PER_DEGREE = 3600.0

_SEXAGESIMAL = re.compile(
    r"([+-]?)\s*(\d{1,3})\s*([:hd°º\s])\s*(\d{1,2}(?:\.\d*)?)\s*[:m'′’\s]?"
    r"\s*(?:(?<=[:m'′’\s])(\d{1,2}(?:\.\d*)?)\s*(?:s|\"|″|”|'')?)?"
)


def parse_angle(text: str, *, hours: bool) -> float:
    """Degrees from decimal degrees or sexagesimal, which is in hours if `hours` and unmarked."""
    word = plain(text).strip().lower()
    degrees = parse_number(re.sub(r"\s*(deg|d|°)$", "", word))
    if degrees is not None:
        return degrees
    match = _SEXAGESIMAL.fullmatch(word.replace(",", ".")) if len(word) < 60 else None
    if not match or float(match[4]) >= 60 or float(match[5] or 0) >= 60:
        example = "11:18:16.95" if hours else "+07:45:58.5"
        raise ValueError(f'{shown(text)} is not an angle; give degrees, or the form "{example}"')
    size = int(match[2]) + float(match[4]) / 60 + float(match[5] or 0) / 3600
    in_hours = match[3] == "h" or (hours and match[3] not in "d°º")
    return size * (15 if in_hours else 1) * (-1 if match[1] == "-" else 1)


def offset(ra: float, dec: float, ra0: float, dec0: float) -> tuple[float, float]:
    """Arcseconds west and north of (ra0, dec0): x = −ΔRA·cos δ and y = Δδ."""
    east = (ra - ra0 + 180) % 360 - 180
    return (
        -east * math.cos(math.radians(dec0)) * ARCSEC_PER_DEGREE,
        (dec - dec0) * ARCSEC_PER_DEGREE,
    )
