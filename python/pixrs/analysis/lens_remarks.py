"""Notes and warnings on the models of single lenses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from pixrs.analysis.misfits import is_galaxy, stray_einstein_radius, unlisted_share
from pixrs.analysis.walls import Wall, is_shear_pressed, walls_met
from pixrs.model.lens_set import LensSet
from pixrs.model.model_set import ModelSet
from pixrs.specification import ResolvedSpec, Review
from pixrs.specification.samplers import SAMPLERS
from pixrs.specification.values import Range
from pixrs.support.text import listing, printable
from pixrs.support.wording import counted, figure

_MOST = 0.5
_NEARLY_ALL = 0.95
_MOST_NAMED = 4  # cases in one sentence


@dataclass(frozen=True)
class _Signs:
    name: str
    walls: tuple[Wall, ...]
    shear: bool
    stray: tuple[float, Range] | None
    unlisted: float
    unlisted_is_telling: bool

    @classmethod
    def of(cls, lens: LensSet) -> Self:
        stray = stray_einstein_radius(lens) if is_galaxy(lens) else None
        unlisted = unlisted_share(lens) if is_galaxy(lens) else 0.0
        # A polytope's maps are rough, and Algorithm S gives a double all the shear that it may.
        # Both make further images of sound lenses, so it takes more than most to tell of a fault.
        is_sheared_double = lens.spec.shear and all(len(s.images) < 3 for s in lens.spec.sources)
        is_rare = unlisted >= _NEARLY_ALL and not is_sheared_double
        telling = unlisted > _MOST and bool(lens.unknowns.spec.is_posterior or stray or is_rare)
        shear = is_shear_pressed(lens, is_distorted=stray is not None)
        return cls(printable(lens.name), tuple(walls_met(lens)), shear, stray, unlisted, telling)


def review_lenses(ensemble: ModelSet) -> Review:
    """One sentence for each kind of fault, however many lenses have it."""
    spec, signs = ensemble.spec, [_Signs.of(lens) for lens in ensemble.lenses]
    warnings = (
        *_walls(spec, signs),
        *_shear(signs),
        *_strays(spec, signs),
        *_unlisted(spec, signs),
    )
    return Review(tuple(_usual_unlisted(signs)), warnings)


def _walls(spec: ResolvedSpec, signs: list[_Signs]) -> Iterator[str]:
    if cases := [
        f"{each.name}: {printable(str(wall), 200)}" for each in signs for wall in each.walls
    ]:
        mend = 'Widen the range, or give a value with its "error" or "sigma".'
        if not spec.is_posterior:
            title = SAMPLERS[spec.sampler].title
            mend = (
                f"{title[0].upper()}{title[1:]} treats an error or a range as a wall, with no "
                "weight toward its middle; `--preset galaxy` takes an error as a standard "
                "deviation."
            )
        yield f"{_several(cases)}. So the limit, not the value, shapes the result. {mend}"


def _shear(signs: list[_Signs]) -> Iterator[str]:
    if names := [each.name for each in signs if each.shear]:
        yield (
            f"{listing(names)}: the shear is pressed against its bound in most models, so that "
            'wall shapes the map. Raise "max" in "shear" or give its "angle", or use `--preset '
            "galaxy`, which has no wall."
        )


def _strays(spec: ResolvedSpec, signs: list[_Signs]) -> Iterator[str]:
    cases = [
        f"{each.name}: the Einstein radius, {figure(each.stray[0])} arcsec, lies outside the range "
        f"of the images, {figure(each.stray[1][0])} to {figure(each.stray[1][1])}"
        for each in signs
        if each.stray
    ]
    if cases:
        yield (
            f"{_several(cases)}. A lone galaxy's lies among them, so do not trust the mass. Check "
            f"the centre and add any companion{_or_galaxy(spec)}."
        )


def _unlisted(spec: ResolvedSpec, signs: list[_Signs]) -> Iterator[str]:
    if cases := [each for each in signs if each.unlisted_is_telling]:
        yield (
            f"{_shares(cases)} of the models make further bright images, which are not listed. "
            "`pixrs plot` marks them on the arrival surface. If the sky has none there, check the "
            f"centre and the parities and add any companion{_or_galaxy(spec)}."
        )


def _usual_unlisted(signs: list[_Signs]) -> Iterator[str]:
    if cases := [each for each in signs if each.unlisted > _MOST and not each.unlisted_is_telling]:
        yield (
            f"{_shares(cases)} of the models make further bright images, which are not listed. "
            "This sampler does not forbid them, and often makes them of sound lenses; `--preset "
            "galaxy` seldom does."
        )


def _shares(cases: list[_Signs]) -> str:
    if len(cases) > 1:
        return f"{listing(each.name for each in cases)}: most"
    return f"{cases[0].name}: about {5 * round(20 * cases[0].unlisted)} %"


def _or_galaxy(spec: ResolvedSpec) -> str:
    return "" if spec.is_posterior else ", or use `--preset galaxy`"


def _several(cases: Sequence[str]) -> str:
    more = len(cases) - _MOST_NAMED
    return "; ".join([*cases[:_MOST_NAMED], *[f"and {counted(more, 'more case')}"] * (more > 0)])
