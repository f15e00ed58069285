"""How an instance or a run shows itself in a notebook."""

import html
from collections.abc import Mapping

import numpy as np

_LONGEST_TEXT = 2000


def html_fields(title: str, fields: Mapping[str, object]) -> str:
    """Fields without a value are left out."""
    cell = '<td style="text-align: left; white-space: pre-wrap">{}</td>'
    rows = (
        f"<tr><th>{html.escape(name)}</th>{cell.format(html.escape(_text(value)))}</tr>"
        for name, value in fields.items()
        if value is not None
    )
    return f"<p><strong>{html.escape(title)}</strong></p><table>{''.join(rows)}</table>"


def _text(value: object) -> str:
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "c":
            return f"a complex array of shape {value.shape}"
        span = f", from {value.min():.4g} to {value.max():.4g}" if value.size else ""
        return f"an array of shape {value.shape}{span}"
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
