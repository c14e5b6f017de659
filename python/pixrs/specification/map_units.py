"""The unit of a stellar map, from the ways in which people spell BUNIT."""

import re

import numpy as np

from pixrs.specification.values import map_scale
from pixrs.support.arrays import Floats
from pixrs.support.text import plain, shown

_SUN = r"(?i)solar[ _]?mass(?:es)?|solmass(?:es)?|m[ _]?(?:solar|sol|sun|odot|☉|⊙|o)\b|m[☉⊙]"
_KAPPA = r"(?i)kappa|κ|convergence|sigma[ _]?cr(?:it)?|dimensionless|unitless|none|n/a|-+"
_PER_PIXEL = r"(?i)\s*(?:(?:/|per)\s*(?:pix(?:el)?|px)|[ .]pix(?:el)?(?:\^|\*\*)?\(?-1\)?)$"
_LOGARITHM = re.compile(
    r"(?i)(?:log[ _]?(?:10)?|lg|dex|(?P<natural>ln))\b\s*[(\[]?(?P<of>.*?)[)\]]?"
)
_FACTOR = re.compile(
    r"(?:10\s*(?:(?:\^|\*\*)\s*\(?|(?=[+-]))([+-]?\d\d?)\)?|(\d+\.?\d*(?:[eE][+-]?\d\d?)?))[\s*x×.]*"
)
# A header often keeps the unit of the picture that the map was made from, which says nothing.
_OF_LIGHT = re.compile(
    r"(?i)(?:electrons?|e-?|counts?|cts?|cps|adu|dn|photons?|[mμun]?jy|(?:nano|n)?ma?g(?:gies|g?y))"
    r"(?:(?:\s*(?:/|per)\s*|[ .])(?:s|sec|second|sr|beam)(?:\^?-1)?)?"
)


def in_unit(values: Floats, bunit: str, wanted: str) -> Floats:
    """The values as "kappa", or as "solar_masses" in each pixel. Raises ValueError."""
    text = re.sub(r"[${}\\]", "", plain(bunit)).strip()
    logarithm = _LOGARITHM.fullmatch(text)
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", logarithm["of"].strip()) if logarithm else text
    if logarithm:
        # As in log(M/Msun).
        text = re.sub(r"(?i)^m(?:ass|_?\*|_?star)?\s*/\s*(?!pix)", "", text)
        values = np.exp(values) if logarithm["natural"] else 10.0**values
    text, factor = re.sub(_PER_PIXEL, "", text), 1.0
    if not logarithm and _OF_LIGHT.fullmatch(text):
        return values
    if number := _FACTOR.match(text):
        factor = 10.0 ** int(number[1]) if number[1] else float(number[2])
        text = text[number.end() :]
    return values * (factor * _scale(text, bunit, wanted) if text else factor)


def _scale(text: str, bunit: str, wanted: str) -> float:
    from astropy import units as u

    spelt = "" if re.fullmatch(_KAPPA, text) else re.sub(_SUN, "solMass", text)
    unit = u.Unit(spelt, parse_strict="silent")
    if not isinstance(unit, u.UnitBase) or isinstance(unit, u.UnrecognizedUnit):
        raise ValueError(
            f'its BUNIT, {shown(bunit)}, is not a known unit. Write one such as "solMass", '
            '"1e10 solMass" or "log(solMass)", or take BUNIT out'
        )
    try:
        return map_scale(unit, wanted)
    except ValueError as error:
        raise ValueError(f"its BUNIT is {shown(bunit)}, but {error}") from None
