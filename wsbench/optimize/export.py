"""A model as an MPS or LP file, for other solvers."""

from dataclasses import replace
from typing import Literal

import numpy as np

from wsbench.core.arrays import TOLERANCE
from wsbench.optimize.model import Cut, Model

_FAINT = 1e-6  # no term above this is ever left out
MPS_SIGN = "This model minimises the negated value, so its optimum is minus the best value."


def model_text(model: Model, form: Literal["mps", "lp"]) -> str:
    """Written here because OR-Tools' exporters round to fewer digits than a double holds."""
    model = _not_empty(_without_faint_terms(model))
    return "\n".join(_mps(model) if form == "mps" else _lp(model)) + "\n"


def _without_faint_terms(model: Model) -> Model:
    """Far interferers give coefficients near 1e-10, with which GLPK's scaling misses the optimum.

    Together, the terms that a constraint loses are below the share `TOLERANCE` of its limit.
    """
    sizes = np.abs(model.coefficients) * model.upper[model.columns]
    allowed = (TOLERANCE * np.abs(model.limits) / np.maximum(np.diff(model.starts), 1))[model.rows]
    kept = sizes >= np.minimum(allowed, _FAINT)
    used = np.bincount(model.rows[kept], minlength=len(model.limits)) > 0
    return replace(
        model,
        rows=(np.cumsum(used) - 1)[model.rows[kept]],
        columns=model.columns[kept],
        coefficients=model.coefficients[kept],
        limits=model.limits[used],
    )


def _not_empty(model: Model) -> Model:
    """GLPK needs a variable and a constraint, so add ones that change nothing."""
    if not len(model.gains):
        model = replace(model, gains=np.zeros(1), upper=np.ones(1), integer=np.ones(1, np.bool_))
    if not len(model.limits):
        model = model.with_cut(Cut(np.zeros(1, np.int64), np.ones(1), float(model.upper[0])))
    return model


def _mps(model: Model) -> list[str]:
    """MPS has no portable way to maximise: CBC ignores OBJSENSE, and GLPK refuses it."""
    lines = [f"* {MPS_SIGN}", "NAME wsbench FREE", "ROWS", " N  minus_value"]
    lines += [f" L  r{row}" for row in range(len(model.limits))]
    lines.append("COLUMNS")
    order = np.argsort(model.columns, kind="stable")
    starts = np.searchsorted(model.columns[order], np.arange(len(model.gains) + 1)).tolist()
    rows, coefficients = model.rows[order].tolist(), model.coefficients[order].tolist()
    in_integers = False
    for column, gain in enumerate(model.gains.tolist()):
        if model.integer[column] != in_integers:
            in_integers = not in_integers
            lines.append(_marker(column, in_integers))
        lines.append(f"    x{column}  minus_value  {0.0 - gain!r}")
        entries = range(starts[column], starts[column + 1])
        lines += [f"    x{column}  r{rows[at]}  {coefficients[at]!r}" for at in entries]
    if in_integers:
        lines.append(_marker(len(model.gains), False))
    lines.append("RHS")
    lines += [f"    RHS  r{row}  {limit!r}" for row, limit in enumerate(model.limits.tolist())]
    lines.append("BOUNDS")
    lines += [f" UP BOUND  x{column}  {top!r}" for column, top in enumerate(model.upper.tolist())]
    return [*lines, "ENDATA"]


def _marker(column: int, opening: bool) -> str:
    return f"    M{column}  'MARKER'  '{'INTORG' if opening else 'INTEND'}'"


def _lp(model: Model) -> list[str]:
    lines = ["Maximize", f" value:{_sum(list(enumerate(model.gains.tolist())))}", "Subject To"]
    entries = list(zip(model.columns.tolist(), model.coefficients.tolist(), strict=True))
    starts = model.starts.tolist()
    for row, limit in enumerate(model.limits.tolist()):
        lines.append(f" r{row}:{_sum(entries[starts[row] : starts[row + 1]])} <= {limit!r}")
    lines.append("Bounds")
    lines += [f" 0 <= x{column} <= {top!r}" for column, top in enumerate(model.upper.tolist())]
    lines += ["Generals", *(f" x{column}" for column in np.flatnonzero(model.integer))]
    return [*lines, "End"]


def _sum(terms: list[tuple[int, float]]) -> str:
    texts = [f" {'-' if factor < 0 else '+'} {abs(factor)!r} x{column}" for column, factor in terms]
    # Some readers cut long lines.
    return "\n  ".join("".join(texts[at : at + 6]) for at in range(0, len(texts), 6))
