"""Where, and with which versions, a run was made."""

import contextlib
import os
import platform
import re
import sys
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path

from wsbench import __version__


@cache
def this_machine() -> dict[str, str]:
    processor = platform.machine()
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = found[1]
    return {
        "wsbench": __version__,
        "python": platform.python_version(),
        **{package: version(package) for package in ("numpy", "numba", "ortools")},
        "system": f"{platform.system()} {platform.release()}",
        "processor": processor,
        "cores": str(os.cpu_count()),
    }


def machine_words(machine: Mapping[str, str]) -> str:
    """What bears on a run's time."""
    forms = {"cores": "{} cores", "system": "{}", "python": "Python {}", "ortools": "OR-Tools {}"}
    details = (form.format(machine[name]) for name, form in forms.items() if name in machine)
    return f"{machine.get('processor', 'an unknown processor')} ({', '.join(details)})"


def usable_cores() -> int:
    return (len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()) or 1
