"""Noticing when Numba compiles or loads code, ours or a user's, so that it is never timed."""

import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any


class CompileWatch:
    def __init__(self, send: Callable[[str], None]) -> None:
        self.seconds = 0.0  # spent on it so far
        self._send = send
        self._depth, self._since = 0, 0.0
        self._lock = threading.Lock()

    @cache  # noqa: B019 (one watch lives as long as its process)
    def start(self) -> None:
        from numba.core import event

        def listen(kind: str, on_start: Callable[[], None], on_end: Callable[[], None]) -> None:
            methods: dict[str, Any] = {
                "on_start": lambda self, event: on_start(),
                "on_end": lambda self, event: on_end(),
            }
            event.register(kind, type("Listener", (event.Listener,), methods)())

        listen("numba:compiler_lock", self._enter, self._leave)
        listen("numba:compile", lambda: self._send("compiling"), lambda: None)

    def _enter(self) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._since = time.perf_counter()
                self._send("paused")

    def _leave(self) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self.seconds += time.perf_counter() - self._since
                self._send("resumed")
