"""A model as an MPS or LP file, for other solvers."""

from typing import Literal

import numpy as np

from wsbench.optimize.model import Model


def model_text(model: Model, form: Literal["mps", "lp"]) -> str:
    """Written here because OR-Tools' exporters round to fewer digits than a double holds."""
    return "\n".join(_mps(model) if form == "mps" else _lp(model)) + "\n"


def _mps(model: Model) -> list[str]:
    lines = ["NAME wsbench", "OBJSENSE", "    MAX", "ROWS", " N  value"]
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
        lines.append(f"    x{column}  value  {gain!r}")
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
