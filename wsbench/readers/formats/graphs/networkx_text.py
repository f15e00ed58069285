"""What NetworkX puts in a line of text: tuples as vertices, and a dict of an edge's attributes."""

import dataclasses
import re

from wsbench.readers.formats.graphs.edges import Edges

_PLAIN = r"[^()\n]"
_TUPLE = re.compile(
    rf"(?<![^\s,;|\"])\((?:{_PLAIN}|\((?:{_PLAIN}|\({_PLAIN}{{0,99}}+\)){{0,99}}+\)){{1,200}}+\)"
)
# Rare characters of a like shape stand in for those that would split a tuple.
_HIDING = str.maketrans("(), ;|\t", "\u27ee\u27ef\u2e34\u2423\u2e35\u2758\u2409")
_SHOWING = {code: mark for mark, code in _HIDING.items()}
_ATTRIBUTES = re.compile(r"[ \t,;|]\"?\{")
_KEY = re.compile(r"'([^'\n]{1,60})':")


def hide_tuples(text: str) -> str:
    """Make each vertex such as `(0, 1)` a single word."""

    def hidden(found: re.Match[str]) -> str:
        return found[0].translate(_HIDING) if re.search(r"[,;|\t]", found[0]) else found[0]

    return _TUPLE.sub(hidden, text) if "(" in text else text


def show_tuples(edges: Edges) -> Edges:
    if not edges.labels or not isinstance(edges.labels[0], str):
        return edges
    return dataclasses.replace(edges, labels=[str(it).translate(_SHOWING) for it in edges.labels])


def split_attributes(text: str) -> tuple[str, list[int], list[str]]:
    """The text without the dicts, the lines (from 0) that ended in one, and the dicts' keys."""
    if "{" not in text:
        return text, [], []
    lines, marked, keys = text.split("\n"), [], []
    for at, line in enumerate(lines):
        if line.rstrip(' \t",;|').endswith("}") and (found := _ATTRIBUTES.search(line)):
            lines[at] = line[: found.start()]
            marked.append(at)
            keys += _KEY.findall(line, found.start())
    return "\n".join(lines), marked, list(dict.fromkeys(keys))
