"""The files of one run: its output, and the partial file that holds its progress until then."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pixrs.formats.archive import check_output, write_archive
from pixrs.formats.partial import SUFFIX, PartialWriter, check_partial, partial_path
from pixrs.model.model_set import ModelSet
from pixrs.support.atomic import real_path, remove_drafts, sync_folder
from pixrs.support.errors import SpecError
from pixrs.support.locking import locked
from pixrs.support.wording import size_in_bytes

# Progress is saved as often as takes this share of the time, within these limits in seconds.
# A run shorter than the first limit writes no partial file at all.
_SAVING_SHARE = 0.01
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 8.0


class Output:
    """Made by `claim`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.partial = PartialWriter(partial_path(path))
        self._due = time.monotonic() + _SHORTEST_PAUSE

    def earlier(self) -> Path | None:
        """The file from which a resumed run goes on, if there is one."""
        return next((path for path in (self.partial.path, self.path) if path.exists()), None)

    def require_space(self, size: int) -> None:
        """Raise now if the disk cannot hold `size` bytes of models in both files."""
        with suppress(OSError):
            disk = shutil.disk_usage(real_path(self.path).parent)
            old = self.partial.path.stat().st_size if self.partial.path.exists() else 0
            # Some network file systems give zero for everything.
            if disk.total and disk.free < (needed := size + max(size - old, 0)):
                raise SpecError(
                    f"cannot write {self.path}: the run needs {size_in_bytes(needed)}, and the "
                    f"disk has {size_in_bytes(disk.free)} free. Make room, or ask for fewer models."
                )

    def keep(self, so_far: ModelSet) -> None:
        """Save the progress, if it is time to."""
        if (started := time.monotonic()) >= self._due:
            self.partial.save(so_far)
            now = time.monotonic()
            pause = (now - started) / _SAVING_SHARE
            self._due = now + min(max(pause, _SHORTEST_PAUSE), _LONGEST_PAUSE)

    def finish(self, ensemble: ModelSet) -> None:
        write_archive(ensemble, self.path)
        if self.partial.path.exists():
            sync_folder(self.path)
            with suppress(OSError):
                self.partial.path.unlink()


@contextmanager
def claim(path: Path, *, fresh: bool) -> Iterator[Output]:
    """Check that both files can be written, and keep other runs from them during the block.

    A `fresh` run is one that has not been told what to do with an earlier partial file.
    """
    if path.suffix == SUFFIX:
        raise SpecError(
            f"{path} is a name for a run's progress; give {path.with_suffix('')} as the output"
        )
    check_output(path)
    output = Output(path)
    with locked(path):
        check_partial(output.partial.path)
        if fresh and output.partial.path.exists():
            raise SpecError(
                f"{output.partial.path} holds the progress of an unfinished run. Go on with it "
                "(--resume, or resume=True), or start again (--overwrite, or overwrite=True)."
            )
        remove_drafts(path)
        remove_drafts(output.partial.path)
        yield output
