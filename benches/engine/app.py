"""The app in Chromium: the time from dropping one of a quad's images to the answer."""

import statistics
import tempfile
import time
from pathlib import Path

from helpers.app import open_example, opened, settle
from helpers.browser import CHROMIUM
from timing import show

DROPS = 9


def after_a_drop():
    if CHROMIUM is None:
        print("\nFor the app's figures, install Chromium.")
        return
    times = []
    with tempfile.TemporaryDirectory() as folder, opened(Path(folder)) as page:
        open_example(page, "quad")
        page.click("#snap")
        for number in range(DROPS):
            page.evaluate("document.getElementById('hubble').dataset.old = 1")
            x, y = page.place_of("#mark-0-0")
            dropped = time.perf_counter()  # The fit starts with the move, so that is timed too.
            page.drag((x, y), (x + (6 if number % 2 else -6), y))
            page.until("!document.getElementById('hubble').dataset.old")
            numbers = time.perf_counter() - dropped
            settle(page)
            times.append((numbers, time.perf_counter() - dropped))
    medians = [f"{statistics.median(each):.2f}" for each in zip(*times, strict=True)]
    show("Seconds after a drop", ["the numbers", "the lines too"], [medians])
