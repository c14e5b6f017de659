"""GLASS's commands, which here only record what a script asks for, in GLASS's own units."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from pixrs.formats.glass.script import FinishedError
from pixrs.formats.glass.values import ScriptError, described, is_number
from pixrs.specification import limits
from pixrs.support.text import nearest, shown

Pair = tuple[float, float]

EXACT_PRIORS = (
    *("lens_eq", "time_delay", "hubble_constant", "shared_h", "external_shear", "external_mass"),
    *("source_position", "profile_steepness", "J3gradient", "magnification", "min_kappa"),
)
DEFAULT_PRIORS = EXACT_PRIORS[:8]
_OTHER_PRIORS = re.compile(
    r"\w{0,4}(gradient|smoothness\w{0,3}|parity|profile_\w+)|(min|max)_kappa\w*|central_pixel\w+"
    r"|annular_density|link_sources|symmetry|smooth_symmetry|minimum_mass|image_pos"
)
_PARITIES = {"min": "min", "sad": "saddle", "max": "max", "unk": None}
_IDLE = ("meta", "setup_log", "savestate", "apply_filters", "samplex_acceptance", "samplex_stride")
_IDLE_TOO = (
    "samplex_add_noise",
    "samplex_burnin_factor",
    "samplex_redo_factor",
    "samplex_redo_exp",
)
_LACKING = ("post_filter", "post_process", "link_sources", "universe_age", "kann")
_PIXELENS = (
    "ptmass",
    "redshifts",
    "double",
    "quad",
    "multi",
    "g",
    "minsteep",
    "maxsteep",
    "dgcone",
)


@dataclass
class Source:
    line: int
    z: float
    images: list[Pair] = field(default_factory=list)
    parities: list[str | None] = field(default_factory=list)
    delays: dict[tuple[int, int], Pair] = field(default_factory=dict)  # by images, earlier first
    position: list[float] | None = None

    def limit(self, first: int, second: int, days: Any) -> None:
        """Add a constraint, beside those that there are."""
        low, high = _days(days)
        if first > second:
            first, second, low, high = second, first, -high, -low
        known = self.delays.get((first, second), (-math.inf, math.inf))
        low, high = max(low, known[0]), min(high, known[1])
        if first == second or low > high:
            raise ScriptError("this delay contradicts the order of the images, or an earlier delay")
        self.delays[first, second] = low, high


class Mass(NamedTuple):
    """A term of the potential: M ln ρ/π if `power` is 0, and else M ρ^power/π."""

    x: float
    y: float
    power: float
    name: str | None


class Stars(NamedTuple):
    line: int
    file: str
    size: float
    units: str
    scale: float
    error: float


@dataclass
class Lens:
    line: int
    name: str
    z: float | None = None
    pixrad: float | None = None
    maprad: float | None = None
    maprad_units: str = "arcsec"
    symmetric: bool = False
    shear: float = 0.0
    steepness: tuple[float | None, float | None] | None = None
    gradient: float | None = None
    smooth: tuple[float, bool] | None = None
    min_kappa: float | None = None
    stars: Stars | None = None
    sources: list[Source] = field(default_factory=list)
    masses: list[tuple[Mass, Pair]] = field(default_factory=list)


def _number(value: Any, what: str) -> float:
    if not is_number(value) or isinstance(value, bool):
        raise ScriptError(f"{what} must be a number, not {described(value)}")
    return float(value)


def _maybe(value: Any, what: str) -> float | None:
    return None if value is None else _number(value, what)


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise ScriptError(f"{what} must be text in quotes, not {described(value)}")
    return value


def _units(value: Any) -> str:
    if value not in ("arcsec", "kpc"):
        raise ScriptError(f"units are 'arcsec' or 'kpc', not {described(value)}")
    return str(value)


def _two(value: Any, what: str) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ScriptError(f"{what} must be two numbers, not {described(value)}")
    return value[0], value[1]


def _pair(value: Any, what: str) -> Pair:
    first, second = _two(value, what)
    return _number(first, what), _number(second, what)


def _days(value: Any) -> Pair:
    if value is None:
        return 0.0, math.inf
    if is_number(value):
        if not value:
            raise ScriptError("a delay of 0 is an error in GLASS; give None if it is not known")
        return float(value), float(value)
    low, high = (_maybe(end, "a delay") for end in _two(value, "a range of delays"))
    if low is None and high is None:
        return 0.0, math.inf
    return -math.inf if low is None else low, math.inf if high is None else high


class Commands:
    """Each public method but `table` has the name and the arguments of GLASS's command."""

    def __init__(self, line: Callable[[], int]) -> None:
        self._line = line
        self.lenses: list[Lens] = []
        self.densities = (0.28, 0.72)
        self.hubble: tuple[str, Pair] | None = None  # a key of a lens file, and its range
        self.models: float | None = None
        self.seed: float | None = None
        self.defaults, self.included = {*DEFAULT_PRIORS}, set[str]()
        self.has_defaults = True
        self.caveats: list[str] = []

    def table(self) -> dict[str, Callable[..., Any]]:
        """The commands by name."""
        own = (name for name in vars(Commands) if name[0] != "_" and name != "table")
        found = {name: getattr(self, name) for name in own}
        found |= dict.fromkeys((*_IDLE, *_IDLE_TOO), lambda *_, **__: None)
        found |= {name: partial(self._lacking, name) for name in _LACKING}
        found |= {name: partial(self._foreign, name) for name in (*_PIXELENS, "lens")}
        return found | {
            "include_priors": self.include_prior,
            "exclude_priors": self.exclude_prior,
            "PointMass": lambda x, y, rc=0, name=None: self._mass(x, y, 0, name),
            "Isothermal": lambda x, y, name=None: self._mass(x, y, 1, name),
            "PowerLawMass": lambda x, y, alpha, name=None: self._mass(x, y, alpha, name),
        }

    @property
    def _lens(self) -> Lens:
        if not self.lenses:
            raise ScriptError("this needs a lens; put globject('name') before it")
        return self.lenses[-1]

    def _lacking(self, name: str, /, *_: Any, **__: Any) -> None:
        self.caveats.append(f"GLASS's {name} has no equal in pixrs, and was left out.")

    def _foreign(self, name: str, /, *_: Any, **__: Any) -> None:
        if name == "lens":
            raise ScriptError(
                "lens(…) is from an early GLASS, whose other commands differ too. Write "
                "source(…), with None for an unknown delay, and give shear a bound, not an angle"
            )
        raise ScriptError(f"{name} is a word of PixeLens's, which GLASS refuses")

    def _mass(self, x: Any, y: Any, power: Any, name: Any) -> Mass:
        label = None if name is None else _text(name, "a name")
        return Mass(_number(x, "x"), _number(y, "y"), _number(power, "the exponent"), label)

    def _hubble(self, key: str, ends: tuple[Any, ...]) -> None:
        ends = tuple(ends[0]) if len(ends) == 1 and isinstance(ends[0], list | tuple) else ends
        low, high = sorted(_pair(ends * 2 if len(ends) == 1 else ends, key))
        if low <= 0:
            raise ScriptError(f"{key} must be above 0")
        self.hubble = key, (low, high)

    def _priors(self, names: tuple[Any, ...]) -> set[str]:
        for name in (_text(name, "a prior's name") for name in names):
            if name not in EXACT_PRIORS and not _OTHER_PRIORS.fullmatch(name):
                known = {prior.lower(): prior for prior in (*EXACT_PRIORS, "PLsmoothness3")}
                guess = nearest(name, known)
                hint = f'; did you mean "{known[guess]}"?' if guess else ""
                raise ScriptError(f"there is no prior {shown(name)}{hint}")
        return {*names}

    def glass_basis(self, name: Any, solver: Any = "rwalk", **_: Any) -> None:
        if not _text(name, "the basis").endswith("pixels"):
            raise ScriptError(f"only the basis of pixels can be read, not {shown(name)}")
        if solver is not None and _text(solver, "the solver") != "rwalk":
            self.caveats.append(f"GLASS's solver {shown(solver)} gave way to the uniform sampler.")

    def omega(self, om: Any, ol: Any) -> None:
        self.densities = _pair((om, ol), "a density")

    def hubble_time(self, *ends: Any) -> None:
        self._hubble("hubble_time", ends)

    def hubble_constant(self, *ends: Any) -> None:
        self._hubble("h0", ends)

    def samplex_random_seed(self, s: Any) -> None:
        self.seed = _maybe(s, "the seed")

    def model(self, nmodels: Any = None, *_: Any, **keys: Any) -> None:
        if keys.get("mode", "default") != "default":
            raise ScriptError("this builds one given model; pixrs only samples them")
        self.models = _maybe(nmodels, "the number of models")
        raise FinishedError

    def exclude_all_priors(self) -> None:
        self.defaults, self.included, self.has_defaults = set(), set(), False

    def include_prior(self, *names: Any) -> None:
        self.included |= self._priors(names)

    def exclude_prior(self, *names: Any) -> None:
        self.defaults -= self._priors(names)

    def globject(self, name: Any) -> None:
        if len(self.lenses) == limits.MAX_LENSES:
            raise ScriptError(f"there are over the limit of {limits.MAX_LENSES:,} lenses")
        self.lenses.append(Lens(self._line(), _text(name, "the name")))

    def zlens(self, z: Any) -> None:
        if self._lens.z is not None:
            raise ScriptError("this lens has its zlens already")
        self._lens.z = _number(z, "zlens")

    def pixrad(self, r: Any) -> None:
        self._lens.pixrad = _number(r, "pixrad")

    def maprad(self, r: Any, units: Any = "arcsec") -> None:
        self._lens.maprad, self._lens.maprad_units = _maybe(r, "maprad"), _units(units)

    def symm(self, v: Any = True) -> None:
        if not (v is None or is_number(v)):
            raise ScriptError(f"symm takes True or False, not {described(v)}")
        self._lens.symmetric = bool(v)

    def shear(self, strength: Any = 0.1) -> None:
        if not 0 <= _number(strength, "shear") <= 1:
            raise ScriptError(
                f"shear({strength:g}) looks like a direction, as in an early GLASS. It is now a "
                "bound on each component, such as 0.1"
            )
        self._lens.shear += strength  # Each call adds its own pair of unknowns.

    def steepness(self, lb: Any, ub: Any = None) -> None:
        self._lens.steepness = _maybe(lb, "steepness"), _maybe(ub, "steepness")

    def local_gradient(self, theta: Any = None, L: Any = None) -> None:
        self._lens.gradient = _maybe(theta, "the angle")

    def smooth(self, factor: Any = 2, L: Any = None, include_central_pixel: Any = None) -> None:
        self._lens.smooth = _number(factor, "the factor"), include_central_pixel not in (False, 0)

    def min_kappa(self, v: Any) -> None:
        self._lens.min_kappa = _number(v, "min_kappa")

    def hires(self, r: Any, refine: Any = 1) -> None:
        self.caveats.append(
            f"GLASS's hires({_number(r, 'hires'):g}, {_number(refine, 'hires'):g}) has no equal: "
            f"the centre of {shown(self._lens.name)} is no finer than the rest. Raise pixrad to "
            "resolve it."
        )

    def source(self, zsrc: Any, *listed: Any, position: Any = None, zcap: Any = None) -> None:
        source = Source(self._line(), _number(zsrc, "the source's redshift"))
        count = sum(len(each.images) for each in self._lens.sources) + len(listed) // 3
        if count > limits.MAX_IMAGES:
            raise ScriptError(f"this lens is over the limit of {limits.MAX_IMAGES:,} images")
        if len(listed) % 3 != 2:
            raise ScriptError(
                "source takes z, the first image and its parity, and then for each other image "
                "its position, its parity and its delay (or None)"
            )
        whole = [*listed[:2], None, *listed[2:]]
        for i, (place, parity, days) in enumerate(zip(*[iter(whole)] * 3, strict=True)):
            source.images.append(_pair(place, "a position"))
            if _text(parity, "a parity") not in _PARITIES:
                raise ScriptError(f"a parity is 'min', 'sad' or 'max', not {shown(parity)}")
            source.parities.append(_PARITIES[parity])
            if i:
                source.limit(i - 1, i, days)
        if position is not None:
            if not isinstance(position, list | tuple) or len(position) not in (2, 3):
                raise ScriptError("position is [x, y, tolerance]")
            source.position = [_number(each, "position") for each in (*position, 0)[:3]]
        if zcap is not None:
            self._lacking("zcap")
        self._lens.sources.append(source)

    def delay(self, A: Any, B: Any, delay: Any) -> None:
        images = self._lens.sources[-1].images if self._lens.sources else []
        ends = [_pair(end, "an image") for end in (A, B)]
        if not all(end in images for end in ends):
            raise ScriptError("delay needs two images of the latest source")
        self._lens.sources[-1].limit(images.index(ends[0]), images.index(ends[1]), delay)

    def external_mass(self, mass_obj: Any, mass_range: Any = None) -> None:
        if not isinstance(mass_obj, Mass):
            raise ScriptError("external_mass takes a PointMass(x, y) or an Isothermal(x, y)")
        ends = (mass_range,) * 2 if is_number(mass_range) else mass_range
        low, high = _pair(ends, "the range of a mass")
        if not 0 <= low <= high:
            raise ScriptError("the range of a mass is (low, high), with 0 ≤ low ≤ high")
        self._lens.masses.append((mass_obj, (low, high)))

    def leier_grid(
        self, fname: Any, size: Any, units: Any = "arcsec", scale: Any = 1, error: Any = 0
    ) -> None:
        self._lens.stars = Stars(
            self._line(),
            _text(fname, "the file"),
            _number(size, "the size"),
            _units(units),
            _number(scale, "the scale"),
            _number(error, "the error"),
        )
