"""What both sides need to know of POSIX processes."""

import signal

MEGABYTE = 2**20


def ending(code: int) -> str:
    """How a process ended, from its return code."""
    if code >= 0:
        return f"exited with status {code}"
    return f"was killed by signal {-code} ({signal.strsignal(-code)})"
