"""What a column holds and in which unit, from the headings that people use."""

import math
import re
import unicodedata
from collections.abc import Iterable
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
_ERROR = "(?:e|err|errors?|sig|sigma|unc|uncert|uncertainty|std|sd|stddev|pm|noise(?:map)?|rms)"
_Z = "(?:z|redshift)"
_LOW, _HIGH = "(?:lo|low|lower|minus|neg|down|min|inf)", "(?:hi|high|upper|plus|pos|up|max|sup)"
_BAND = r"(?:[ugrijhkv]|ks|ab|f?\d{3}[wm]?|f\d{3}lp)"


class Role(Enum):
    """What a column can hold, with the pattern of its heading once the unit is taken off."""

    IMAGE = "(?:(?:multiple)?images?|img|im|component|comp|arc)(?:name|id|label|no|number)?"
    NAME = "name|id|label|object|obj|objid|ident|identifier"
    SOURCE = (
        "(?:source|src|system|sys|family|fam|set|group)(?:name|id|no|num|number|index)?"
        "|id(?:source|src|system|sys|family)"
    )
    KNOT = "(?:knot|clump)(?:name|id|no|number)?"
    LENS = "lens(?:name|id|system)?|target|cluster"
    X = f"{_D}?(?:theta|image|img)?x(?:{_D}|image|img)?|theta1|{_D}?west"
    Y = f"{_D}?(?:theta|image|img)?y(?:{_D}|image|img)?|theta2"
    EAST = f"{_D}{_RA}{_COS}|{_RA}{_COS}{_D}|{_RA}cos{_DEC}?|{_D}?east{_D}?"
    NORTH = f"{_D}{_DEC}|{_DEC}{_D}|{_D}?north{_D}?"
    RA = f"{_RA}|xworld"
    DEC = f"{_DEC}|yworld"
    DELAY = _DELAY
    TIME = _TIME
    Z = f"(?:source|src)?{_Z}(?:s|src|source|qso|best|used|adopted|input|in|sys|arc)?"
    Z_SPEC = f"{_Z}(?:sp|spec|spect|spectro|spectroscopic|muse|grism)|spec(?:troscopic)?{_Z}"
    Z_PHOT = f"{_Z}(?:p|ph|phot|photo|photometric|bpz|eazy)|photo?(?:metric)?{_Z}"
    Z_MODEL = f"{_Z}(?:m|mod|model|fit|opt|geo|geom|pred)|(?:model|fitted|geometric){_Z}"
    Z_KIND = f"{_Z}(?:kind|type|origin|method)"
    Z_LENS = f"{_Z}(?:l|lens|d|deflector|gal|cl|cluster)|(?:lens|cluster){_Z}"
    PARITY = "parity|par|(?:image)?type|kind|morse(?:index)?"
    ORDER = "(?:arrival)?(?:order|rank)"
    FLUX = "(?:rel|relative)?flux(?:es|ratio|auto)?|lum|luminosity"
    MAG = (
        f"(?:ab|app)?mag(?:nitude)?(?:auto|best|iso|kron|tot|total|{_BAND})*|{_BAND}mag(?:auto)?"
        f"|m{_BAND}?|f\\d{{3}}(?:w|m|lp)"
    )
    POSITION = "pos|positions?|xy|astrom(?:etr(?:y|ic))?|radec"  # only ever what an error is of
    ERROR = _ERROR
    ERROR_BELOW = f"{_ERROR}{_LOW}|{_LOW}{_ERROR}"
    ERROR_ABOVE = f"{_ERROR}{_HIGH}|{_HIGH}{_ERROR}"
    LOWEST = f"{_LOW}|16|l68"
    HIGHEST = f"{_HIGH}|84|u68"


PLANES = ((Role.EAST, Role.NORTH), (Role.X, Role.Y), (Role.X, Role.NORTH), (Role.EAST, Role.Y))
SKY = (Role.RA, Role.DEC)
POSITIONS = (Role.X, Role.Y, Role.EAST, Role.NORTH, *SKY)
TIMES = (Role.DELAY, Role.TIME)
ERRORS = (Role.ERROR, Role.ERROR_BELOW, Role.ERROR_ABOVE)
LIMITS = (Role.LOWEST, Role.HIGHEST)
REDSHIFTS = (Role.Z_SPEC, Role.Z, Role.Z_PHOT, Role.Z_MODEL)  # the best first
MEASURED = (*POSITIONS, *TIMES, *REDSHIFTS, Role.Z_LENS, Role.FLUX, Role.MAG)
_PLAIN_ROLES = [role for role in Role if role not in (Role.POSITION, *LIMITS)]
_OF = "(?P<of>{})".format("|".join(role.value for role in (*MEASURED, Role.POSITION)))
_ANY = "(?:{})".format("|".join(role.value for role in (*ERRORS, *LIMITS)))
_QUALIFIED = (_OF + _ANY, _ANY + _OF, f"{_ERROR}{_OF}(?:{_LOW}|{_HIGH})")

