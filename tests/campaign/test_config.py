import pytest

from wsbench import InputError
from wsbench.campaign.config import campaign_of

SWEEP = """
solvers = ["greedy", "mwis"]
time_limit = 3
repeats = 2
[[generate]]
family = "relay"
seeds = [4, 9]
nodes = [10, 20, 30]
rate_levels = [1, 2]
rate_steps_db = [[5], [15]]
"""


def campaign(tmp_path, text, **flags):
    (tmp_path / "study.toml").write_text(text)
    return campaign_of([tmp_path / "study.toml"], flags)[0]


def test_any_list_is_an_axis_and_flags_override(tmp_path):
    planned = campaign(tmp_path, SWEEP)
    assert (len(planned.cases), planned.run_count, planned.limits.seconds) == (12, 12 * 5, 3)
    assert planned.cases[-1].group == {"nodes": 30, "rate_steps_db": [15]}
    assert planned.cases[-1].load().rates.shape[0] == 29
    changed = campaign(tmp_path, SWEEP, solvers=["exact"], time_limit=1, repeats=1)
    assert (changed.run_count, changed.limits.seconds) == (12, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("time_limit", "timelimit", "unknown key 'timelimit'; did you mean 'time_limit'"),
        ("= 3", "= nan", "time_limit: expected a number"),
        ("nodes", "node", r"generate\[0\]: unknown setting 'node'; did you mean 'nodes'"),
        ("20,", "-20,", "nodes: expected a whole number >= 1, found -20"),
        ("[10, 20, 30]", "[]", "nodes: the list is empty"),
        ('"relay"', '"realy"', "did you mean 'relay'"),
        ('"mwis"', '"mwis[inner=best]"', "inner: unknown value 'best'"),
        ('"mwis"', '"mvis"', "did you mean 'mwis'"),
        ("20,", "200000,", "links are past the limit"),
        ("[4, 9]", "9000000", "past the limit"),
        ("repeats = 2", 'format = "wsbench-config/2"', "newer than this wsbench"),
        ("repeats = 2", 'against = "gredy"', "did you mean 'greedy'"),
        ("repeats = 2", "repeats = ", "line 4"),
    ],
)
def test_a_fault_is_named(old, new, message, tmp_path):
    with pytest.raises(InputError, match=rf"study\.toml: .*{message}"):
        campaign(tmp_path, SWEEP.replace(old, new))


def test_sweeps_of_one_family_are_grouped_by_what_differs_between_them(tmp_path):
    sweeps = ("blocks = 4", 'topology = "2-hop"\nblocks = [4, 6]\nseeds = [3]')
    text = "".join(f'[[generate]]\nfamily = "relay"\nnodes = 8\n{own}\n' for own in sweeps)
    planned = campaign(tmp_path, text + '[[generate]]\nfamily = "graph"')
    assert [case.group for case in planned.cases] == [
        {"blocks": 4, "topology": "h-hop"},
        {"blocks": 4, "topology": "2-hop"},
        {"blocks": 6, "topology": "2-hop"},
        {},
    ]


def test_a_flag_that_undoes_the_configs_test_names_the_config(tmp_path):
    with pytest.raises(InputError, match=r"study\.toml: unknown solver to test against"):
        campaign(tmp_path, f'against = "greedy"{SWEEP}', solvers=["mwis"])
