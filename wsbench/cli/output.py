"""Results go to standard output; progress and warnings to standard error."""

import threading

from wsbench.cli.printing import print_results as print_results
from wsbench.core.progress import progress_bar as progress_bar
from wsbench.core.progress import say as say

_announced = threading.Lock()


def announce_compiling() -> None:
    if _announced.acquire(blocking=False):
        say("Compiling solvers. This happens once, and is never timed.")
