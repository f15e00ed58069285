"""A process of its own reads MATLAB and HDF5 files, since a damaged one can crash the libraries.

The process serves one file after another, so that a folder of files pays for only one start.
"""

import atexit
import contextlib
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

from wsbench.core import limits
from wsbench.core.errors import InputError
from wsbench.readers.formats.archives import reading
from wsbench.readers.formats.arrays.signatures import is_hdf5, is_matlab_5
from wsbench.readers.formats.arrays.variables import Variables

_LEAST_SECONDS, _BYTES_PER_SECOND = 20, 100_000  # a damaged file can also make them loop forever
_MOST_MEMORY = 6 * limits.FILE_BYTES
_lock = threading.Lock()
_processes: dict[int, "subprocess.Popen[bytes]"] = {}  # by owner, so that a fork starts its own


def read_in_process(data: bytes) -> Variables:
    with _lock:
        if os.getpid() not in _processes:
            _processes[os.getpid()] = _started()
        process = _processes[os.getpid()]
        assert process.stdin and process.stdout
        try:
            pickle.dump(data, process.stdin)
            process.stdin.flush()
            reply: Variables | InputError = pickle.load(process.stdout)
        except BaseException as error:
            _stop()
            if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                raise InputError(f"is not a sound {_kind(data)}: reading it failed") from None
            raise
    if isinstance(reply, InputError):
        raise reply
    return reply


def _started() -> "subprocess.Popen[bytes]":
    root = str(Path(__file__).parents[__name__.count(".")])
    program = f"import sys; sys.path.append({root!r}); import {__name__} as it; it.serve()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )


@atexit.register
def stop_process() -> None:
    with _lock:
        _stop()


def _stop() -> None:
    if process := _processes.pop(os.getpid(), None):
        with contextlib.suppress(OSError), process:
            process.kill()


def _kind(data: bytes) -> str:
    return "HDF5 file" if is_hdf5(data) and not data.startswith(b"MATLAB") else "MATLAB file"


def serve() -> None:
    """The reader process: answers each file with its variables or an error, until input ends."""
    import resource

    # A cell inside a cell can claim any size, and SciPy would allocate it.
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    while True:
        data = pickle.load(sys.stdin.buffer)
        faulthandler.dump_traceback_later(_LEAST_SECONDS + len(data) / _BYTES_PER_SECOND, exit=True)
        try:
            reply: Variables | InputError = _read(data)
        except InputError as error:
            reply = error
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
        sys.stdout.buffer.flush()


def _read(data: bytes) -> Variables:
    if is_hdf5(data):
        from wsbench.readers.formats.arrays.hdf5 import read_hdf5 as read
    elif is_matlab_5(data):
        from wsbench.readers.formats.arrays.matlab import read_version_5 as read
    else:
        from wsbench.readers.formats.arrays.matlab import read_version_4 as read
    with reading(_kind(data)):
        return read(data)
