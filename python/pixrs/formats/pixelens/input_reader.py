"""Reading PixeLens input into a spec that spells out PixeLens's defaults."""

import math
import re
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

from pixrs.specification import limits
from pixrs.specification.cosmology import Cosmology
from pixrs.specification.distributions import law
from pixrs.specification.presets import PIXELENS, wide_maprad
from pixrs.specification.problems import KeyPath, Problems
from pixrs.specification.types import Lens, Priors, Shear, Spec
from pixrs.specification.validation import build
from pixrs.specification.values import PARITIES
from pixrs.support.decoding import Content
from pixrs.support.text import may_be_thousands, nearest, parse_number, plain, printable, shown

LONGEST_EXACT_DELAY = 1000.0  # days; PixeLens takes a longer one as a lower limit
H0_WHEN_G_IS_NEGATIVE = (50.0, 90.0)
SHEAR_BOUND = Shear.derived().max
PRIOR_KEYS = {
    "minsteep": "min_steepness",
    "maxsteep": "max_steepness",
    "dgcone": "gradient_cone",
    "kann": "annulus_density",
}
_DEFAULT_MODELS = 100

# How many numbers follow each keyword that is not a system of images.
_OF_FILE = {"g": 1, "cosm": 2, "models": 1, "random": 1}
_OF_LENS = {"symm": 0, "pixrad": 1, "maprad": 1, "redshifts": 2, "zlens": 1, "shear": 1}
_OF_LENS |= {"ptmass": 4, "vdisp": 3} | dict.fromkeys(PRIOR_KEYS, 1)
_IDLE = {"subdiv": 1, "cmax": 1, "delay": 3, "verbose": 0}
_ARGUMENTS = _OF_FILE | _OF_LENS | _IDLE
_SYSTEMS = {"double": 2, "quad": 4, "multi": 0}
_KEYWORDS = ("object", *_ARGUMENTS, *_SYSTEMS)

_HEAD = 2**18  # characters in which a keyword is looked for
_WORD = re.compile(r"(?:#|//)[^\n]*|(?P<word>[^\s#]+)")
# Both are needed, since a table's first heading may be "object" too.
_SIGNATURES = (
    r"(?im)^[^\S\n]*+(object|symm|pixrad|redshifts|zlens)\s",
    r"(?i)\b(pixrad|redshifts|double|quad|multi)\s++[+-]?\.?\d",
)


class PixelensInput(NamedTuple):
    """A spec, and for each lens what a state file needs beside it."""

    spec: Spec
    maprad_given: tuple[bool, ...]  # if not, the spec has the default of PixeLens 2.20
    unit_ratios: tuple[float, ...]  # divide a state file's values by this: 1 unless `zlens`


class _Word(NamedTuple):
    text: str
    line: int

    @property
    def keyword(self) -> str | None:
        return self.text.lower() if self.text.lower() in _KEYWORDS else None

    @property
    def place(self) -> str:
        return f"line {self.line} ({shown(self.text)})"


@dataclass
class _Object:
    word: _Word
    path: KeyPath
    settings: dict[str, list[float]] = field(default_factory=dict)
    z_lens: float | None = None
    z_source: float | None = None  # None after `zlens`: each system then has its own
    is_cluster: bool = False
    images: int = 0
    sources: list[dict[str, Any]] = field(default_factory=list)
    masses: list[list[float]] = field(default_factory=list)


class _SkipError(Exception):
    """The words after a keyword are at fault, and have been reported."""


def recognises(content: Content) -> bool:
    head = plain(content.text.lstrip()[:_HEAD])
    return all(re.search(signature, head) for signature in _SIGNATURES)


def read_spec(content: Content) -> Spec:
    return parse_pixelens(content.text, content.name).spec


def parse_pixelens(text: str, origin: str = "") -> PixelensInput:
    """Read PixeLens input, or the input at the head of a state file."""
    return _Parser(text, Problems(origin)).parse()


def _words(text: str, problems: Problems) -> list[_Word]:
    text, words, line, read = plain(text.partition("#END INPUT")[0]), [], 1, 0
    if len(text.split(maxsplit=limits.MAX_WORDS)) > limits.MAX_WORDS:
        problems.stop("", f"the input is over the limit of {limits.MAX_WORDS:,} words")
    for match in _WORD.finditer(text):
        line, read = line + text.count("\n", read, match.start()), match.start()
        if word := (match["word"] or "").rstrip(",;"):
            words.append(_Word(word, line))
    return words


