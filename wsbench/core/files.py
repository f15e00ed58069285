"""Writing files whole or not at all, and finding the data that ships with the package."""

import contextlib
import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from wsbench.core.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a pipe or device must not be replaced
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def spare_inputs(output: Path | None, *inputs: str | Path | None) -> None:
    """Refuse to write over a file that the command reads."""
    for source in filter(None, inputs) if output else ():
        with contextlib.suppress(OSError):
            if output and output.samefile(source):
                raise InputError(f"{output}: is an input too, and would be lost")


def _replace(path: Path, data: bytes) -> None:
    if not path.parent.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".wsbench-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def json_text(document: Mapping[str, Any], itemised: tuple[str, ...] = ()) -> str:
    """JSON with a line a field, and a line an item of the `itemised` lists, so diffs read well."""
    lines = []
    for name, value in document.items():
        if name in itemised and value:
            text = "[\n" + ",\n".join(f"    {_compact(item)}" for item in value) + "\n  ]"
        else:
            text = _compact(value)
        lines.append(f"  {_compact(name)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _compact(value: object) -> str:
    return msgspec.json.encode(value).decode()


def shipped(folder: str) -> Path:
    """`instances` or `configs`: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
