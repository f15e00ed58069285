"""Any input gives an instance that loads again, or our own error."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.fuzzing import READERS, SAMPLES, read_or_refuse

PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        *(bytes([mark]) for mark in b',;\t "\n#-.01%()[]{}<>~'),
        b"",
        b"nan",
        b"1e400",
        b"9" * 20,
        b"\xe2\x88\x92",
    ]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), PIECES), min_size=1, max_size=4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def test_the_samples_are_sound(folder):
    assert all(read_or_refuse(reader, data, folder) for reader, data in SAMPLES)


@settings(max_examples=600)
@given(st.sampled_from(SAMPLES), EDITS)
def test_damaged_files(folder, sample, edits):
    reader, data = sample
    for share, removed, piece in edits:
        at = int(share * len(data))
        data = data[:at] + piece + data[at + removed :]
    read_or_refuse(reader, data, folder)


def test_files_that_are_cut(folder):
    refused = 0
    for reader, data in SAMPLES:
        for end in range(0, len(data), max(1, len(data) // 12)):
            refused += read_or_refuse(reader, data[:end], folder) is None
    assert refused > 6 * len(SAMPLES)


@settings(max_examples=150)
@given(st.sampled_from(list(READERS)), st.lists(PIECES, max_size=30))
def test_noise(folder, reader, pieces):
    read_or_refuse(reader, b"".join(pieces), folder)
