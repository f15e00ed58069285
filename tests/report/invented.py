"""Findings from invented runs, and a way to compile LaTeX as a paper would."""

import itertools
import random
import re
import shutil
import subprocess

import pytest

from wsbench import Run
from wsbench.campaign.results import CaseInfo, CaseResult, Entry
from wsbench.report.findings import Findings

SOLVERS = "greedy", "min-degree", "models/gnn_v2.py:schedule", "search[iterations=20000]"

needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex")
    or subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).returncode,
    reason="pdflatex or IEEEtran is not installed",
)


def result(name, runs, group=None):
    """`runs` maps a solver's name to its run's fields."""
    entries = {}
    for at, (solver, fields) in enumerate(runs.items()):
        head = {"instance": name, "family": "graph", "solver": solver, "status": "feasible"}
        role = "denominator" if solver == "exact" else "named"
        entries[at] = Entry(Run(**head | fields), role, "", solver, solver, ":" not in solver)
    return CaseResult(CaseInfo(name, "graph", name, group or {}), entries)


def sweep(**options):
    """Four solvers over three sizes and two probabilities. The largest optima stay unproven."""
    rng, results = random.Random(0), []
    for size, probability, seed in itertools.product((20, 40, 60), (0.1, 0.3), range(4)):
        optimum = round(100 * size * (1 - probability))
        runs = {
            solver: {"value": optimum - rng.randrange(100) - 120 * at, "seconds": rng.random()}
            for at, solver in enumerate(SOLVERS)
        }
        runs["exact"] = {"value": optimum, "bound": optimum + 200 * (size == 60), "seconds": 2.0}
        group = {"vertices": size, "probability": probability}
        results.append(result(f"{size}-{probability}-{seed}", runs, group))
    return Findings(results, **options)


def latex_complaints(body, folder):
    head = r"\documentclass[conference]{IEEEtran}\usepackage{booktabs,graphicx,amsmath}"
    (folder / "paper.tex").write_text(f"{head}\\begin{{document}}Text.\n{body}\n\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "-interaction=batchmode", "paper.tex"]
    subprocess.run(command, cwd=folder, capture_output=True)
    log = (folder / "paper.log").read_text(errors="replace")
    return re.findall(r"^(?:!|Overfull|.*Float too large|.*multiply.defined).*", log, re.MULTILINE)
