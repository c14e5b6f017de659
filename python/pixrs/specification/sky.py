"""Sky coordinates, and the plane of the map in which east is to the left."""

import math
import re
import warnings
from contextlib import suppress

from pixrs.support.arrays import Floats
from pixrs.support.text import parse_number, plain, shown

ARCSEC_PER_DEGREE = 3600.0

_MARKS = str.maketrans({"º": "d", "°": "d", ",": "."} | dict.fromkeys("'′’", "m"))
_SEXAGESIMAL = r"[+-]?\d+([:hd ])[\d.:ms ]*\d[ms]?|\d[\d.]*h"


def parse_angle(text: str, *, hours: bool) -> float:
    """Degrees from decimal degrees or sexagesimal, which is in hours if `hours` and unmarked."""
    word = plain(text).strip().lower()
    degrees = parse_number(re.sub(r" ?(deg|d|°)$", "", word))
    if degrees is not None:
        return degrees
    word = re.sub(r"[\"″”]|['′’]{2}", "s", word[:60]).translate(_MARKS)
    word = re.sub(r"s\.(\d+)$", r".\1s", re.sub(r"(?<=[-+:hdm])\s+", "", word))
    if match := re.fullmatch(_SEXAGESIMAL, word):
        from astropy.coordinates import Angle

        # Astropy only warns of 60 minutes or 24 hours.
        with suppress(ValueError, Warning), warnings.catch_warnings(action="error"):
            unit = "hourangle" if hours and match[1] != "d" else "deg"
            return float(Angle(word, unit=unit).deg)
    example = "11:18:16.95" if hours else "+07:45:58.5"
    raise ValueError(f'{shown(text)} is not an angle; give degrees, or the form "{example}"')


def offset(ra: float, dec: float, ra0: float, dec0: float) -> tuple[float, float]:
    """Arcseconds west and north of (ra0, dec0): x = −ΔRA·cos δ and y = Δδ."""
    east = (ra - ra0 + 180) % 360 - 180
    return (
        -east * math.cos(math.radians(dec0)) * ARCSEC_PER_DEGREE,
        (dec - dec0) * ARCSEC_PER_DEGREE,
    )


def coordinates(x: Floats, y: Floats, ra0: float, dec0: float) -> tuple[Floats, Floats]:
    """RA and Dec in degrees: the reverse of `offset`."""
    east = -x / (math.cos(math.radians(dec0)) * ARCSEC_PER_DEGREE)
    return (ra0 + east) % 360, dec0 + y / ARCSEC_PER_DEGREE
