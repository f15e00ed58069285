"""How the importers' time and memory grow when a file is ten times as large."""

import gzip
import io
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

from benchmarks.common import Cases, Row

# A small file is imported first, so that loading the libraries is not measured. The CPU time and
# the memory of the process that reads MATLAB files are counted too. The peak is Linux's VmHWM,
# because getrusage would inherit the peak of this process.
_MEASURING = """
import re, sys, time, psutil
from wsbench.cli.main import cli

def used():
    readers = psutil.Process().children()
    statuses = [open(f"/proc/{it.pid}/status").read() for it in (psutil.Process(), *readers)]
    return (
        time.process_time() + sum(sum(it.cpu_times()[:2]) for it in readers),
        sum(int(re.search("VmHWM:(.*)kB", it)[1]) for it in statuses) / 1024,
    )

marks = []
for path in sys.argv[1:3]:
    cli(["import", *sys.argv[3:], path, "-o", path + ".out"], standalone_mode=False)
    marks.append(used())
print(*(after - before for before, after in zip(*marks)))
"""


def _lines(pattern: str, size: int, head: str = "", tail: str = "") -> bytes:
    """One line per edge of a path; the pattern is filled with the edge's two ends."""
    return (head + "".join(pattern.format(at + 1, at + 2) for at in range(size)) + tail).encode()


def _graphml(size: int) -> bytes:
    head = '<graphml><graph><node id="1"/>'
    return _lines(
        '<node id="{1}"/><edge source="{0}" target="{1}"/>\n', size, head, "</graph></graphml>"
    )


def _node_link(size: int) -> bytes:
    nodes = [{"id": at, "x": at, "y": 0} for at in range(size)]
    links = [{"source": at, "target": at + 1} for at in range(size - 1)]
    return json.dumps({"nodes": nodes, "links": links}).encode()


def _kml(size: int) -> bytes:
    point = "<Placemark><Point><coordinates>8.{0:06},47</coordinates></Point></Placemark>\n"
    return _lines(point, size, "<kml>", "</kml>")


def _sparse_mat(size: int) -> bytes:
    file = io.BytesIO()
    scipy.io.savemat(file, {"A": scipy.sparse.eye_array(size, k=1, format="csc")})
    return file.getvalue()


def _gains(size: int) -> bytes:
    file, side = io.BytesIO(), round(size**0.5)
    np.savetxt(file, np.random.RandomState(0).exponential(size=(side, side)), "%.5g", ",")
    return file.getvalue()


def _trace(size: int) -> bytes:
    rows = (f"{at // 100},{at // 10 % 10},{at % 10},{at % 16}\n" for at in range(size))
    return ("tti,ue,subband,cqi\n" + "".join(rows)).encode()


_POSITIONS = "positions --family sinr --range 5"
# name: the command, the file for a size, and the smaller size
_FILES: dict[str, tuple[str, Callable[[int], bytes], int]] = {
    "DIMACS in gzip, edges": (
        "graph",
        lambda size: gzip.compress(_lines("e {} {}\n", size, f"p edge {size + 1} {size}\n")),
        50_000,
    ),
    "edge list, edges": ("graph", lambda size: _lines("{} {}\n", size), 30_000),
    "edge list of tuples, edges": (
        "graph",
        lambda size: _lines("(0, {}) (0, {}) {{}}\n", size),
        15_000,
    ),
    "adjacency list, edges": (
        "graph",
        lambda size: _lines("{} {}\n", size, "0\n", f"{size + 1}\n"),
        30_000,
    ),
    "GraphML, edges": ("graph", _graphml, 10_000),
    "node-link JSON, edges": ("graph", _node_link, 15_000),
    "sparse .mat, edges": ("graph", _sparse_mat, 200_000),
    "KML, nodes": (_POSITIONS, _kml, 5_000),
    "JSON, nodes": (_POSITIONS, _node_link, 15_000),
    "matrix of links, gains": ("gains --unit linear --per-link --family sumrate", _gains, 200_000),
    "CQI trace, rows": ("rates --cqi --family nr --step 0", _trace, 30_000),
}


def _cost(command: str, warm_up: Path, path: Path) -> tuple[float, float]:
    arguments = [sys.executable, "-c", _MEASURING, str(warm_up), str(path), *command.split()]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    seconds, megabytes = map(float, done.stdout.split())
    return seconds, megabytes


def importing(cases: Cases) -> Iterator[Row]:
    """CPU time and added peak memory of `wsbench import`, from reading to writing."""
    for name, (command, make, size) in _FILES.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = {count: Path(folder, str(count)) for count in (100, size, 10 * size)}
            for count, path in paths.items():
                path.write_bytes(make(count))
            small, large = (_cost(command, paths[100], paths[it]) for it in (size, 10 * size))
        yield (
            f"{name}: {10 * size:,}",
            f"{large[0]:.2f} s, {large[1]:.0f} MB",
            f"a tenth of the size: {small[0]:.2f} s, {small[1]:.0f} MB",
        )
