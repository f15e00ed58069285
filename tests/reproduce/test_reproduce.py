import contextlib
import math
import re
from importlib import import_module

import pytest

from wsbench.core.files import shipped
from wsbench.reproduce import claims, cognitive, experiments
from wsbench.reproduce.claims import Measured
from wsbench.reproduce.pages import write_paper


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (0.95, 1.05, "holds"),
        (1.05, 1.15, "can't be told"),
        (1.15, 2, "doesn't hold"),
        (0, 2, "can't be told"),
    ],
)
def test_a_verdict_follows_from_the_interval(low, high, verdict):
    assert claims.about(Measured(low, low, high), 1) == verdict


def test_an_interval_covers_sampling_and_open_gaps():
    margin = 4.303 / math.sqrt(3)  # Student's t with two degrees of freedom
    found = claims.mean_between([(1, 2), (2, 3), (3, 4)])
    assert found == pytest.approx((2, 2 - margin, 3 + margin), abs=1e-3)
    assert claims.positive(claims.mean_between([(5, 5)])) == "can't be told"
    assert claims.mean_between([(0, 1), (1, 1)]).as_share() == (0.5, 0, 1)


SMALLER = {
    r"seeds = \d+": "seeds = 1",
    r"\[128\]": "[4]",
    r"\[24\]": "[2]",
    "nodes = 30": "nodes = 8",
}
SMALLER |= {r"nodes = \[.*": "nodes = [6, 9]", "links = 60": "links = 8"}


@pytest.mark.parametrize(
    ("paper", "count"), [("ofdma", 10), ("relay", 13), ("sinr", 2), ("cognitive", 11)]
)
def test_each_paper_from_smaller_configs(paper, count, tmp_path, monkeypatch):
    for config in shipped("configs").glob("*.toml"):
        text = config.read_text()
        for pattern, replacement in SMALLER.items():
            text = re.sub(pattern, replacement, text)
        (tmp_path / config.name).write_text(text)
    monkeypatch.setattr(experiments, "shipped", lambda folder: tmp_path)
    monkeypatch.setattr(cognitive, "_QUICK_RUNS", {"load": 50, "emergency": 10})
    bench = experiments.Experiments(
        tmp_path, False, 1, lambda *_: contextlib.nullcontext(lambda _: None), print
    )
    reproduce = import_module(f"wsbench.reproduce.{paper}").reproduce
    found = reproduce(bench)
    assert not bench.faults
    assert len(found.claims) == count
    assert reproduce(bench).claims == found.claims  # now from what was stored
    write_paper(paper, found, tmp_path / "page.html", full=False)
    assert (tmp_path / "page.html").read_text().count("<img") == len(found.plots) >= 5
