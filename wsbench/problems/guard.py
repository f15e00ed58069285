"""Running a problem's code so that a call which never returns is named, and does not stop us."""

import contextlib
import ctypes
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from wsbench.core.errors import ProblemError

T = TypeVar("T")
LONGEST_CALL = 20.0  # seconds
_one_at_a_time = threading.Lock()  # so the user's code need not be safe for threads


class GuardedThread(threading.Thread):
    calling: tuple[str, float] | None = None  # which of the problem's functions, and since when


def guarded(work: Callable[[], T]) -> T:
    """Do work that calls a problem's code. What that prints must not mix with our results."""
    if isinstance(threading.current_thread(), GuardedThread):
        return work()
    outcome: Future[T] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = GuardedThread(target=attempt, daemon=True)
    with _one_at_a_time, contextlib.redirect_stdout(sys.stderr):
        thread.start()
        try:
            while not wait([outcome], timeout=0.2).done:
                name, since = thread.calling or ("", time.monotonic())
                if time.monotonic() - since > LONGEST_CALL:
                    raise ProblemError(f"{name} did not return within {LONGEST_CALL:g} s")
        finally:
            if not outcome.done():  # Python has no other way to end a thread
                ending = ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(*ending)
    return outcome.result()
