"""Headless Chromium, driven over its debugging pipe, so that no port is opened."""

import base64
import json
import os
import select
import shutil
import subprocess
import time
from contextlib import contextmanager

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
_PATIENCE = 120  # seconds


class Page:
    def __init__(self, commands, replies):
        self._commands, self._replies = commands, replies
        self._unread, self._calls, self._session = b"", 0, {}
        self.events = []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self._calls += 1
        message = {"id": self._calls, "method": method, "params": params, **self._session}
        os.write(self._commands, json.dumps(message).encode() + b"\0")
        while (reply := self._next()).get("id") != self._calls:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def open(self, address):
        """A path or a URL."""
        self.events.clear()
        self.call("Page.navigate", url=address if isinstance(address, str) else address.as_uri())
        while not self.seen("Page.loadEventFired"):
            self._next()

    def until(self, expression):
        """Wait for some JavaScript to be true, and give its value."""
        end = time.monotonic() + _PATIENCE
        while not (value := self.evaluate(expression)):
            assert time.monotonic() < end, f"never true: {expression}"
            time.sleep(0.01)
        return value

    def place_of(self, selector):
        """The middle of an element, in the window."""
        found = f"document.querySelector({selector!r})"
        self.until(f"Boolean({found})")
        self.evaluate(f"{found}.scrollIntoView({{block: 'nearest'}})")
        box = self.evaluate(f"{found}.getBoundingClientRect().toJSON()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, start, *path):
        """With the left button, through points of the window."""
        steps = [("mousePressed", start), *(("mouseMoved", at) for at in path)]
        for kind, (x, y) in [*steps, ("mouseReleased", steps[-1][1])]:
            button = {"button": "left", "buttons": 1, "clickCount": 1}
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **button)

    def click(self, target):
        """A selector, or a point of the window."""
        self.drag(self.place_of(target) if isinstance(target, str) else target)

    def press(self, key, *, control=False):
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key, modifiers=2 * control)

    def fill(self, selector, text):
        self.click(selector)
        self.evaluate("document.activeElement.select()")
        self.call("Input.insertText", text=str(text))

    def text(self, selector):
        return self.evaluate(f"document.querySelector({selector!r})?.textContent ?? ''")

    def resize(self, width, height):
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **screen)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def evaluate(self, expression):
        """The value of some JavaScript."""
        reply = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def seen(self, *methods):
        """The details of each event of these kinds since the page was opened."""
        return [event["params"] for event in self.events if event["method"] in methods]

    def _next(self):
        while b"\0" not in self._unread:
            assert select.select([self._replies], [], [], _PATIENCE)[0], "Chromium does not answer"
            piece = os.read(self._replies, 2**20)
            assert piece, "Chromium has exited"
            self._unread += piece
        text, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message


@contextmanager
def browser(profile):
    """A page in a browser that cannot reach the network."""
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")
    (its_input, commands), (replies, its_output) = os.pipe(), os.pipe()
    # Chromium wants its ends as descriptors 3 and 4; keep them clear of those until it starts.
    fcntl = pytest.importorskip("fcntl")
    ends = [fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (its_input, its_output)]
    flags = [
        "--headless",
        "--remote-debugging-pipe",
        "--no-sandbox",  # Containers seldom allow one, and the only pages opened are ours.
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        f"--user-data-dir={profile}",
    ]
    script = 'exec "$@" 3<&{} 4>&{}'.format(*ends)
    process = subprocess.Popen(
        ["bash", "-c", script, "bash", CHROMIUM, *flags], pass_fds=ends, stderr=subprocess.DEVNULL
    )
    for end in (its_input, its_output, *ends):
        os.close(end)
    try:
        yield Page(commands, replies)
    finally:
        process.terminate()
        process.wait()
        os.close(commands)
        os.close(replies)
