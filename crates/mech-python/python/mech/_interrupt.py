"""Lets a second Ctrl-C stop a long step.

Python runs its signal handlers on the main thread, which is busy with the step. But it also writes
each signal's number to a wakeup socket at once, and another thread can listen there.
"""

from __future__ import annotations

import os
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import TypeVar

from . import _native

T = TypeVar("T")


class _Listener:
    def __init__(self) -> None:
        self.reader, self.writer = socket.socketpair()
        self.writer.setblocking(False)
        self.reader.setblocking(True)
        self.engine: _native.Simulation | None = None
        # An event loop may have a wakeup socket of its own, which must not miss a signal.
        self.displaced = -1
        threading.Thread(target=self._listen, name="mech Ctrl-C", daemon=True).start()

    def _listen(self) -> None:
        while numbers := self.reader.recv(64):
            if engine := self.engine:
                engine.press_ctrl_c(numbers.count(signal.SIGINT))
            with suppress(OSError):
                os.write(self.displaced, numbers)


@cache
def _listener(process: int) -> _Listener:
    """One for each process, since a fork copies no thread."""
    return _Listener()


def interruptibly(engine: _native.Simulation, steps: Callable[[], T]) -> T:
    """Calls `steps`, and meanwhile tells `engine` of each Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        return steps()
    listener = _listener(os.getpid())
    outer, displaced = listener.engine, signal.set_wakeup_fd(listener.writer.fileno())
    try:
        listener.engine = engine
        if outer is None:
            listener.displaced = displaced
        return steps()
    finally:
        listener.engine = outer
        signal.set_wakeup_fd(displaced)
