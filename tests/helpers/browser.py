"""Headless Chromium, driven over its debugging pipe, so that no port is opened."""

import json
import os
import select
import shutil
import subprocess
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

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while self.evaluate("location.protocol + document.readyState") != "file:complete":
            self.evaluate("new Promise((done) => setTimeout(done, 20))")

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
        "--host-resolver-rules=MAP * ~NOTFOUND",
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
