import gzip
import io
import time
import tracemalloc
import zipfile

import numpy as np
import pytest

from tests.readers.fuzzing import saved
from wsbench.core import limits

HUGE = 10**11


def bomb(member):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, bytes(70 * 2**20))
    return file.getvalue()


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


ABSURD = {
    "dimacs": ("graph", lambda: f"p edge {HUGE} 1\ne 1 2\n"),
    "metis": ("graph --format metis", lambda: f"{HUGE} 1\n2\n1\n"),
    "unmarked metis": ("graph", lambda: f"{HUGE} 1\n2\n1\n"),
    "mtx": ("graph", lambda: f"%%MatrixMarket matrix coordinate real general\n{HUGE} {HUGE} 0\n"),
    "complement": ("graph --complement", lambda: "p edge 1000000 0\n"),
    "npy": ("rates", lambda: npy_header((HUGE, HUGE))),
    "npz": ("graph", lambda: bomb("data.npy")),
    "xlsx": ("rates", lambda: bomb("[Content_Types].xml")),
    "gzip": ("graph", lambda: gzip.compress(bytes(70 * 2**20), 6)),
    "graph6": ("graph --format graph6", lambda: "~~~~~~~~"),
    "konect": ("graph", lambda: f"% bip\n% 1 {HUGE} 1\n1 1\n"),
    "xml": ("graph", lambda: "<graphml>" * 100_000),
    "gains": ("gains --unit db", lambda: "".join(f"a{n},b{n},-1\n" for n in range(4000))),
    "all pairs": (
        "positions --family sinr --range 1e4 --all-pairs",
        lambda: "".join(f"{n},0\n" for n in range(4000)),
    ),
}


@pytest.mark.parametrize("case", ABSURD)
def test_absurd_sizes_are_refused_quickly_and_in_little_memory(refusal, case):
    arguments, make = ABSURD[case]
    content = make()
    start = time.process_time()
    assert "limit" in refusal(arguments, content)
    assert time.process_time() - start < 2
    tracemalloc.start()
    try:
        refusal(arguments, content)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_file_past_the_limit_is_not_read(refusal, tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "512 MB" in refusal("rates", tmp_path / "large.csv")


@pytest.mark.parametrize("command", ["graph", "positions --family sinr --range 5"])
def test_entities_and_deep_nesting_are_refused(refusal, command):
    assert "entities" in refusal(command, '<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>')
    assert "nested too deeply" in refusal(command, "[" * 100_000)


def test_a_long_path_loads(run_import):
    count = 30_000
    text = f"p edge {count + 1} {count}\n" + "".join(f"e {n + 1} {n + 2}\n" for n in range(count))
    assert len(run_import("graph", text).instance.edges) == count
