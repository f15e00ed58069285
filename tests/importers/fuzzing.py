"""What the fuzzers share. For a long run, with Atheris installed:

python -m tests.importers.fuzzing CORPUS_FOLDER -max_total_time=240
"""

import contextlib
import io
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import scipy.sparse

from wsbench.core.errors import InputError
from wsbench.core.files import json_text
from wsbench.core.instance import fingerprint
from wsbench.readers.documents import parse_json
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.importers.gains.measurements import GainLayout
from wsbench.readers.importers.gains.sinr import GainSettings, import_gains
from wsbench.readers.importers.graph import import_graph
from wsbench.readers.importers.positions.nodes import Columns
from wsbench.readers.importers.positions.relay import TreeSettings, import_relay
from wsbench.readers.importers.positions.sinr import LinkSettings, import_sinr
from wsbench.readers.importers.rates.layout import RateLayout
from wsbench.readers.importers.rates.ofdma import import_rates
from wsbench.readers.instances import instance_from, load_instance


def saved(save, *contents):
    file = io.BytesIO()
    save(file, *contents)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def _gains(path, unit="dbm", links=None):
    return import_gains(path, GainSettings(unit), Dialect(), GainLayout(), links).instance


def _links(path):
    measured = path.with_name("measured.csv")
    measured.write_text(",a,b,c\na,,-50,-60\nb,-50,,\nc,-70,-60,\n")
    return _gains(measured, links=path)


READERS = {
    "relay": lambda path: import_relay(path, 10, TreeSettings(), Dialect(), Columns()).instance,
    "sinr": lambda path: import_sinr(path, 500, LinkSettings(), Dialect(), Columns()).instance,
    "rates": lambda path: import_rates(path, Dialect(), RateLayout()).instance,
    "cqi": lambda path: import_rates(path, Dialect(), RateLayout(cqi=True), 5).instance,
    "dbm": _gains,
    "linear": lambda path: _gains(path, "linear"),
    "links": _links,
    "graph": lambda path: import_graph(path, Dialect()).instance,
    "instance": load_instance,
}

_POINTS = [
    {"geometry": {"type": "Point", "coordinates": [8.5, 47 + at / 1000]}, "properties": {"id": at}}
    for at in range(2)
]
_PATH = scipy.sparse.csr_array(np.eye(3, k=1))
_HEAD = b'{"format": "wsbench-instance/1", '
SAMPLES = [
    ("relay", b"Survey\nid;x (m);y [km]\na;1,5;0\nb;4;0,001\n# end\n"),
    ("relay", b"1 21.5 23\n2 24.5 20\n3 19.5 19\n"),
    ("relay", workbook(nodes=[["id", "x", "y"], [1, 0, 0], [2, 3.5, 4]])),
    ("sinr", b'name,lat,lon\n"a, b",47.001,8.5\nc,47.002,8.5\n'),
    ("sinr", json.dumps({"features": _POINTS}).encode()),
    ("rates", b"user,demand (Mbps),profit,rb0 (kbps),rb1\na,1,2,3,4\nb,5,6,7,8\n"),
    ("rates", saved(np.save, np.ones((2, 2, 3)))),
    ("cqi", b"user\tunit\tmode\tcqi\na\t0\t0\t7\na\t1\t1\t15\nb\t0\t0\t3\n"),
    ("dbm", b"tx\\rx,a,b,c\na,,-50,-60\nb,-51,,\nc,-70,-60,\n"),
    ("dbm", b",1,2\n1,,-50\n2,-51,\n"),
    ("linear", b"sender,receiver,gain\n1,2,1e-6\n2,1,2e-6\n1,2,3e-6\n"),
    ("links", b"sender,receiver,weight\na,b,2\nc,a,1\n"),
    ("graph", b"c a path\np edge 3 2\nn 1 5\ne 1 2\ne 2 3\n"),
    ("graph", b"3 2 11\n4 2 1\n5 1 1 3 1\n6 2 1\n"),
    ("graph", b"source,target\n1,2\n2,7\n"),
    ("graph", b"0 1 0\n1 0 1\n0 1 0\n"),
    ("graph", b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 1\n"),
    ("graph", b"%%MatrixMarket matrix array integer general\n2 2\n0\n1\n1\n0\n"),
    ("graph", saved(scipy.sparse.save_npz, _PATH, False)),
    ("instance", _HEAD + b'"family": "graph", "weights": [1, 2], "edges": [[0, 1]]}'),
    ("instance", _HEAD + b'"family": "ofdma", "demands": [1], "rates": [[1, 2]]}'),
]


def read_or_refuse(reader, data, folder):
    """The instance, which must load again from its own file form; None if it is refused."""
    path = folder / "input"
    path.write_bytes(data)
    with contextlib.suppress(InputError):
        instance = READERS[reader](path)
        try:
            again = instance_from(parse_json(json_text(instance.to_dict())))
        except InputError as error:
            raise AssertionError(f"the instance does not load again: {error}") from None
        assert fingerprint(again) == fingerprint(instance)
        return instance
    return None


def _fuzz_at_length(corpus):
    import atheris

    names = list(READERS)
    corpus.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for number, (reader, data) in enumerate(SAMPLES):
            read_or_refuse(reader, data, Path(folder))  # also imports what is imported on demand
            (corpus / f"sample-{number}").write_bytes(bytes([names.index(reader)]) + data)
        for name, module in list(sys.modules.items()):
            if name.startswith("wsbench.readers."):
                for value in vars(module).values():
                    members = vars(value).values() if isinstance(value, type) else [value]
                    for member in members:
                        if getattr(member, "__module__", "") == name and hasattr(
                            member, "__code__"
                        ):
                            atheris.instrument_func(member)

        def run(data):
            if data:
                read_or_refuse(names[data[0] % len(names)], data[1:], Path(folder))

        atheris.Setup(sys.argv, run)
        atheris.Fuzz()


if __name__ == "__main__":
    _fuzz_at_length(Path(sys.argv[1]))
