"""What a report writes for a paper."""

import csv
import re
import statistics

import matplotlib as mpl
import pytest
from matplotlib.text import Text
from scipy import stats

from tests.report.invented import SOLVERS, latex_complaints, needs_latex, result, sweep
from wsbench import compare, generate
from wsbench.core.table import Chart, Series
from wsbench.drawing.charts import chart_painter
from wsbench.drawing.figures import rendered
from wsbench.drawing.line_styles import line_style, style_numbers
from wsbench.report import campaign_page
from wsbench.report.charts import family_plots
from wsbench.report.findings import Findings, flattened
from wsbench.report.paper_tables import paper_tables
from wsbench.report.printed import best_places, printed
from wsbench.report.tables import comparison_tables


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    findings = sweep()
    plots = [plot for plot in family_plots(findings, "graph") if "probability" not in plot.name]
    with pytest.MonkeyPatch.context() as patch:  # the others are alike, and drawing is slow
        patch.setattr(campaign_page, "family_plots", lambda *_: plots[:4])
        campaign_page.write_report(findings, folder)
    return folder / "report-files"


def greedy_values(findings, start):
    runs = (run for run in findings.runs if run.solver == "greedy")
    return [run.value for run in runs if run.instance.startswith(start)]


def test_a_table_has_settings_against_solvers_and_the_best_in_bold():
    findings = sweep()
    ratio, value, _ = paper_tables(findings)
    assert value.columns == ["vertices", "probability", *SOLVERS, "exact"]
    assert best_places(value) == {(row, 2) for row in range(6)}
    ratio, value = printed(ratio), printed(value)
    values = greedy_values(findings, "20-0.1")
    margin = stats.t.ppf(0.975, 3) * stats.sem(values)
    assert value.rows[0][2] == f"{statistics.mean(values):,.0f} ± {margin:.0f}"
    assert re.fullmatch(r"0\.\d+ ± 0\.\d+", ratio.rows[0][2])
    assert re.fullmatch(r"0\.\d+–0\.\d+ ± 0\.\d+", ratio.rows[-1][2])
    assert all(
        words in " ".join(ratio.notes) for words in ("4 instances", "confidence", "not proven")
    )


@needs_latex
def test_the_files_compile_with_nothing_overfull(files):
    assert latex_complaints(r"\input{method}\input{tables}\input{figures}", files) == []


def test_each_plot_has_a_papers_width_real_fonts_and_its_numbers(files):
    widths = {}
    for path in files.glob("*.pdf"):
        content = path.read_bytes()
        widths[path.stem] = float(re.search(rb"/MediaBox \[ 0 0 (\S+)", content)[1]) / 72
        assert b"/FontFile2" in content and b"/Type3" not in content and b"/Image " not in content
        assert path.with_suffix(".csv").exists()
    assert {round(width, 2) for width in widths.values()} == {3.5, 7.1}
    assert {f"graph-{one}-by-vertices" for one in ("ratio", "value", "time")} <= set(widths)
    with (files / "graph-value-by-vertices.csv").open() as file:
        points = {(one["panel"], one["line"], one["x"]): one for one in csv.DictReader(file)}
    point, values = points["probability = 0.3", "greedy", "40"], greedy_values(sweep(), "40-0.3")
    interval = stats.t.interval(0.95, 3, statistics.mean(values), stats.sem(values))
    assert (float(point["ci_low"]), float(point["ci_high"])) == pytest.approx(interval)
    assert len(points) == 2 * 5 * 3


def test_the_report_ends_with_its_method_and_references(files):
    page = (files.parent / "report.html").read_text()
    assert "The optimum was proven on 16 of 24 instances." in page
    assert r"min-degree is \cite{kako2009}" in (files / "method.tex").read_text()
    assert re.findall(r"@\w+\{.*,", (files / "references.bib").read_text()) == [
        "@article{kako2009,"
    ]


@pytest.mark.parametrize("panels", [1, 4])
def test_type_is_large_enough_and_the_legend_covers_nothing(panels):
    lines = [Series(f"solver-{'long-' * at}name", [1, 10, 1e4], [1, 2, 10**at]) for at in range(12)]

    def paint(figure):
        chart_painter([Chart("a title", "x", "y", lines, True, True)] * panels)(figure)
        figure.draw_without_rendering()
        legend = figure.legends[0].get_window_extent()
        assert 0 <= legend.x0 < legend.x1 <= figure.bbox.x1 and legend.y0 >= 0
        assert not any(legend.overlaps(axes.get_tightbbox()) for axes in figure.axes)
        assert min(text.get_fontsize() for text in figure.findobj(Text)) >= 8

    rendered(paint)