ARCSEC_PER = {"arcsec": 1.0, "mas": 1e-3, "arcmin": 60.0, "deg": ARCSEC_PER_DEGREE}
ARCSEC_PER |= {"rad": math.degrees(ARCSEC_PER_DEGREE), "uas": 1e-6}
DAYS_PER = {"d": 1.0, "h": 1 / 24, "min": 1 / 1440, "s": 1 / 86400, "week": 7.0, "yr": 365.25}
_UNITS = {
    word: words.split()[0]
    for words in (
        "arcsec arcsecs arcsecond arcseconds asec as",
        "mas milliarcsec milliarcsecond milliarcseconds marcsec",
        "uas μas microarcsec uarcsec",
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
_LATEX |= {"arcdeg": "°", "degr": "°", "arcmin": "′", "prime": "′", "fdg": ".", "fs": "."}
_LATEX |= {"sim": "≈", "approx": "≈", "simeq": "≈", "dagger": "†", "ddagger": "‡", "ast": "*"}
_LATEX_NOTE = re.compile(
    r"\\(?:tablenotemark|tablefootmark|tnote|footnote|textsuperscript)\s*\{[^{}]*\}"
    r"|\\footnotemark(?:\[\w*\])?|\\multirow\s*\{[^{}]*\}\s*(?:\{[^{}]*\}|\*)"
)
_IDLE_WORDS = {"j2000", "2000", "0", "icrs", "fk5", "in", "position", "observed", "obs", "positive"}
_SEXAGESIMAL = re.compile(r"\"?\b[hd]{1,2}[: ]?m{1,2}[: ]?s{1,2}(\.s+)?\b\"?|°\s*['′]\s*[\"″]")
# Before a unit: 0.01, 1e-2, 10^-2, or as CDS writes it, 10-2.
_FACTOR = re.compile(
    r"(?<=[(\[])\s*[x×]?\s*(?:10(?:(?:\^|\*\*)\(?|(?=[+-]))([+-]?\d\d?)\)?"
    r"|(\d*\.?\d+(?:e[+-]?\d\d?)?))[\s*.]*(?=([^\W\d]+|[\"″'′]))"
)
_COMPOUND = re.compile(r"([^\W\d]+|[\"″])\s*[/*^]\s*(?!cos)[\w-]")  # such as mas/yr
_PAIRED_DELAY = re.compile(r"^(?:Δ ?|[dD]|[dD]elta ?)t[_ ]*([A-Z]\d?)[,_ -]?[Xij]\b")  # Δt_AX
_REFERENCE = re.compile(
    r"\b(?:rel(?:ative|\.)?(?:[ _]to)?|w\.?r\.?t\.?|from|after|since|vs\.?)[ _]+(?:image )?(\w+)"
)
_BRACKETS = re.compile(r"[(\[](.*?)(?:[)\]]|$)")
_CDS_MARKS = {"E_": "err hi ", "b_": "min ", "B_": "max "}
_LONGEST = 80


class Heading(NamedTuple):
    """A column's heading, understood."""

    text: str
    role: Role | None
    unit: str = ""  # a key of ARCSEC_PER or DAYS_PER, or else as it was written
    factor: float = 1.0  # −1 for a heading such as "−ΔRA", and 0.01 for "x (0.01 arcsec)"
    reference: str = ""  # the image that delays are counted from, in lower case
    of: Role | None = None  # what an error or a limit belongs to, if the heading says


def without_markup(text: str) -> str:
    """A heading or a cell with LaTeX's markup taken off."""
    if "\\" not in text and "$" not in text:
        return text.strip()
    text = _LATEX_NOTE.sub("", text)
    text = re.sub(
        r"\\(f(?:arcs|dg|s\b)\s*|[a-zA-Z]+)", lambda m: _LATEX.get(m[1].strip(), m[0]), text
    )
    text = re.sub(
        r"\\(math\w\w|text\w*|rm|bf|it\b|d?colhead|tablehead|phantom\{.*?\}|ph[ns])", "", text
    )
    text = re.sub(r"[${}]|\\[,;! ]|\\(?=[_&%#])", "", text).replace("\\", " ").replace("~", " ")
    text = re.sub(r"\^(?=[°′])", "", text)
    if re.search(r"\d\^ ?[hd] ?\d", text):  # 11^h18^m16.95^s
        text = re.sub(r"\^ ?", "", text)
    return text.strip()


def _words(text: str) -> list[str]:
    text = _SEXAGESIMAL.sub(" hms ", text).replace("''", "″").replace("′′", "″").translate(_SIGNS)
    text = unicodedata.normalize("NFKC", text).lower().replace("j2000", " ")
    return [word for word in re.findall(r"[^\W_]+", text) if word not in _IDLE_WORDS]


def _match(name: str, roles: Iterable[Role]) -> Role | None:
    return next((role for role in roles if re.fullmatch(role.value, name)), None)


def _meaning(words: list[str]) -> tuple[Role | None, Role | None]:
    """A role, and for an error or a limit what it is of."""
    name = "".join(words)
    if role := _match(name, _PLAIN_ROLES):
        return role, None
    if role := _match(name.removesuffix("pos").removeprefix("pos"), POSITIONS):
        return role, None
    if name == "dz":
        return Role.ERROR, Role.Z
    for pattern in _QUALIFIED:
        if match := re.fullmatch(pattern, name):
            rest = name[: match.start("of")] + name[match.end("of") :]
            of = _match(match["of"], (*MEASURED, Role.POSITION))
            if role := _match(rest, (*ERRORS, *LIMITS) if of in REDSHIFTS else ERRORS):
                return role, of
    return None, None


def _role(words: list[str]) -> Role | None:
    return _meaning(words)[0]


def _is_unit_word(word: str) -> bool:
    return any(each in _UNITS for each in _words(word))


def _without_factor(name: str) -> tuple[str, float]:
    """A heading without any number that multiplies its unit, and that number."""
    match = _FACTOR.search(name)
    if not match or not _is_unit_word(match[3]) or match[2] == "2000":
        return name, 1.0
    factor = 10.0 ** int(match[1]) if match[1] else float(match[2])
    return name[: match.start()] + name[match.end() :], factor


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
    name, factor = _without_factor(plain(text[:_LONGEST]).strip())
    name = _PAIRED_DELAY.sub(r"delay from \1", name)
    name = re.sub(r"(?i)^position(?=[ _](err|sig|unc|noise))|(?<=[ra][ _])position", "pos", name)
    # CDS's marks for an upper error, and for lower and upper limits.
    name = re.sub(r"^[EbB]_(?=z|[dD]t|[dD]elay)", lambda mark: _CDS_MARKS[mark[0]], name)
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

    role, of = _meaning(words)
    sign = -1 if name.startswith("-") else 1
    if role is Role.X and {"east", "e"} & set(extras):
        role = Role.EAST
    elif role is Role.EAST and {"west", "w"} & set(extras):
        sign = -1
    elif role is Role.Z and (kind := _match("z" + "".join(extras), REDSHIFTS)):
        role, extras = kind, []
    elif role in ERRORS and (of := of or _match("".join(extras), MEASURED)):
        extras = [word for word in extras if word in _UNITS]  # as in σ(x)
    extras = [word for word in extras if word not in ("east", "e", "west", "w", "north", "n")]
    unit = next((_UNITS[word] for word in extras if word in _UNITS), " ".join(extras))
    for inside in _BRACKETS.findall(name):
        if (compound := _COMPOUND.search(inside)) and _is_unit_word(compound[1]):
            unit = inside
    if role in SKY and unit in ("arcsec", "mas", "arcmin", "uas"):
        role = Role.EAST if role is Role.RA else Role.NORTH
    return Heading(text, role, unit, sign * factor, reference[1] if reference else "", of)


def has_positions(headings: list[Heading]) -> bool:
    """Whether two of the columns make a position."""
    roles = {heading.role for heading in headings}
    return any(roles.issuperset(pair) for pair in (*PLANES, SKY))
