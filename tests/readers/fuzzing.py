"""What the fuzzers share. For a long run, with Atheris installed:

python -m tests.readers.fuzzing CORPUS_FOLDER -max_total_time=240
"""

import contextlib
import gzip
import io
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io
import scipy.sparse

from wsbench.api.importing import builder_for, reader_for
from wsbench.core.errors import InputError
from wsbench.core.files import json_text
from wsbench.core.instance import fingerprint
from wsbench.families.files import instance_from, load_instance
from wsbench.readers.documents import parse_json
from wsbench.readers.gains.measurements import GainOptions
from wsbench.readers.graph import GraphOptions
from wsbench.readers.positions.columns import PositionOptions
from wsbench.readers.rates.options import RateOptions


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


def _last(path, family, options, **settings):
    builder = builder_for(family, options, settings)
    return builder.instance(reader_for(family, builder, options)(path), -1, path, [])


def _positions(path, family, reach):
    return _last(path, family, PositionOptions(reach=reach))


def _gains(path, unit="dbm", links=None, per_link=None):
    options = GainOptions(unit, per_link=per_link, links=links)
    return _last(path, "sumrate" if per_link else "sinr", options)


def _links(path):
    measured = path.with_name("measured.csv")
    measured.write_text(",a,b,c\na,,-50,-60\nb,-50,,\nc,-70,-60,\n")
    return _gains(measured, links=path)


READERS = {
    "relay": lambda path: _positions(path, "relay", 10),
    "sinr": lambda path: _positions(path, "sinr", 500),
    "pairs": lambda path: _positions(path, "sumrate", 500),
    "rates": lambda path: _last(path, "ofdma", RateOptions()),
    "cqi": lambda path: _last(path, "ofdma", RateOptions(cqi=True), demand=5),
    "trace": lambda path: _last(path, "nr", RateOptions(cqi=True, rows="steps")),
    "per link": lambda path: _gains(path, "linear", per_link=True),
    "dbm": _gains,
    "linear": lambda path: _gains(path, "linear"),
    "links": _links,
    "graph": lambda path: _last(path, "graph", GraphOptions()),
    "instance": load_instance,
}

_POINTS = [
    {"geometry": {"type": "Point", "coordinates": [8.5, 47 + at / 1000]}, "properties": {"id": at}}
    for at in range(2)
]
_PATH = scipy.sparse.csr_array(np.eye(3, k=1))
_HEAD = b'{"format": "wsbench-instance/1", '
_PLACEMARK = b"<Placemark><Point><coordinates>8.5,47.00%d,0</coordinates></Point></Placemark>"
_GRAPHML = (
    b'<graphml><key id="x" attr.name="x"/><key id="y"><default>0</default></key><graph>'
    b'<node id="a"><data key="x">1</data></node><node id="b"><data key="x">5</data></node>'
    b'<edge source="a" target="b"/></graph></graphml>'
)
_NODE_LINK = (
    b'{"nodes": [{"id": 1, "weight": 2, "pos": [0, 0]}, {"id": 2, "pos": [3, 4]}], '
    b'"links": [{"source": 1, "target": 2}]}'
)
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
    ("graph", b"p edge 3 1\nd 2 L2\nv 1 5 5\ne 1 2\n"),
    ("graph", b"% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 2\n"),
    ("graph", b"# Nodes: 5 Edges: 2\n0 1\n1 2\n"),
    ("graph", b"3 2\n5 9 6\n0 1 0\n1 0 1\n0 1 0\n"),
    ("graph", b"5 2\n1 2 7\n2 3 7\n"),
    ("graph", b"(0, 0) (0, 1) {}\n(0, 1) (1, 1) {'weight': 2}\n"),
    ("graph", b"0 1 2\n1 2\n2\n"),
    ("graph", b"#a\n# GMT Mon\n#\n0 1\n1 {}\n1 0\n"),
    ("graph", b">>graph6<<Bw\nDhc\n"),
    ("graph", gzip.compress(b"1 2\n2 3\n", mtime=0)),
    ("graph", _GRAPHML),
    ("graph", _NODE_LINK),
    ("graph", b'[{"nodes": [{"id": [1]}, {"id": 2}], "adjacency": [[{"id": 2}], []]}]'),
    ("graph", saved(lambda file: np.savez(file, adj=np.ones((3, 2, 2)), w=np.ones((3, 2))))),
    ("graph", saved(scipy.io.savemat, {"A": _PATH.tocsc(), "w": [1, 2, 3], "s": {"t": "x"}})),
    ("pairs", _GRAPHML),
    ("pairs", b'{"d": {"x": [0, 3], "y": [0, 4]}}'),
    ("sinr", b"tx_x,tx_y,rx_x,rx_y\n0,0,30,40\n1,0,1,20\n"),
    ("pairs", _NODE_LINK),
    ("pairs", b'{"a": [0, 0], "b": [3, 4]}'),
    ("pairs", b"[[0, 0], [3, 4]]"),
    ("pairs", saved(np.save, [[0, 0], [3, 4]])),
    ("sinr", b"<kml>%s%s</kml>" % (_PLACEMARK % 1, _PLACEMARK % 2)),
    ("sinr", json.dumps({"geometries": [it["geometry"] for it in _POINTS]}).encode()),
    ("sinr", b'id;lat/lon\na;"47.001, 8.5"\nb;"47.002, 8.5"\n'),
    ("dbm", b"gain 0 1 -60\ngain 1 0 -61\nnoise 0 -99 3\n"),
    ("dbm", b"t,srcmac,mac,rssi\n0,a,b,-60 dBm\n0,b,a,-50 dBm\n"),
    ("per link", b"1+2i,0.1-0.1i\n0.2i,2+1i\n"),
    ("per link", b"tx,rx,g\ntx1,rx1,5\ntx2,rx2,4\ntx1,rx2,1\n"),
    ("trace", b"7 9 4\n8 9.5 5\n"),
    ("trace", b"TTI,UE_1,UE_2\n1,9,4\n2,8,5\n"),
    ("trace", b"% time\tue\tsb\tcqi\tweight\n0\ta\t0\t7\t1\n0\tb\t1\t3\t2\n1\ta\t0\t8\t1\n"),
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
