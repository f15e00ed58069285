"""Writing files whole or not at all, and finding the data that ships with the package."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import msgspec

from wsbench.core.errors import InputError, valid_unicode


def write_atomically(path: Path, content: str | bytes) -> None:
    with written_atomically(path) as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)


@contextlib.contextmanager
def written_atomically(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only when the body has ended well."""
    try:
        is_special = path.exists() and not path.is_file()  # a pipe or device must not be replaced
        with path.open("wb") if is_special else _draft_of(path.resolve()) as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def require_writable(path: Path) -> None:
    """Before long work, so that its result is not lost to a mistake in the file's name."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file")
    nearest = path if path.exists() else next(filter(Path.exists, path.absolute().parents))
    if not os.access(nearest, os.W_OK) or not (nearest == path or nearest.is_dir()):
        raise InputError(f"{path}: cannot write there")


def refuse_overwrite(output: Path | None, *inputs: str | Path | None) -> None:
    """Refuse to write over a file that the command reads."""
    for source in filter(None, inputs) if output else ():
        with contextlib.suppress(OSError):
            if output and output.samefile(source):
                raise InputError(f"{output}: is an input too, and would be lost")


@contextlib.contextmanager
def _draft_of(path: Path) -> Iterator[IO[bytes]]:
    if not path.parent.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".wsbench-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb+") as file:
            yield file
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
            text = "[\n" + ",\n".join(f"    {compact_json(item)}" for item in value) + "\n  ]"
        else:
            text = compact_json(value)
        lines.append(f"  {compact_json(name)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def compact_json(value: object) -> str:
    try:
        return msgspec.json.encode(value).decode()
    except UnicodeEncodeError:  # a file name that is not UTF-8
        return msgspec.json.encode(_encodable(msgspec.to_builtins(value))).decode()


def _encodable(value: object) -> object:
    if isinstance(value, dict):
        return {_encodable(name): _encodable(one) for name, one in value.items()}
    if isinstance(value, list | tuple):
        return [_encodable(one) for one in value]
    return valid_unicode(value) if isinstance(value, str) else value


def shipped(folder: str) -> Path:
    """Such as `configs`: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