class _Parser:
    def __init__(self, text: str, problems: Problems) -> None:
        self.words, self.at, self.problems = _words(text, problems), 0, problems
        self.objects: list[_Object] = []
        self.settings: dict[str, list[float]] = {}
        self.lines: dict[KeyPath, str] = {}
        self.caveats: list[str] = []
        self.cosmology = (Cosmology.derived().omega_m, Cosmology.derived().omega_lambda)
        self.cosmologies: dict[tuple[float, float], _Word] = {}  # those that redshifts were read in

    def parse(self) -> PixelensInput:
        self.skip_title()
        while self.at < len(self.words):
            word = self.words[self.at]
            self.at += 1
            try:
                self.statement(word)
            except _SkipError:
                while self.at < len(self.words) and not self.words[self.at].keyword:
                    self.at += 1
        return self.finish()

    def refuse(self, word: _Word, message: str) -> _SkipError:
        self.problems.add(word.place, message)
        return _SkipError()

    def skip_title(self) -> None:
        """Pass over lines of prose above the first line that starts with a keyword."""
        for i, word in enumerate(self.words):
            if i == 0 or word.line > self.words[i - 1].line:
                if word.keyword:
                    if i:
                        self.caveats.append(f"The text above line {word.line} was read as a title.")
                    self.at = i
                    return
                if _slip_for(word.text):
                    return

    def statement(self, word: _Word) -> None:
        keyword = word.keyword
        if keyword is None:
            if parse_number(word.text) is not None:
                hint = "count the numbers before it: only a system's first image has no delay"
                raise self.refuse(word, f"a keyword should stand here, not a number; {hint}")
            guess = nearest(word.text, _KEYWORDS)
            hint = f'; did you mean "{guess}"?' if guess else "; start a comment with #"
            raise self.refuse(word, f"not a PixeLens keyword{hint}")
        if keyword == "object":
            return self.start_object(word)
        if keyword in _OF_FILE or keyword in _IDLE:
            return self.file_setting(word, self.numbers(word, _ARGUMENTS[keyword]))
        if not self.objects:
            self.objects.append(_Object(word, ("lenses", 0)))
            self.problems.add(word.place, 'comes before any lens; start with "object NAME"')
        if keyword in _SYSTEMS:
            return self.system(word, self.objects[-1])
        return self.lens_setting(word, self.objects[-1], self.numbers(word, _ARGUMENTS[keyword]))

    def number(self, owner: _Word, what: str, *, may_be_large: bool = False) -> float:
        if self.at == len(self.words) or self.words[self.at].keyword:
            end = "the file ends" if self.at == len(self.words) else self.words[self.at].place
            raise self.refuse(owner, f"{what} is missing before {end}")
        word = self.words[self.at]
        self.at += 1
        value = parse_number(word.text)
        if value is None or not abs(value) < limits.MAX_NUMBER:
            self.problems.add(word.place, f"{what} must be a finite number")
        elif may_be_large and may_be_thousands(word.text):
            self.problems.add(word.place, "this comma may mark decimals or thousands; drop it")
        else:
            return value
        return math.nan

    def numbers(self, word: _Word, count: int) -> list[float]:
        large = word.keyword in ("models", "random")
        what = [f"value {i + 1} of {word.keyword}" for i in range(count)]
        return [self.number(word, each, may_be_large=large) for each in what]

    def start_object(self, word: _Word) -> None:
        if len(self.objects) == limits.MAX_LENSES:
            self.problems.stop(word.place, f"over the limit of {limits.MAX_LENSES:,} lenses")
        named = self.at < len(self.words) and self.words[self.at].keyword not in ("symm", "pixrad")
        self.objects.append(_Object(self.words[self.at - 1 + named], ("lenses", len(self.objects))))
        self.lines[self.objects[-1].path] = f"line {word.line}"
        if not named:
            raise self.refuse(word, "the lens's name is missing")
        self.at += 1

    def set_once(self, word: _Word, settings: dict[str, list[float]], values: list[float]) -> None:
        if settings.setdefault(word.text.lower(), values) != values:
            raise self.refuse(word, "is given twice, with different values; remove the duplicate")

    def file_setting(self, word: _Word, values: list[float]) -> None:
        if word.keyword == "cosm":
            self.cosmology = values[0], values[1]
            self.lines["cosmology",] = word.place
        elif word.keyword == "delay":
            self.caveats.append(f"{word.place} has no effect on the models, as in PixeLens.")
        elif word.keyword in _OF_FILE:
            self.set_once(word, self.settings, values)
            key = {"g": "hubble_time", "random": "seed"}.get(word.keyword, word.keyword)
            self.lines[key,] = word.place

    def lens_setting(self, word: _Word, lens: _Object, values: list[float]) -> None:
        keyword = word.text.lower()
        path: KeyPath = ("velocity_dispersion" if keyword == "vdisp" else keyword,)
        if keyword in ("redshifts", "zlens"):
            if lens.z_lens is not None and lens.z_lens != values[0]:
                raise self.refuse(word, f"this lens already has the redshift {lens.z_lens:g}")
            lens.z_lens, lens.z_source = values[0], values[1] if values[1:] else None
            lens.is_cluster |= keyword == "zlens"
            self.cosmologies.setdefault(self.cosmology, word)
            path = ("z_lens",)
        elif keyword == "ptmass":
            if min(values[2:]) < 0:
                raise self.refuse(word, "the bounds of a mass cannot be negative")
            path = ("point_masses", len(lens.masses))
            lens.masses.append(values)
        else:
            self.set_once(word, lens.settings, values)
            path = ("priors", PRIOR_KEYS[keyword]) if keyword in PRIOR_KEYS else path
        self.lines[*lens.path, *path] = word.place

    def system(self, word: _Word, lens: _Object) -> None:
        path = (*lens.path, "sources", len(lens.sources))
        source: dict[str, Any] = {"z": lens.z_source, "images": [], "delays": []}
        lens.sources.append(source)
        if lens.z_lens is None:
            raise self.refuse(word, 'images come after "redshifts ZL ZS" or "zlens ZL"')
        count = _SYSTEMS[word.text.lower()] or self.number(word, "the number of images")
        if count not in range(1, limits.MAX_IMAGES + 1):
            raise self.refuse(word, f"the number of images must be 1 to {limits.MAX_IMAGES:,}")
        lens.images += int(count)
        if lens.images > limits.MAX_IMAGES:
            self.problems.stop(word.place, f"over the limit of {limits.MAX_IMAGES:,} images a lens")
        self.lines[path] = word.place
        if lens.z_source is None:
            source["z"] = self.number(word, "the source's redshift")
            self.cosmologies.setdefault(self.cosmology, word)
        else:
            self.lines[*path, "z"] = self.lines[*lens.path, "z_lens"]
        for i in range(int(count)):
            name = str(i + 1)
            x, y = (self.number(word, f"{axis} of image {name}") for axis in "xy")
            self.lines[*path, "images", i] = f"line {self.words[self.at - 1].line}"
            kind = 1.0 + (i >= count / 2)
            if word.keyword == "multi":
                kind = self.number(word, f"the parity of image {name}")
            if kind not in (1, 2, 3):
                hint = "a parity is 1 (minimum), 2 (saddle) or 3 (maximum)"
                raise self.refuse(self.words[self.at - 1], hint)
            parity = PARITIES[int(kind) - 1]
            source["images"].append({"name": name, "x": x, "y": y, "parity": parity})
            if i and lens.z_source is not None:
                self.delay(word, source["delays"], i, path)

    def delay(self, word: _Word, delays: list[dict[str, Any]], i: int, path: KeyPath) -> None:
        days = self.number(word, f"the delay of image {i + 1} (0 if unknown)", may_be_large=True)
        place = self.lines[*path, "delays", len(delays)] = self.words[self.at - 1].place
        is_limit = days > LONGEST_EXACT_DELAY
        if days:
            delays.append(
                {"from": str(i), "to": str(i + 1), "days": [days, None] if is_limit else days}
            )
        if is_limit:
            self.caveats.append(
                f"{place}: as in PixeLens, a delay above {LONGEST_EXACT_DELAY:g} days is only a "
                "lower limit. A lens file from `pixrs convert` can state it exactly."
            )

    def finish(self) -> PixelensInput:
        if not self.objects:
            self.problems.add("", 'there is no lens; each starts with "object NAME"')
        for lens in self.objects:
            place = f"line {lens.word.line}, object {shown(lens.word.text)}"
            if "pixrad" not in lens.settings:
                self.problems.add(place, '"pixrad" is missing; 8 is a usual value')
            if not lens.sources:
                self.problems.add(
                    place, 'has no images; give them with "double", "quad" or "multi"'
                )
        used, *others = self.cosmologies or [self.cosmology]
        if others:
            self.problems.add(
                self.cosmologies[others[0]].place,
                f'"cosm" puts this in the cosmology {others[0]}, but an earlier redshift is in '
                f'{used}. All share one: give "cosm" once, before the first redshifts',
            )
        self.problems.check()
        if self.cosmology != used:
            self.caveats.append(
                '"cosm" comes after all redshifts, so as in PixeLens it does nothing.'
            )

        data: dict[str, Any] = {
            "models": self.settings.get("models", [_DEFAULT_MODELS])[0],
            "seed": abs(self.settings.get("random", [0])[0]),
            "cosmology": {"omega_m": used[0], "omega_lambda": used[1]},
            "lenses": [self.lens_keys(lens) for lens in self.objects],
        }
        if g := self.settings.get("g", [0])[0]:
            data |= {"hubble_time": g} if g > 0 else {"h0": H0_WHEN_G_IS_NEGATIVE}
        if self.caveats:
            data["caveats"] = [caveat[0].upper() + caveat[1:] for caveat in self.caveats]
        spec = build(Spec, data, self.problems, self.lines.get)

        ratios = tuple(
            spec.cosmology.distance_ratio(lens.z_lens, lens.sources[0].redshift)
            if raw.is_cluster
            else 1.0
            for raw, lens in zip(self.objects, spec.lenses, strict=True)
        )
        lenses = tuple(map(_in_our_terms, spec.lenses, ratios))
        given = tuple("maprad" in lens.settings for lens in self.objects)
        return PixelensInput(Spec.derived(spec, lenses=lenses), given, ratios)

    def lens_keys(self, lens: _Object) -> dict[str, Any]:
        first = {keyword: values[0] for keyword, values in lens.settings.items() if values}
        defaults = Priors.derived()
        priors = {"smoothing": "pixelens", "gradient_cone": defaults.gradient_cone}
        priors |= {"min_steepness": defaults.min_steepness}
        priors |= {key: first[keyword] for keyword, key in PRIOR_KEYS.items() if keyword in first}
        if first.get("maxsteep", math.inf) <= first.get("minsteep", defaults.min_steepness or 0):
            del priors["max_steepness"]
            self.caveats.append(
                f'{printable(lens.word.text)}: as in PixeLens, "maxsteep" is ignored, because it '
                'is not above "minsteep".'
            )
        # PixeLens lets lenses share a name.
        earlier = takewhile(lambda other: other is not lens, self.objects)
        twins = sum(other.word.text == lens.word.text for other in earlier)
        keys: dict[str, Any] = {
            "name": lens.word.text + (f" ({twins + 1})" if twins else ""),
            "z_lens": lens.z_lens,
            "symmetric": "symm" in lens.settings,
            "shear": {"angle": first["shear"], "max": SHEAR_BOUND} if "shear" in first else None,
            "priors": priors,
            "sources": [{k: v for k, v in source.items() if v != []} for source in lens.sources],
        }
        keys |= {key: first[key] for key in ("pixrad", "maprad") if key in first}
        stated = [PRIOR_KEYS.get(keyword, keyword) for keyword in first]
        keys["defaults"] = {
            "of": PIXELENS,
            "stated": [key for key in stated if key in keys | priors],
        }
        if lens.masses:
            keys["point_masses"] = [
                {"x": x, "y": y, "einstein_radius": [math.sqrt(m / math.pi) for m in masses]}
                for x, y, *masses in lens.masses
            ]
        if "vdisp" in first:
            keys["velocity_dispersion"] = {
                "radius": first["vdisp"],
                "km_s": lens.settings["vdisp"][1:],
            }
        return keys


def _slip_for(text: str) -> bool:
    """Whether a word is more likely a misspelt keyword than the start of a title."""
    guess = nearest(text, _KEYWORDS)
    return guess is not None and abs(len(guess) - len(text)) <= 1 and guess[0] == text[0].lower()


def _in_our_terms(lens: Lens, ratio: float) -> Lens:
    """The lens with PixeLens's map radius, and its bounds in units of the first source's Σ_crit."""
    radii = [[math.hypot(i.x or 0, i.y or 0) for i in source.images] for source in lens.sources]
    keys: dict[str, Any] = {
        "maprad": lens.maprad or max(wide_maprad(min(r), max(r), lens.pixrad) for r in radii)
    }
    if lens.shear:
        keys["shear"] = lens.shear.replace(max=lens.shear.max / ratio)
    if isinstance(density := lens.priors.annulus_density, float):
        keys["priors"] = lens.priors.replace(annulus_density=density / ratio)
    if lens.point_masses:
        keys["point_masses"] = tuple(
            mass.replace(
                einstein_radius=[r / math.sqrt(ratio) for r in law(mass.einstein_radius).walls]
            )
            for mass in lens.point_masses
        )
    return Lens.derived(lens, **keys)
