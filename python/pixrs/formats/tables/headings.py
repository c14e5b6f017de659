"""What a column holds and in which unit, from the headings that people use."""

import math
import re
import unicodedata
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from pixrs.specification.sky import ARCSEC_PER_DEGREE
from pixrs.support.text import plain

_D = "(?:d|delta|offset|off|rel|relative)"
_RA = "(?:ra|alpha|rightascension)"
_DEC = "(?:dec|de|decl|delta|declination)"
_COS = f"(?:x?cos{_DEC}?)?"
_DELAY = "(?:(?:time|t)?(?:delay|lag)s?|(?:d|delta)t(?:au|ime)?|td|tdel)"
_TIME = "(?:t|time|tau|arrival|arrivaltime|timeofarrival|toa|tarr|tarrival)"
_ERROR = "(?:e|err|errors?|sig|sigma|unc|uncertainty|std|sd|pm)"


def _error(side: str) -> str:
    of = f"(?:{_DELAY}|{_TIME})?"
    return f"{of}{_ERROR}{side}|{_ERROR}{side}{of}|{_ERROR}{of}{side}|{of}{side}{_ERROR}"


class Role(Enum):
    """What a column can hold, with the pattern of its heading once the unit is taken off."""

    IMAGE = "(?:images?|img|im|component|comp)(?:name|id|label)?"
    NAME = "name|id|label|object|obj|objid|ident|identifier"
    SOURCE = "(?:source|src|system|sys|family|set)(?:name|id|no|number)?"
    LENS = "lens(?:name|id|system)?|target|cluster"
    X = f"{_D}?(?:theta|image|img)?x(?:{_D}|image|img)?|theta1|{_D}?west"
    Y = f"{_D}?(?:theta|image|img)?y(?:{_D}|image|img)?|theta2"
    EAST = f"{_D}{_RA}{_COS}|{_RA}{_COS}{_D}|{_RA}cos{_DEC}?|{_D}?east{_D}?"
    NORTH = f"{_D}{_DEC}|{_DEC}{_D}|{_D}?north{_D}?"
    RA = _RA
    DEC = _DEC
    DELAY = _DELAY
    TIME = _TIME
    ERROR = _error("")
    ERROR_BELOW = _error("(?:lo|low|lower|minus|neg|down)")
    ERROR_ABOVE = _error("(?:hi|high|upper|plus|pos|up)")
    Z = "(?:source|src)?(?:z|redshift)(?:s|src|source|spec|sp|phot|qso)?|(?:spec|photo?)z"
    Z_LENS = "(?:z|redshift)(?:l|lens|d|deflector|gal)|lens(?:z|redshift)"
    PARITY = "parity|par|(?:image)?type|kind|morse(?:index)?"
    ORDER = "(?:arrival)?(?:order|rank)"


PLANES = ((Role.EAST, Role.NORTH), (Role.X, Role.Y), (Role.X, Role.NORTH), (Role.EAST, Role.Y))
SKY = (Role.RA, Role.DEC)
POSITIONS = (Role.X, Role.Y, Role.EAST, Role.NORTH, *SKY)
TIMES = (Role.DELAY, Role.TIME)
ERRORS = (Role.ERROR, Role.ERROR_BELOW, Role.ERROR_ABOVE)

ARCSEC_PER = {"arcsec": 1.0, "mas": 1e-3, "arcmin": 60.0, "deg": ARCSEC_PER_DEGREE}
ARCSEC_PER["rad"] = math.degrees(ARCSEC_PER_DEGREE)
DAYS_PER = {"d": 1.0, "h": 1 / 24, "min": 1 / 1440, "s": 1 / 86400, "week": 7.0, "yr": 365.25}
_UNITS = {
    word: words.split()[0]
    for words in (
        "arcsec arcsecs arcsecond arcseconds asec as",
        "mas milliarcsec milliarcsecond milliarcseconds marcsec",
        "arcmin arcminute arcminutes amin",
        "deg degree degrees degs",
        "rad radian radians",
        "d day days",
        "h hr hrs hour hours hourangle",
        "min minute minutes",
        "s sec second seconds",
        "week weeks",
        "yr yrs year years",
        "pixels pixel pix px",
        "kpc",
        "sexagesimal hms dms hhmmss ddmmss",
    )
    for word in words.split()
}
_SIGNS = str.maketrans(
    {"Δ": " d ", "∆": " d ", "α": " ra ", "δ": " dec ", "θ": " theta ", "σ": " sigma ", "τ": "tau"}
    | {"±": " pm ", "°": " deg ", "º": " deg ", "″": " arcsec ", '"': " arcsec ", "”": " arcsec "}
    | {"′": " arcmin ", "'": " arcmin ", "’": " arcmin "}
)
_LATEX = {"pm": "±", "Delta": "Δ", "arcsec": "″", "farcs": ".", "equiv": "≡", "circ": "°"}
_IDLE_WORDS = {"j2000", "2000", "0", "icrs", "fk5", "in", "position", "observed", "obs", "positive"}
_SEXAGESIMAL = re.compile(r"\b[hd]{1,2}[: ]m{1,2}[: ]s{1,2}(\.s+)?\b|°\s*['′]\s*[\"″]")
_REFERENCE = re.compile(
    r"\b(?:rel(?:ative|\.)?(?:[ _]to)?|w\.?r\.?t\.?|from|after|since|vs\.?)[ _]+(?:image )?(\w+)"
)
_BRACKETS = re.compile(r"[(\[](.*?)(?:[)\]]|$)")
_LONGEST = 80


