"""Ctrl-C, and the SIGTERM with which batch schedulers end jobs, as one clean interrupt."""

import math
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_DEFAULTS: dict[int, Any] = {
    signal.SIGINT: signal.default_int_handler,
    signal.SIGTERM: signal.SIG_DFL,
}
# Wrappers such as `timeout` signal twice, and the second must not cut short the saving.
_DEAF_SECONDS = 2.0


@contextmanager
def interruptible() -> Iterator[None]:
    """Raise `KeyboardInterrupt` on either signal, unless the program has its own use for it."""
    owner, last = os.getpid(), -math.inf

    def interrupt(number: int, _: object) -> None:
        nonlocal last
        if os.getpid() != owner:  # A worker forked during the block is none of our business.
            signal.signal(number, _DEFAULTS[number])
            signal.raise_signal(number)
        elif time.monotonic() - last > _DEAF_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number, default in _DEFAULTS.items():
                if signal.getsignal(number) == default:
                    restore.callback(signal.signal, number, default)
                    signal.signal(number, interrupt)
        yield
