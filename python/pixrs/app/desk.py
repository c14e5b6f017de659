"""All that the server keeps, so that the page can be reloaded."""

import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field, FiniteFloat

from pixrs.app.backdrop import Backdrop
from pixrs.app.drafts import Draft
from pixrs.app.fitter import Fitter
from pixrs.app.opening import Opened, OpenedLens, OpenedPicture, is_picture, lens_in
from pixrs.formats.picture import Picture, read_picture
from pixrs.support.decoding import Content
from pixrs.support.errors import SpecError

Point = tuple[FiniteFloat, FiniteFloat]

_PICTURES = 3  # kept, for undoing


@dataclass(frozen=True)
class Placement:
    """Where a picture lies under a lens."""

    file: OpenedPicture
    lens: int
    center_pixel: Point
    pixel_size: Annotated[float, Field(ge=1e-6, le=1e4)]


@dataclass(frozen=True)
class Work:
    """What can be undone."""

    name: str
    draft: Draft
    picture: Placement | None = None
    origin: Point = (0.0, 0.0)
    """How far the centre has been moved, so that the view can stay still."""


class Desk:
    def __init__(
        self,
        lens_file: Path | None = None,
        image: Path | None = None,
        pixel_size: float | None = None,
    ) -> None:
        self.folder = lens_file.absolute().parent if lens_file else Path.cwd()
        self.work: Work | None = None
        self.revision = 0
        self.lock, self.saving = threading.Lock(), threading.Lock()
        self.table: Content | None = None
        """The last file that was opened, which may be a table that lacks something."""
        self.given: list[Opened] = []
        """From the command line."""
        self.named_files: set[Path] = set()
        """Those that the lens file of the command line names."""
        self._pictures: dict[int, Picture] = {}
        self.fitter = Fitter(self.named_files)
        if lens_file:
            self._open_given(lens_file)
        if image:
            self.given.append(self.keep(read_picture(image, pixel_size=pixel_size)))
        elif pixel_size is not None:
            raise SpecError("--pixel-size is that of a picture; give one with --image")

    def _open_given(self, path: Path) -> None:
        self.table = Content.of(path)
        if is_picture(self.table):
            raise SpecError(f"{self.table.name} is a picture; give it with --image")
        self.given.append(opened := lens_in(self.table))
        for lens in opened.draft["lenses"] if isinstance(opened, OpenedLens) else ():
            if file := (lens.get("stellar_map") or {}).get("file"):
                self.named_files.add(Path(file))

    def keep(self, picture: Picture) -> OpenedPicture:
        with self.lock:
            id = max(self._pictures, default=0) + 1
            self._pictures[id] = picture
            self._pictures.pop(id - _PICTURES, None)
        return OpenedPicture.of(picture, id)

    def picture(self, id: int) -> Picture:
        if id not in self._pictures:
            raise SpecError("That picture is no longer held; open it again.")
        return self._pictures[id]

    def backdrop(self, placed: Placement) -> Backdrop:
        return Backdrop(self.picture(placed.file.id), placed.center_pixel, placed.pixel_size)
