"""The one place where a user's file becomes text."""

import codecs
from pathlib import Path

from wsbench.core import limits
from wsbench.core.errors import InputError, TooLargeError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    too_large = TooLargeError(f"is larger than the limit of {limits.FILE_BYTES >> 20} MB")
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:  # a pipe has no size to ask for
        raise too_large
    return data


def decode(data: bytes) -> str:
    """Text with `\\n` line ends, by its byte-order mark, as UTF-8, or in a detected code page."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeError:
        import charset_normalizer

        best = charset_normalizer.from_bytes(data).best()
        if best is None:
            raise InputError("is not text in any encoding that we know") from None
        text = str(best)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path) -> str:
    return decode(read_bytes(path))
