import numpy as np
import pytest

from wsbench import Run, compare, generate
from wsbench.campaign.results import CaseInfo, CaseResult, Entry
from wsbench.report.charts import family_plots
from wsbench.report.findings import Findings
from wsbench.report.measures import ratio_text
from wsbench.report.statistics import bootstrap_interval, holm, paired_test, shifted_geometric_mean
from wsbench.report.tables import comparison_tables


def findings(*cases, record=None, against=None):
    """Each case maps a solver's name to its run's fields."""
    results = []
    for number, case in enumerate(cases):
        runs = [
            Run(
                **{"instance": str(number), "family": "graph", "solver": name, "status": "feasible"}
                | run
            )
            for name, run in case.items()
        ]
        entries = {at: Entry(run, "named", "", run.solver) for at, run in enumerate(runs)}
        results.append(CaseResult(CaseInfo(str(number), "graph", "", {}, record=record), entries))
    return Findings(results, against)


def test_an_open_optimum_gives_an_interval():
    found = findings({"a": {"value": 6}, "b": {"value": 8, "bound": 10}})
    assert [run.ratio for run in found.runs] == [(0.6, 0.75), (0.8, 1.0)]
    table = comparison_tables(found)[0]
    assert [row[1] for row in table.rows] == ["0.600–0.750", "0.800–1.000"]
    assert table.title.endswith("Optima proven: 0 of 1 instance.")


def test_failures_count_as_zero_and_skips_not_at_all():
    solved = {"b": {"value": 4, "bound": 4}}
    cases = [
        {"a": run} | solved for run in ({"value": 2}, {"status": "timeout"}, {"status": "skipped"})
    ]
    row = findings(*cases).rows[0].to_dict()
    assert (row["mean_ratio"], row["failures"], row["skipped"]) == ([0.25, 0.25], 1, 1)


def test_an_optimum_of_zero_gives_one():
    assert findings({"a": {"value": 0, "bound": 0}}).runs[0].ratio == (1, 1)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"bound": 5}, "its bound 5 is below the checked value 9"),
        ({"guarantee": 0.5}, "its guarantee"),
    ],
)
def test_a_refuted_claim_is_an_error(claim, message):
    found = findings({"a": {"value": 4} | claim, "b": {"value": 9}})
    assert found.failed
    assert (found.runs[0].status, found.cases[0].bound) == ("error", None)
    assert message in found.runs[0].message


def test_a_suites_record_is_used_beaten_or_refuted():
    beaten = findings({"a": {"value": 9}}, record=(8, 10))
    assert beaten.runs[0].ratio == (0.9, 1)
    assert "New record: a reached 9 on 0, beating 8." in comparison_tables(beaten)[0].notes
    assert findings({"a": {"value": 11}}, record=(8, 10)).failed


def test_rounding_never_shows_the_optimum_for_less():
    assert (ratio_text(0.99999, 0.99999), ratio_text(0.9999, 1)) == ("0.9999", "0.999–1.000")


def test_paired_tests():
    # Six wins of distinct sizes: 2 of the 64 patterns of signs are as extreme.
    assert paired_test(np.array([1, 2, 3, 4, 5, 6, 0.0])) == (6, 1, 0, 2 / 64)
    assert holm([0.01, 0.04, 0.03, 0.5]) == pytest.approx([0.04, 0.09, 0.09, 0.5])
    cases = [{"a": {"value": 9 - n}, "b": {"value": 10}, "c": {"value": 10}} for n in range(6)]
    rows = [row.to_dict() for row in findings(*cases, against="b").rows]
    assert (rows[0]["losses"], rows[0]["holm_p_value"], rows[2]["ties"]) == (6, 4 / 64, 6)


def test_the_bootstrap_agrees_with_the_normal_interval():
    sample = np.random.RandomState(0).uniform(size=400)
    margin = 1.96 * sample.std() / 20
    expected = sample.mean() - margin, sample.mean() + margin
    assert bootstrap_interval(sample, sample) == pytest.approx(expected, abs=margin / 10)


def test_the_shifted_geometric_mean():
    assert shifted_geometric_mean([0, 0.003]) == pytest.approx(0.001)


def test_the_time_profile_takes_the_median_of_repeats():
    times = ("quick", 1.0), ("quick", 2.0), ("quick", 3.0), ("slow", 8.0)
    runs = {
        at: {"solver": solver, "seconds": seconds, "value": 1, "seed": at}
        for at, (solver, seconds) in enumerate(times)
    }
    *_, time_profile = family_plots(findings(runs), "graph")
    quick, slow = time_profile.panels[0].series
    assert (quick.x[0], quick.y[0]) == (1, 1)
    assert (slow.x[:2], slow.y[:2]) == ([1, 4], [0, 1])


def test_exact_may_have_a_limit_of_its_own():
    graph = generate("graph", vertices=60)
    hurried, patient = (
        compare(graph, "greedy", time_limit=1e-6, exact_time_limit=limit).runs[1]
        for limit in (None, 60)
    )
    assert (hurried.status, patient.status) == ("feasible", "optimal")
