import io
import struct
import zlib

import h5py
import numpy as np
import pytest
import scipy.io

from tests.readers.fuzzing import saved
from wsbench.core.errors import InputError, TooLargeError
from wsbench.readers.formats.arrays import read_arrays, read_variables

CUBE = np.arange(24.0).reshape(2, 3, 4)


def hdf5(fill, matlab=False):
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512 if matlab else None) as root:
        fill(root)
    head = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" if matlab else b""
    return head + file.getvalue()[len(head) :]


def put(group, name, values, kind):
    """As MATLAB stores a variable: with its axes reversed, and its class as an attribute."""
    node = group.create_group(name) if values is None else group.create_dataset(name, data=values.T)
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def version_73(root):
    put(root, "cube", CUBE, "double")
    put(root, "flags", np.array([[1, 0]], "u1"), "logical")
    put(root, "names", np.array([list(b"a "), list(b"bc")], "u2"), "char")
    put(root, "note", np.ones((1, 6), "u4"), "string")
    put(root, "h", np.array([[(1, 2)]], [("real", "f8"), ("imag", "f8")]), "double")
    put(put(root, "s", None, "struct"), "w", np.ones((1, 3)), "double")
    members = [put(root, f"#refs#/{size}", np.eye(size), "double").ref for size in (2, 3)]
    put(root, "cells", np.array([members], h5py.ref_dtype), "cell")
    sparse = put(root, "adj", None, "double")
    sparse.attrs["MATLAB_sparse"] = 3
    sparse.update({"data": [5.0], "ir": np.array([2], "u8"), "jc": np.array([0, 0, 1], "u8")})


def element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def mat_string(name):
    """An object of MATLAB's class `string`: it has no shape, and refers to a hidden store."""
    fields = element(6, struct.pack("<II", 17, 0))
    fields += b"".join(element(1, word) for word in (name, b"MCOS", b"string"))
    return element(14, fields + saved(scipy.io.savemat, {"x": np.ones((6, 1), "u4")})[128:])


PLAIN = {"cube": CUBE, "flags": np.array([[True, False]]), "names": np.array(["a", "bc"])}
FILES = {
    "npz": saved(lambda file: np.savez_compressed(file, **PLAIN)),
    "mat 6": saved(scipy.io.savemat, PLAIN),
    "mat 7": saved(lambda file: scipy.io.savemat(file, PLAIN, do_compression=True)),
    "mat 7.3": hdf5(version_73, matlab=True),
    "hdf5": hdf5(lambda root: root.update(PLAIN | {"names": ["a", "bc"]})),
}


@pytest.mark.parametrize("form", FILES)
def test_every_format_gives_the_same_arrays(tmp_path, form):
    (tmp_path / "data").write_bytes(FILES[form])
    found = read_arrays(tmp_path / "data")
    for name, array in PLAIN.items():
        assert (found[name].tolist(), found[name].dtype.kind) == (array.tolist(), array.dtype.kind)


def test_the_rest_of_version_73():
    found = read_variables(FILES["mat 7.3"])
    assert found.unread == {"note": "a MATLAB string"}
    assert found.arrays["adj"].toarray().tolist() == [[0, 0], [0, 0], [0, 5]]
    assert [it.shape for it in found.arrays["cells"]] == [(2, 2), (3, 3)]
    assert (found.arrays["h"].item(), found.arrays["s.w"].shape) == (1 + 2j, (1, 3))


def test_a_string_beside_the_data_is_named():
    data = FILES["mat 6"]
    found = read_variables(data[:128] + mat_string(b"note") + data[128:] + mat_string(b"site"))
    assert (list(found.unread), list(found.arrays)) == (["note", "site"], list(PLAIN))


def test_links_to_other_files_are_not_followed(tmp_path):
    (tmp_path / "other.h5").write_bytes(FILES["hdf5"])
    link = h5py.ExternalLink(tmp_path / "other.h5", "cube")
    found = read_variables(hdf5(lambda root: root.update({"cube": link})))
    assert (found.arrays, list(found.unread)) == ({}, ["cube"])


def test_pickles_are_refused(tmp_path):
    np.savez(tmp_path / "data.npz", solution=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="'solution' holds pickled"):
        read_arrays(tmp_path / "data.npz")


def test_absurd_sizes_and_loops_are_refused():
    packed = zlib.compress(struct.pack("<II", 14, 2**31))
    for data in (
        FILES["mat 6"][:128] + struct.pack("<II", 15, len(packed)) + packed,
        hdf5(lambda root: root.create_dataset("x", (10**6, 10**6), "f8", chunks=(9, 9))),
        hdf5(lambda root: root.update({"again": root})),
    ):
        with pytest.raises(TooLargeError):
            read_variables(data)


@pytest.mark.parametrize("form", FILES)
def test_damage_gives_our_own_error(form):
    random, data, refused = np.random.RandomState(0), FILES[form], 0
    for end in random.randint(130, len(data), 12):
        changed = bytearray(data)
        changed[end] ^= 0x55
        for damaged in (data[:end], bytes(changed)):
            try:
                read_variables(damaged)
            except InputError:
                refused += 1
    assert refused >= 10
