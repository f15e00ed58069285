"""JSON and TOML documents, and the version that each of our formats carries."""

import json
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.text import read_text

# Strings are matched too, so that what stands inside them is passed over.
_LIBERTIES = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)|^[ \t]*(?://|#).*|(\u2212)', re.MULTILINE)


def read_json(path: Path, may_be_list: bool = False) -> Any:
    return parse_json(read_text(path), may_be_list)


def parse_json(text: str, may_be_list: bool = False) -> Any:
    """A JSON object. NaN is let through, so that the schema can say where it stands."""
    if not text.strip():
        raise InputError("is empty")
    try:
        document = _loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with thousands of digits") from None
    if not isinstance(document, dict | list if may_be_list else dict):
        raise InputError(f"expected a JSON object, found {quoted(document)}")
    return document


def _loads(text: str) -> object:
    """Also takes comment lines and the Unicode minus, which cost a second pass."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError:
        plain = _LIBERTIES.sub(lambda found: found[1] or ("-" if found[2] else ""), text)
        return json.loads(plain, object_pairs_hook=_without_repeats)


def _without_repeats(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(fields)
    if len(document) < len(fields):
        ((name, _),) = Counter(name for name, _ in fields).most_common(1)
        raise InputError(f"the field {quoted(name)} is given twice")
    return document


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise InputError("is nested too deeply") from None


def require_format(found: object, expected: str) -> None:
    """Refuse a `format` field that is not `expected`, telling a newer version from a wrong kind."""
    if found == expected:
        return
    if found is None:
        raise InputError(f"the field 'format' is missing; expected \"{expected}\"")
    kind, _, version = expected.partition("/")
    later = re.fullmatch(rf"{kind}/([0-9]{{1,9}})", str(found))
    if later and int(later[1]) > int(version):
        raise InputError(f"format: {quoted(found)} is newer than this wsbench reads; upgrade it")
    raise InputError(f'format: expected "{expected}", found {quoted(found)}')
