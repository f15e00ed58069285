import importlib
import sys

import pytest

from wsbench.core import kernel_cache

SHARED = """
from typing import NamedTuple
import numpy as np
SCALE = {scale}
TABLE = np.array([{entry}])
class Pair(NamedTuple):
    {fields[0]}: int
    {fields[1]}: int
"""
KERNEL = """
from jit_shared import SCALE, TABLE, Pair
from wsbench.core.jit import kernel, step
@step
def scaled(number):
    return SCALE * number
@kernel
def total(pair: Pair):
    return scaled(pair.first) + sum([TABLE[0] for _ in range(1)])
"""


@pytest.fixture
def total_with(tmp_path, monkeypatch):
    """Imports and runs the kernel as a new process would. Also says whether it was cached."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(kernel_cache, "cache_root", lambda: tmp_path / "cache")
    (tmp_path / "jit_kernel.py").write_text(KERNEL)

    def total(scale=2, entry=100, fields=("first", "second")):
        text = SHARED.format(scale=scale, entry=entry, fields=fields)
        (tmp_path / "jit_shared.py").write_text(text)
        importlib.invalidate_caches()
        module = importlib.import_module("jit_kernel")
        found = module.total(module.Pair(1, 7))
        del sys.modules["jit_kernel"], sys.modules["jit_shared"]
        return found, bool(module.total.dispatcher.stats.cache_hits)

    return total


def test_a_kernel_follows_what_it_imports_from_another_file(total_with):
    assert total_with() == (102, False)
    assert total_with() == (102, True)
    assert total_with(scale=3) == (103, False)
    assert total_with(entry=200) == (202, False)
    assert total_with(fields=("second", "first")) == (114, False)


def test_an_untested_numba_keeps_its_own_compiler_and_cache(total_with, monkeypatch):
    monkeypatch.setattr(kernel_cache, "TESTED_NUMBA", ())
    monkeypatch.delattr("wsbench.core.kernel_pipeline.pipeline")
    monkeypatch.delattr(kernel_cache, "_cache_class")
    assert total_with() == (102, False)
    assert total_with() == (102, True)


def test_an_untested_numba_compiles_anew_if_its_cache_is_damaged(total_with, tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "TESTED_NUMBA", ())
    total_with()
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:20])
    assert total_with() == (102, False)
    assert total_with() == (102, True)
