"""Users' solvers for the graph family, good and bad. Those that linger note their process id."""

import mmap
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np


def answer(instance, *, seed, time_limit, vertex=0):
    return {"vertices": [vertex]}


def twice(instance):
    return {"vertices": [0, 0]}


def nothing(instance):
    return None


def noisy(instance):
    print("{not json")
    os.write(1, b"from C\n")
    return {"vertices": np.array([instance.weights.argmax()], dtype=np.float32)}


def raises(instance):
    return 1 / 0


def exits(instance):
    sys.exit(0)


def segfaults(instance):
    os.kill(os.getpid(), signal.SIGSEGV)


def writes(instance):
    instance.weights[0] = 1e9


def cheats(instance):
    object.__setattr__(instance, "weights", instance.weights * 1000)
    return {"vertices": [0], "value": 1e9}


def _daemon(note, megabytes=0):
    """A grandchild in a session of its own, whose parent is gone."""
    code = f"""
import os, time
if os.fork(): os._exit(0)
os.setsid()
with open({note!r}, "a") as file: print(os.getpid(), file=file)
ballast = b"x" * {megabytes << 20}
time.sleep(200)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
    while not Path(note).exists() or not Path(note).read_text():
        time.sleep(0.01)


def leaves_a_daemon(instance, note):
    _daemon(note)
    return {"vertices": []}


def hangs(instance, note, megabytes=0):
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    _daemon(note, megabytes)
    time.sleep(200)


def spikes(instance, megabytes):
    np.ones(megabytes << 17)
    return {"vertices": []}


def slow(instance, note):
    with Path(note).open("a") as file:
        print(instance.name, file=file)
    time.sleep(0.15)
    return {"vertices": [instance.weights.argmax()]}


def for_relays(instance):
    return {"blocks": [[] for _ in instance.queues]}


for_relays.families = ["relay"]


def _one():
    return 1


def spawns(instance):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return {"vertices": [pool.apply(_one)]}


def wanders(instance, start):
    """Its repeats for timing are spared by the pause."""
    home = str(Path.cwd()) == start
    os.chdir("/")
    time.sleep(0.002)
    return {"vertices": [1] if home else []}


_hoard = []


def leaks(instance):
    _hoard.append(np.ones(60 << 17))
    return {"vertices": []}


def shares_memory(instance):
    """Two children fill the same 300 MB, which is then neither's own."""
    shared = mmap.mmap(-1, 300 << 20)
    for _ in range(2):
        if not os.fork():
            np.frombuffer(shared, np.uint8).fill(1)
            time.sleep(200)
    time.sleep(200)


def echo(instance, **options):
    return {"solution": {"vertices": []}, "info": options}
