"""What the page can ask for. Each function is an address, and its arguments are the JSON keys."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, TypeVar

import numpy as np
from pydantic import ConfigDict, Field, FiniteFloat, NonNegativeInt, validate_call

from pixrs import Ensemble
from pixrs.app import limits, saving
from pixrs.app.backdrop import Backdrop, Tile, from_new_center, on_sky
from pixrs.app.desk import Desk, Placement, Point, Work
from pixrs.app.drafts import Draft, draft_of, spec_of
from pixrs.app.examples import EXAMPLES, example_spec, simulated_picture
from pixrs.app.figures import Figures, figures
from pixrs.app.fitter import Status
from pixrs.app.opening import Opened, OpenedLens, is_picture, lens_in
from pixrs.app.overlays import Overlays, Spots, counter_images, overlays
from pixrs.formats.json_text import format_json
from pixrs.formats.picture import STRETCHES, read_picture
from pixrs.formats.specs import parse_spec
from pixrs.formats.tables.members import read_members
from pixrs.formats.tables.placing import Frame
from pixrs.formats.tables.table import Remarks
from pixrs.specification.presets import PRESETS
from pixrs.support import text, wording
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError

F = TypeVar("F", bound=Callable[..., object])
Length = Annotated[FiniteFloat, Field(gt=0)]

ACTIONS: dict[str, Callable[..., object]] = {}
UPLOADS: dict[str, Callable[..., object]] = {}
"""These take a file's name and its bytes."""

_ARGUMENTS = ConfigDict(arbitrary_types_allowed=True, defer_build=True)


def _in(table: dict[str, Callable[..., object]]) -> Callable[[F], F]:
    def add(function: F) -> F:
        table[function.__name__] = validate_call(config=_ARGUMENTS)(function)
        return function

    return add


# The work.


@dataclass(frozen=True)
class State:
    work: Work | None
    revision: int
    status: Status
    given: list[Opened]
    folder: str
    presets: list[str]
    stretches: list[str]
    examples: dict[str, str]
    largest_upload: int


@_in(ACTIONS)
def state(desk: Desk) -> State:
    folder, lists = wording.printable(str(desk.folder)), ([*PRESETS], [*STRETCHES], EXAMPLES)
    with desk.lock:
        now = desk.work, desk.revision, desk.fitter.status
    return State(*now, desk.given, folder, *lists, limits.MAX_UPLOAD_BYTES)


@dataclass(frozen=True)
class Receipt:
    revision: int
    job: int


@_in(ACTIONS)
def store(desk: Desk, work: Work, revision: int, typing: bool = False) -> Receipt | None:
    """Keep the work and fit it. None if another tab has changed it since `revision`."""
    with desk.lock:
        if revision != desk.revision:
            return None
        if desk.work is None or work.draft != desk.work.draft:
            desk.fitter.submit(work.draft, typing=typing)
        desk.work, desk.revision = work, revision + 1
        return Receipt(desk.revision, desk.fitter.status.job)


@_in(ACTIONS)
def as_text(desk: Desk, draft: Draft) -> str:
    return format_json(draft) + "\n"


@_in(ACTIONS)
def from_text(desk: Desk, text: str) -> Draft:
    return draft_of(parse_spec(text))


@_in(ACTIONS)
def save(desk: Desk, name: str, kinds: list[saving.Kind], replace: list[str]) -> saving.Saved:
    with desk.lock:
        work, last, job = desk.work, desk.fitter.last, desk.fitter.status.job
    if work is None:
        raise SpecError("There is no lens to save yet.")
    ensemble = last.ensemble if last and last.job == job else None
    with desk.saving:
        return saving.save(desk.folder, name, kinds, replace, spec_of(work.draft), ensemble)


# Opening.


@_in(UPLOADS)
def upload(desk: Desk, name: str, data: bytes) -> list[Opened]:
    content = _sent(name, data)
    if not is_picture(content):
        desk.table = content
        return [lens_in(content)]
    try:
        return [desk.keep(replace(read_picture(data), name=content.name))]
    except SpecError as error:
        raise SpecError(str(error).replace("the picture", content.name, 1)) from None


@_in(ACTIONS)
def complete_table(
    desk: Desk, z_lens: str | None, z_source: str | None, center: tuple[str, str] | None
) -> list[Opened]:
    if desk.table is None:
        raise SpecError("No table is open.")
    return [lens_in(desk.table, z_lens=z_lens, z_source=z_source, center=center)]