def test_a_solver_keeps_a_style_of_its_own():
    def figure(*names):
        return [Chart("", "x", "y", [Series(name, [0], [0]) for name in names])]

    numbers = style_numbers([figure("a", "b"), figure("c", "b"), figure("a", "c")])
    assert len(set(numbers.values())) == 3
    styles = [line_style(number, False) for number in range(12)]
    assert len({one["marker"] for one in styles}) == len({one["linestyle"] for one in styles}) == 12


@pytest.mark.parametrize(("asked", "expected"), [(None, SOLVERS[2]), ("greedy", "greedy")])
def test_one_solver_stands_out(asked, expected):
    for plot in family_plots(sweep(highlight=asked), "graph"):
        assert [one.name for one in plot.panels[0].series if one.highlighted] == [expected]


def test_the_users_matplotlibrc_changes_nothing():
    paint = chart_painter([Chart("", "x", "y", [Series("a", [0.1, 0.2], [0.2, 0.4])])])
    theirs = {"axes.formatter.use_mathtext": True, "text.usetex": True, "savefig.bbox": "tight"}
    with mpl.rc_context(theirs):
        found = rendered(paint, "svg")
        assert mpl.rcParams["text.usetex"]
    assert found == rendered(paint, "svg")


def test_a_solver_that_fails_at_once_is_not_the_quickest():
    runs = {"a": {"value": 1, "seconds": 2.0}, "b": {"value": 1, "seconds": 1.0}}
    ratio, _, time, failures = paper_tables(
        Findings([result("x", runs | {"c": {"status": "error"}})])
    )
    assert (best_places(time), failures.rows) == ({(1, 1)}, [["c", "1 of 1"]])
    assert "A failed run counts as 0." in ratio.caption


def cells(table, solver):
    return dict(
        zip(table.columns, next(row for row in table.rows if row[0] == solver), strict=True)
    )


def test_against_gives_the_percent_beside_the_ratio():
    exact = {"value": 10, "bound": 10}
    results = [
        result(str(theirs), {"a": {"value": ours}, "b": {"value": theirs}, "exact": exact})
        for ours, theirs in ((6, 4), (8, 8), (1, 0))
    ]
    findings = Findings(results, "b")
    row = cells(comparison_tables(findings)[0], "a")
    assert (row["mean ratio"], row["percent of b"]) == ("0.5000", "125.0")
    assert not {"failed", "guarantee", "memory"} & set(row)
    assert findings.rows[0].to_dict()["percent_of_against"] == 125
    assert [table.label for table in paper_tables(findings)][:2] == ["graph-ratio", "graph-percent"]


def test_what_the_user_reported_is_shown_as_theirs():
    def runs(rounds):
        info = {"rounds": rounds, "value": -1, "model": "v2", "huge": 10**400}
        timed = {"value": 5, "seconds": 0.002, "seconds_reported": True, "info": info}
        return {"timed": timed, "untimed": {"value": 5, "seconds_reported": True}}

    findings = Findings([result("x", runs(3)), result("y", runs(8))])
    ratios, info = comparison_tables(findings)
    assert [cells(ratios, name)["median time"] for name in runs(0)] == ["2 ms†", "–"]
    assert any(note.startswith("† The user reported") for note in ratios.notes)
    assert cells(info, "timed") == {"solver": "timed", "rounds": "5.500", "value": "-1.000"}
    record = flattened(findings.run_documents())[0]
    assert (record["value"], record["info_value"]) == (5, -1)
    *_, profile = family_plots(findings, "graph")
    assert [one.name + one.remark for one in profile.panels[0].series] == ["timed†"]


def test_the_method_names_the_settings_that_all_instances_share(tmp_path):
    cells = [generate("nr", users=users, blocks=12, max_users=2) for users in (3, 4)]
    compare(cells, "greedy").report(tmp_path)
    method = (tmp_path / "report-files" / "method.tex").read_text()
    assert re.search(r"blocks\D*12.*users\D*2.*edge SNR", method), method
