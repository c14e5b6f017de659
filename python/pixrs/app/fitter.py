"""One thread that fits the latest draft, and drops the one before."""

import threading
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter
from typing import Any, Literal, NamedTuple

from pixrs import Ensemble, Progress, fit
from pixrs.app import limits
from pixrs.app.drafts import Draft, spec_of
from pixrs.app.examples import example_spec
from pixrs.app.figures import figures
from pixrs.app.overlays import overlays
from pixrs.specification import Spec, resolve
from pixrs.support.confinement import confined
from pixrs.support.errors import CancelledError, InputFault, PixrsError, SpecError
from pixrs.support.wording import duration

_TYPING = 0.35  # seconds to wait for the next key
_LONGEST_WAIT = 20  # seconds for which a request for news is held


@dataclass(frozen=True)
class Status:
    """What has become of the latest draft."""

    version: int = 0
    """Counts the changes to this."""
    job: int = 0
    """Counts the drafts."""
    phase: Literal["idle", "faulty", "fitting", "done", "stopped"] = "idle"
    progress: Progress | None = None
    faults: tuple[InputFault, ...] = ()
    fitted: int = 0
    """The last job that was done."""
    seconds: float = 0.0
    """How long that took."""


class Fitted(NamedTuple):
    job: int
    ensemble: Ensemble


class _Job(NamedTuple):
    number: int
    spec: Spec
    pause: float
    cancel: threading.Event


class Fitter:
    def __init__(self, named_files: Collection[Path]) -> None:
        self.status = Status()
        self.last: Fitted | None = None
        self._named_files = named_files
        self._news = threading.Condition()
        self._next: _Job | None = None
        self._cancel, self._closed = threading.Event(), False
        self._thread = threading.Thread(target=self._work, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def submit(self, draft: Draft, *, typing: bool = False) -> None:
        """Cancel the fit that is running, and fit this draft if it has no faults."""
        self._cancel.set()
        spec, faults = _checked(draft)
        with self._news:
            self._cancel, number = threading.Event(), self.status.job + 1
            self._next = _Job(number, spec, _TYPING * typing, self._cancel) if spec else None
            phase = "faulty" if faults else "fitting"
            self._tell(job=number, phase=phase, faults=faults, progress=None)

    def stop(self) -> None:
        with self._news:
            if self.status.phase == "fitting":
                self._cancel.set()
                self._tell(phase="stopped")

    def close(self) -> None:
        with self._news:
            self._closed = True
            self._cancel.set()
            self._news.notify_all()
        if self._thread.is_alive():
            self._thread.join(_LONGEST_WAIT)

    def news(self, after: int) -> Status:
        """The status, once it is no longer of that version, or after a while."""
        with self._news:
            self._news.wait_for(lambda: self.status.version != after, _LONGEST_WAIT)
            return self.status

    def _tell(self, **changes: Any) -> None:
        self.status = replace(self.status, version=self.status.version + 1, **changes)
        self._news.notify_all()

    def _work(self) -> None:
        _warm_up(self._cancel)
        while True:
            with self._news:
                self._news.wait_for(lambda: self._next or self._closed)
                job, self._next = self._next, None
            if job is None or self._closed:
                return
            if not job.cancel.wait(job.pause):
                self._run(job)

    def _run(self, job: _Job) -> None:
        def tell(ensemble: Ensemble | None = None, **changes: Any) -> None:
            with self._news:
                if self.status.job == job.number and self.status.phase == "fitting":
                    self.last = Fitted(job.number, ensemble) if ensemble else self.last
                    self._tell(**changes)

        def give_up() -> None:
            fault = f"The app stops a fit after {duration(limits.MAX_SECONDS)}; {limits.MEND}."
            tell(phase="faulty", faults=(InputFault(fault),))
            job.cancel.set()

        start, clock = perf_counter(), threading.Timer(limits.MAX_SECONDS, give_up)
        clock.daemon = True
        clock.start()
        try:
            with confined(self._named_files):
                spec = resolve(job.spec)
            limits.check_memory(spec)
            found = fit(
                spec, progress=False, on_progress=lambda at: tell(progress=at), cancel=job.cancel
            )
            tell(found, phase="done", fitted=job.number, seconds=perf_counter() - start)
        except CancelledError:
            pass
        except BaseException as error:  # Even after a panic in the extension, fit the next one.
            tell(phase="faulty", faults=_faults(error))
        finally:
            clock.cancel()


def in_words(error: BaseException) -> str:
    if isinstance(error, PixrsError):
        return str(error)
    return f"pixrs failed, which is its own fault ({type(error).__name__}: {error})."


def _faults(error: BaseException) -> tuple[InputFault, ...]:
    return (isinstance(error, SpecError) and error.faults) or (InputFault(in_words(error)),)


def _checked(draft: Draft) -> tuple[Spec | None, tuple[InputFault, ...]]:
    try:
        spec = spec_of(draft)
        limits.check_counts(spec)
    except Exception as error:
        return None, _faults(error)
    return spec, ()


def _warm_up(cancel: threading.Event) -> None:
    """Load what an answer needs while the browser starts."""
    with suppress(CancelledError):
        ensemble = fit(example_spec("quad"), progress=False, cancel=cancel)
        figures(ensemble, 0)
        overlays(ensemble.lenses[0], 0)
