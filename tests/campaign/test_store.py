import sqlite3

import pytest

from wsbench import InputError, compare, generate
from wsbench.core.family import Family

GRAPH = generate("graph", vertices=12)
SOLVER = "from pick import VERTEX\ndef f(instance, **options): return {'vertices': [VERTEX]}"


def stored(folder):
    store = sqlite3.connect(folder / "runs.sqlite")
    try:
        return store.execute("SELECT count(*) FROM runs WHERE run LIKE '%mine.py%'").fetchone()[0]
    finally:
        store.close()


def test_a_run_is_reused_only_when_nothing_has_changed(tmp_path):
    (tmp_path / "mine.py").write_text(SOLVER)
    (tmp_path / "pick.py").write_text("VERTEX = 0")

    def runs(options="[a=1,b=2]", instance=GRAPH, **limits):
        found = compare(instance, [f"{tmp_path}/mine.py:f{options}"], out=tmp_path, **limits).runs
        return [(run.value, run.seconds) for run in found]

    first = runs()
    assert runs("[b=2, a=1]") == first
    for count, change in enumerate([{"options": "[a=2]"}, {"seed": 1}, {"time_limit": 5}], 2):
        assert runs(**change)[1] == first[1]  # the proof is shared
        assert stored(tmp_path) == count
    runs(instance=generate("graph", vertices=13))
    assert stored(tmp_path) == 5
    (tmp_path / "pick.py").write_text("VERTEX = 1")
    assert runs()[0][0] == GRAPH.weights[1] != first[0][0]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 99", "version 99 is newer"),
        ("PRAGMA application_id = 1", "another program"),
    ],
)
def test_a_store_that_is_not_ours_is_left_alone(statement, message, tmp_path):
    compare(GRAPH, ["greedy"], out=tmp_path)
    store = sqlite3.connect(tmp_path / "runs.sqlite")
    store.execute(statement)
    store.close()
    before = (tmp_path / "runs.sqlite").read_bytes()
    with pytest.raises(InputError, match=message):
        compare(GRAPH, ["greedy"], out=tmp_path)
    assert (tmp_path / "runs.sqlite").read_bytes() == before


def test_code_reached_through_the_path_is_watched_too(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "mine.py").write_text(f"import sys\nsys.path.append('{tmp_path}/lib')\n{SOLVER}")

    def run(vertex):
        (tmp_path / "lib" / "pick.py").write_text(f"VERTEX = {vertex}")
        return compare(GRAPH, [f"{tmp_path}/mine.py:f"], out=tmp_path).runs[0]

    assert run(0).seconds == run(0).seconds
    assert run(1).value == GRAPH.weights[1]


def test_a_finished_instance_is_drawn_again_only_from_a_new_recipe(tmp_path, monkeypatch):
    config, draws, draw = tmp_path / "study.toml", [], Family.generate
    monkeypatch.setattr(Family, "generate", lambda *recipe: draws.append(recipe) or draw(*recipe))

    def values(vertices):
        config.write_text(f'[[generate]]\nfamily = "graph"\nseeds = 2\nvertices = {vertices}')
        return [run.value for run in compare(config, ["search[iterations=9]"], out=tmp_path).runs]

    first = values(6)
    assert (values(6), len(draws)) == (first, 2)
    assert values(20) != first
    assert len(draws) == 4