class Heading(NamedTuple):
    """A column's heading, understood."""

    text: str
    role: Role | None
    unit: str = ""  # a key of ARCSEC_PER or DAYS_PER, or else as it was written
    sign: int = 1  # −1 for a heading such as "−ΔRA"
    reference: str = ""  # the image that delays are counted from, in lower case


def without_markup(text: str) -> str:
    """A heading or a cell with LaTeX's markup taken off."""
    if "\\" not in text and "$" not in text:
        return text.strip()
    text = re.sub(r"\\(farcs\s*|[a-zA-Z]+)", lambda m: _LATEX.get(m[1].strip(), m[0]), text)
    text = re.sub(r"\\(math\w\w|text\w*|rm|bf|colhead|tablehead|phantom\{.*?\}|ph[ns])", "", text)
    return re.sub(r"[${}]|\\[,;! ]", "", text).replace("\\", " ").replace("~", " ").strip()


def _words(text: str) -> list[str]:
    text = _SEXAGESIMAL.sub(" hms ", text).replace("''", "″").replace("′′", "″").translate(_SIGNS)
    text = unicodedata.normalize("NFKC", text).lower().replace("j2000", " ")
    return [word for word in re.findall(r"[^\W_]+", text) if word not in _IDLE_WORDS]


def _role(words: list[str]) -> Role | None:
    name = "".join(words)
    names = (name, name.removesuffix("pos").removeprefix("pos"))
    return next((role for n in names for role in Role if re.fullmatch(role.value, n)), None)


def without_unit(cell: str, unit: str) -> str:
    """A number such as "49.5 days" without its unit, if that is the column's own."""
    match = re.fullmatch(r"(.*\d) ?(\D{1,12})", cell)
    return match[1] if match and [_UNITS.get(w) for w in _words(match[2])] == [unit] else cell


def is_unit(text: str) -> bool:
    """Whether a cell names a unit and nothing else."""
    words = _words(text[:_LONGEST])
    return bool(words) and all(word in _UNITS for word in words)


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    """What a heading such as "ΔRA cos δ (mas)" or "delay_days" says."""
    name = plain(text[:_LONGEST]).strip()
    reference = _REFERENCE.search(name.replace("_", " ").lower())
    if reference and reference.start():
        name = name[: reference.start()] + name[reference.end() :]
    name = re.sub(r"(?i)cos\s*\((\w+)\)", r"cos \1", name)
    name = re.sub(r"(?<=\w)\s*([+-])$", lambda m: " plus" if m[1] == "+" else " minus", name)
    words, extras = _words(_BRACKETS.sub(" ", name)), _words(" ".join(_BRACKETS.findall(name)))
    while not _role(words) and words[1:] and words[-1] in (*_UNITS, "east", "west", "north"):
        extras.append(words.pop())
    if not _role(words) and (glued := re.fullmatch(r"(\w+?)(deg|mas|arcsec|days)", "".join(words))):
        words, extras = [glued[1]], [glued[2], *extras]

    role = _role(words)
    sign = -1 if name.startswith("-") else 1
    if role is Role.X and {"east", "e"} & set(extras):
        role = Role.EAST
    elif role is Role.EAST and {"west", "w"} & set(extras):
        sign = -1
    extras = [word for word in extras if word not in ("east", "e", "west", "w", "north", "n")]
    unit = next((_UNITS[word] for word in extras if word in _UNITS), " ".join(extras))
    if role in SKY and unit in ("arcsec", "mas", "arcmin"):
        role = Role.EAST if role is Role.RA else Role.NORTH
    return Heading(text, role, unit, sign, reference[1] if reference else "")


def has_positions(headings: list[Heading]) -> bool:
    """Whether two of the columns make a position."""
    roles = {heading.role for heading in headings}
    return any(roles.issuperset(pair) for pair in (*PLANES, SKY))
