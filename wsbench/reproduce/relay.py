"""Wan et al., Figs. 5 and 6."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from wsbench.campaign.results import Scored
from wsbench.core.table import Chart, listed
from wsbench.report.paper_tables import paper_tables, sample_size
from wsbench.report.plots import Plot
from wsbench.report.tables import remarks
from wsbench.reproduce.claims import Claim, Measured, Paper, about, between, least, positive
from wsbench.reproduce.experiments import (
    Experiments,
    Figure,
    Range,
    Sample,
    lead_of,
    ratio_of,
    run_of,
    value_of,
)

_PAPERS_RATIO = 0.91
_RATIO, _UTILITY = "ratio to the optimum", "queue-weighted throughput"
_RIVALS = ("greedy", "weighted-degree", "mwis")
_CLIQUES, _PRINTED = "lp-rounding", "lp-rounding[relaxation=pairwise]"
_RATES = "9 dB at full range, our rate steps"
_LOADS = f"{_RATES}; mean queues of 30 to 150, or 6 to 30 with 24 blocks"
_SIZES = f"{_RATES}; 20 to 100 nodes, mean queue 45"
_FEW_BLOCKS = f"{_RATES}; h-hop, 24 blocks, mean queues of 6 and 12"


def reproduce(experiments: Experiments) -> Paper:
    loads, printed = experiments.campaign("relay-load"), experiments.campaign("relay-printed")
    # The large LPs need a long limit, which `exact` would use up; the store passes its bounds on.
    experiments.campaign("relay-size", solvers=["exact"], time_limit=60 if experiments.full else 2)
    sizes = experiments.campaign("relay-size", exact=False)
    lines = [printed.series(one, "mean_queue", ratio_of(one), 1.0) for one in printed.solvers]
    both = "LP rounding over both relaxations, in h-hop networks with 24 resource blocks."
    plots = [
        *_plots("fig-5", "The paper's Fig. 5", loads, "mean_queue", _RATIO, ratio_of),
        *_plots("fig-6", "The paper's Fig. 6", sizes, "nodes", _UTILITY, value_of),
        *_plots("fig-6-ratios", "The paper's Fig. 6 as ratios", sizes, "nodes", _RATIO, ratio_of),
        printed.plot("relaxations", both, "mean_queue", [Chart("", "mean queue", _RATIO, lines)]),
    ]
    by_load, by_size = _LOADS + _cut_short(loads), _SIZES + _cut_short(sizes)
    claims = [
        *_quality(_CLIQUES, "clique constraints", loads, by_load, _by_load(loads, _CLIQUES)),
        *_leads("Fig. 5", loads, (0.054, 0.023, 0.052), by_load),
        _is_best("Fig. 6: LP rounding is best, with clique constraints", _CLIQUES, sizes, by_size),
        *_leads("Fig. 6", sizes, (0.087, 0.028, 0.082), by_size),
        *_quality(_PRINTED, "the printed constraints", printed, _FEW_BLOCKS),
    ]
    every = {"load": loads.findings, "size": sizes.findings, "printed": printed.findings}
    return Paper(
        "Wan, Tang, Mumey, Wolff and Zhang, Leveraging Multi-User Diversity, Channel Diversity and "
        "Spatial Reuse for Efficient Scheduling in Wireless Relay Networks",
        claims,
        sample_size([row for findings in every.values() for row in findings.rows]),
        plots,
        [
            replace(table, label=f"{table.label}-{name}")
            for name, findings in every.items()
            for table in paper_tables(findings)
        ],
        remarks([run for findings in every.values() for run in findings.runs]),
    )


def _cut_short(runs: Sample) -> str:
    count = sum(bool(run_of(case, _CLIQUES).message) for case in runs.cases)
    return f"; {count} of {len(runs.cases)} runs met the time limit, and widen the interval" * bool(
        count
    )


def _plots(
    file: str, name: str, runs: Sample, axis: str, label: str, figure: Callable[[str], Figure]
) -> Iterator[Plot]:
    ceiling = 1.0 if label == _RATIO else math.inf
    for letter, (network, part) in zip("abc", runs.by("topology", "blocks"), strict=True):
        lines = [part.series(solver, axis, figure(solver), ceiling) for solver in runs.solvers]
        chart = Chart("", axis.replace("_", " "), label, lines)
        what = f"{name}, part ({letter}): {_network_words(*network)}."
        yield part.plot(f"{file}-{letter}", what, axis, [chart])


def _network_words(topology: str, blocks: int) -> str:
    return f"{topology} networks with {blocks} resource blocks"


def _worst_ratio(runs: Sample, solver: str) -> Measured:
    """The mean ratio of the worst algorithm."""
    return least(runs.mean(ratio_of(one)) for one in (*_RIVALS, solver)).as_share()


def _by_load(runs: Sample, solver: str) -> str:
    """At which of our loads every algorithm reaches the paper's ratio."""
    sentences = [
        "This verdict depends on the load, whose values the paper leaves out. We give each mean "
        "queue with the mean ratio of the worst algorithm; a ? marks an interval that contains 91%."
    ]
    for network, part in runs.by("topology", "blocks"):
        loads: dict[str, list[str]] = {}
        for (load,), point in part.by("mean_queue"):
            worst = _worst_ratio(point, solver)
            doubt = "?" * (between(worst, low=_PAPERS_RATIO) == "can't be told")
            words = "holds" if worst.value >= _PAPERS_RATIO else "fails"
            loads.setdefault(words, []).append(f"{load:g} ({worst.value:.1%}{doubt})")
        parts = (f"{words} at {listed(own)}" for words, own in loads.items())
        sentences.append(f"In {_network_words(*network)}, the claim {', and '.join(parts)}.")
    return " ".join(sentences)


def _quality(
    solver: str, model: str, runs: Sample, assumed: str, caveat: str = ""
) -> Iterator[Claim]:
    points = (part for _, part in runs.by(*runs.cases[0].info.group))
    worst = least(_worst_ratio(part, solver) for part in points)
    yield Claim(
        f"Fig. 5: every algorithm reaches {_PAPERS_RATIO:.0%}, with {model}",
        f"{_PAPERS_RATIO:.0%}",
        f"least {worst.text('.1%')}",
        between(worst, low=_PAPERS_RATIO),
        assumed,
        caveat,
    )

    def is_close(case: Scored) -> Range:
        low, high = ratio_of(solver)(case)
        return float(low >= 0.99), float(high >= 0.99)

    close = runs.mean(is_close).as_share()
    text = f"Fig. 5: LP rounding is mostly within 1%, with {model}"
    yield Claim(text, "most cases", close.text(".0%"), between(close, low=0.5), assumed)
    yield _is_best(f"Fig. 5: LP rounding is best, with {model}", solver, runs, assumed)


def _is_best(text: str, solver: str, runs: Sample, assumed: str) -> Claim:
    lead = least(runs.mean(lead_of(solver, rival)) for rival in _RIVALS)
    return Claim(text, "best", f"ahead by {lead.text('.1%')}", positive(lead), assumed)


def _leads(figure: str, runs: Sample, printed: tuple[float, ...], assumed: str) -> Iterator[Claim]:
    for rival, share in zip(_RIVALS, printed, strict=True):
        lead = runs.mean(lead_of(_CLIQUES, rival))
        text = f"{figure}: LP rounding's lead over {rival}"
        yield Claim(
            text,
            f"{share:.1%}",
            lead.text(".1%"),
            about(lead, share),
            f"{assumed}; clique constraints",
        )
