"""Ghosh and Mohapatra, Figs. 1 to 5."""

from collections.abc import Iterator
from itertools import pairwise

from wsbench.campaign.results import Scored
from wsbench.core.table import Chart
from wsbench.report.paper_tables import paper_tables, sample_size
from wsbench.report.plots import Plot
from wsbench.reproduce.claims import Claim, Paper, about, all_of, between, greatest, least, positive
from wsbench.reproduce.experiments import (
    Experiments,
    Figure,
    Range,
    Sample,
    lead_of,
    quotient,
    run_of,
    value_of,
)

_CELL = "rates 2, 4 and 6; demand 32"
_SLIGHTLY, _FAR = 0.1, 0.25
_SHOWN = ("optimum", "greedy", "set-allocation", "set-allocation[count=per-mode]")


def _users(case: Scored) -> Range:
    return case.info.group["users"], case.info.group["users"]


def _served(solver: str) -> Figure:
    """Users served. With profits, those of the best schedule found."""

    def figure(case: Scored) -> Range:
        if case.info.group["max_profit"] == 1:
            return value_of(solver)(case)
        run = run_of(case, "exact" if solver == "optimum" else solver)
        count = round(run.details.get("efficiency", 0) * _users(case)[0])
        return count, count

    return figure


def _efficiency(solver: str) -> Figure:
    return quotient(_served(solver), _users)


def reproduce(experiments: Experiments) -> Paper:
    runs = experiments.campaign("ofdma")
    plain, paying = runs.where(max_profit=1), runs.where(max_profit=5)
    return Paper(
        "Ghosh and Mohapatra, Throughput-constrained Scheduling in OFDMA Wireless Networks",
        [*_one_mode(plain.where(modes=1)), *_more_modes(plain), *_profits(paying, plain)],
        sample_size(runs.findings.rows),
        list(_plots(plain, paying)),
        paper_tables(runs.findings),
    )


def _plots(plain: Sample, paying: Sample) -> Iterator[Plot]:
    for modes, words in ((1, "one MIMO mode"), (2, "two MIMO modes")):
        cells = plain.where(modes=modes)
        lines = [cells.series(solver, "users", _efficiency(solver), 1.0) for solver in _SHOWN]
        chart = Chart("", "users", "share of users served", lines)
        yield cells.plot(f"fig-{modes}", f"The paper's Fig. {modes}: {words}.", "users", [chart])
    panels = [
        Chart(
            f"MIMO modes = {modes}",
            "users",
            "users served",
            [part.series(solver, "users", _served(solver)) for solver in ("optimum", "min-links")],
        )
        for (modes,), part in plain.by("modes")
    ]
    yield plain.plot("fig-3", "The paper's Fig. 3: more modes.", "users", panels, "modes")
    for number, label, figure in ((4, "profit", value_of), (5, "users served", _served)):
        lines = [paying.series(s, "users", figure(s)) for s in ("optimum", "profit-greedy")]
        what = f"The paper's Fig. {number}: profits from 1 to 5."
        yield paying.plot(f"fig-{number}", what, "users", [Chart("", "users", label, lines)])


def _one_mode(cells: Sample) -> Iterator[Claim]:
    both = "optimum", "set-allocation"
    light = least(cells.where(users=10).mean(_efficiency(solver)) for solver in both)
    text = "Fig. 1: the optimum and set-allocation serve all of 10 users"
    yield Claim(text, "1", light.text(), between(light, low=1), _CELL)
    curves = [[part.mean(_efficiency(s)) for _, part in cells.by("users")] for s in both]
    fall = least(curve[0].minus(curve[-1]) for curve in curves)
    each_step = least(one.minus(other) for curve in curves for one, other in pairwise(curve))
    # The curves start flat at 1, so only a clear rise counts against the claim.
    verdict = "doesn't hold" if each_step.high < 0 else positive(fall)
    yield Claim(
        "Fig. 1: the share of users served falls with load",
        "falls",
        f"by {fall.text()}",
        verdict,
        _CELL,
    )
    lead = greatest(part.mean(lead_of(*both)) for _, part in cells.by("users"))
    text, assumed = (
        "Fig. 1: the optimum is only slightly ahead",
        f"{_CELL}; at most {_SLIGHTLY:.0%}",
    )
    yield Claim(text, "slightly", lead.text(".1%"), between(lead, high=_SLIGHTLY), assumed)


def _more_modes(cells: Sample) -> Iterator[Claim]:
    two = cells.where(modes=2)
    light = least(part.mean(_efficiency("optimum")) for (n,), part in two.by("users") if n < 20)
    text = "Fig. 2: the optimum serves all of fewer than 20 users"
    yield Claim(text, "1", light.text(), between(light, low=1), _CELL)
    for solver, printed in (("optimum", 0.65), ("set-allocation", 0.38)):
        ours = two.where(users=50).mean(_efficiency(solver))
        text = f"Fig. 2: the share of 50 users that {'the ' * (solver == 'optimum')}{solver} serves"
        yield Claim(
            text,
            str(printed),
            ours.text(),
            about(ours, printed),
            f"{_CELL}; one count per resource block",
        )
    served = [part.mean(_served("min-links")) for _, part in cells.where(users=50).by("modes")]
    step = least(more.minus(fewer) for fewer, more in pairwise(served))
    ours_text, assumed = f"a mode adds {step.text('.1f')}", f"{_CELL}; min-links, 50 users"
    yield Claim("Fig. 3: more modes serve more users", "more", ours_text, positive(step), assumed)


def _profits(paying: Sample, plain: Sample) -> Iterator[Claim]:
    assumed = f"{_CELL}; two modes; at least {_FAR:.0%}"
    for number, what, figure in ((4, "profit", value_of), (5, "users", _served)):
        lead = paying.mean(quotient(figure("optimum"), figure("profit-greedy"), less=1))
        text = f"Fig. {number}: the optimum is far ahead of profit-greedy in {what}"
        yield Claim(text, "far", lead.text(".0%"), between(lead, low=_FAR), assumed)
    without = plain.where(modes=2, users=50).mean(_served("optimum"))
    ours = paying.where(users=50).mean(_served("optimum"))
    verdict = all_of(about(ours, without.low), about(ours, without.high))
    text = "Fig. 5: the optimum serves about as many users as without profits"
    found = f"{ours.text('.1f')} against {without.value:.1f}"
    yield Claim(text, "about as many", found, verdict, f"{_CELL}; two modes, 50 users")
