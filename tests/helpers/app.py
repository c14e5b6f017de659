"""`pixrs app` in a process of its own, and its page as a user sees it."""

import subprocess
import sys
from contextlib import contextmanager

from helpers.browser import browser

LAPTOP = 1366, 768


@contextmanager
def serving(folder, *words):
    """The address that it prints."""
    command = [sys.executable, "-m", "pixrs", "app", "--no-browser", *map(str, words)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


@contextmanager
def opened(folder, *words):
    with browser(folder / "profile") as page, serving(folder, *words) as address:
        page.resize(*LAPTOP)
        page.open(address)
        page.until("document.querySelector('#form input') !== null")
        yield page


def settle(page, phase="done"):
    page.until(f"document.body.dataset.phase === {phase!r}")


def on_screen(page, x, y):
    """Where a point of the sky is in the window."""
    module = "import(new URL('view.js', document.querySelector('script').src))"
    left, top = page.evaluate(f"{module}.then((view) => view.toScreen([{x}, {y}]))")
    box = page.evaluate("document.getElementById('stage').getBoundingClientRect().toJSON()")
    return left + box["x"], top + box["y"]


def open_example(page, name):
    page.click("[popovertarget=examples]")
    page.click(f"#example-{name}")
    page.until("document.getElementById('hubble') !== null")
    settle(page)