@_in(UPLOADS)
def hold(desk: Desk, name: str, data: bytes) -> None:
    """Keep a catalogue for `members`."""
    desk.table = _sent(name, data)


@dataclass(frozen=True)
class Members:
    members: list[dict[str, object]]
    remarks: list[str]


@_in(ACTIONS)
def members(desk: Desk, sky: Point | None, images: list[Point]) -> Members:
    if desk.table is None or not images:
        raise SpecError("Place some images first, and then open the catalogue of members.")
    remarks = Remarks()
    found = read_members(desk.table, Frame(sky), np.array(images), remarks)
    return Members(found, remarks.doubts + remarks.notes)


@_in(ACTIONS)
def taken(desk: Desk) -> None:
    """The page has the files of the command line."""
    desk.given = []


@_in(ACTIONS)
def example(desk: Desk, name: str) -> list[Opened]:
    if name not in EXAMPLES:
        raise SpecError(f"There is no example {text.shown(name)}.")
    spec = example_spec(name)
    lens = OpenedLens(name, draft_of(spec))
    return [lens, desk.keep(simulated_picture(spec))] if name == "quad" else [lens]


def _sent(name: str, data: bytes) -> Content:
    """It has no path, so no reader looks for files beside it."""
    content = Content(data)
    content.name = text.printable(name, 200)
    return content


# The picture.


@dataclass(frozen=True)
class Center:
    """Where a lens's centre is, on the picture and on the sky, and its marks from there."""

    pixel: Point | None
    sky: Point | None
    points: list[Point]
    is_known: bool = True


@_in(ACTIONS)
def find_center(desk: Desk, picture: int, sky: Point | None) -> Center:
    """The pixel at `sky`, or failing that the middle."""
    found = desk.picture(picture)
    if sky and found.wcs:
        try:
            return Center(found.center(sky), sky, [])
        except SpecError:
            pass
    return Center(found.center(), Backdrop(found, found.center(), 1).sky_center, [], False)


@_in(ACTIONS)
def move_center(
    desk: Desk, picture: Placement | None, sky: Point | None, to: Point, points: list[Point]
) -> Center:
    pixel = None
    if picture:
        backdrop = desk.backdrop(picture)
        column, row = backdrop.pixels([to])[0].tolist()
        if not np.isfinite([column, row]).all():
            raise SpecError("That is too far from the picture.")
        pixel, sky = (column, row), backdrop.sky_center or sky
    return Center(pixel, sky and on_sky(to, sky), from_new_center(points, to, sky))


@_in(ACTIONS)
def snap(desk: Desk, picture: Placement, point: Point, reach: Length) -> Point | None:
    return desk.backdrop(picture).snapped(point, reach)


@_in(ACTIONS)
def tile(
    desk: Desk,
    picture: Placement,
    middle: Point,
    reach: Length,
    stretch: str,
    brighter: Annotated[float, Field(ge=-9, le=9)],
) -> Tile | None:
    return desk.backdrop(picture).tile(middle, reach, stretch, brighter)


# The fit.


@_in(ACTIONS)
def news(desk: Desk, after: int) -> Status:
    return desk.fitter.news(after)


@_in(ACTIONS)
def stop(desk: Desk) -> None:
    desk.fitter.stop()


@_in(ACTIONS)
def refit(desk: Desk) -> None:
    with desk.lock:
        if desk.work:
            desk.fitter.submit(desk.work.draft)


@_in(ACTIONS)
def numbers(desk: Desk, lens: NonNegativeInt) -> Figures | None:
    ensemble = _fitted(desk, lens)
    return None if ensemble is None else figures(ensemble, lens)


@_in(ACTIONS)
def lines(desk: Desk, lens: NonNegativeInt, source: NonNegativeInt) -> Overlays | None:
    ensemble = _fitted(desk, lens, source)
    return None if ensemble is None else overlays(ensemble.lenses[lens], source)


@_in(ACTIONS)
def predict(desk: Desk, lens: NonNegativeInt, point: Point, z: FiniteFloat) -> Spots | None:
    ensemble = _fitted(desk, lens)
    return None if ensemble is None else counter_images(ensemble.lenses[lens], *point, z)


def _fitted(desk: Desk, lens: int, source: int = 0) -> Ensemble | None:
    """The last ensemble, if it has that lens and source."""
    if (last := desk.fitter.last) is None:
        return None
    lenses = last.ensemble.spec.lenses
    return last.ensemble if lens < len(lenses) and source < len(lenses[lens].sources) else None
