"""Progress bars, drawn on standard error when someone is there to see them."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pixrs.support.progress import Progress, Watcher, stage, watched


@contextmanager
def progress_bar(
    description: str, total: int, *, show: bool = True
) -> Iterator[Callable[[int], None]]:
    """Work of one stage: give a function to call with the number of items newly finished."""
    with bar(show=show) as draw:
        with watched(draw):
            advance = stage(description, total)
        yield advance


@contextmanager
def bar(*, show: bool) -> Iterator[Watcher | None]:
    """Give a watcher that draws the latest stage, or None if nobody would see it."""
    seen = (sys.stderr is not None and sys.stderr.isatty()) or "ipykernel" in sys.modules
    if not (show and seen):
        yield None
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("left"),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bars:
        task, shown = bars.add_task("", visible=False), ""

        def draw(now: Progress) -> None:
            nonlocal shown
            if now.stage != shown:
                shown = now.stage
                bars.reset(
                    task, description=shown, total=now.total, completed=now.done, visible=True
                )
            bars.update(task, completed=now.done)

        yield draw
