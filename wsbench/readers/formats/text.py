"""The one place where a user's file becomes text."""

import codecs
import io
import itertools
import re
from pathlib import Path

from wsbench.core import limits
from wsbench.core.errors import InputError, TooLargeError, quoted
from wsbench.readers.formats.archives import gunzipped

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 949, 950)] + ["gb18030"]
_PICKLE = re.compile(rb"\x80[\x02-\x05]|\([dl]p[01]\n|cnumpy[.\w]*\n_reconstruct\n")
_FENCED = re.compile(r"\s*```[^\n]*(\n.*\n)```\s*", re.DOTALL)
_NOT_TEXT = {
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"\xfd7zXZ": "is compressed with xz; unpack it first",
    b"BZh91AY": "is compressed with bzip2; unpack it first",
    b"PK\x03\x04": "is a zip archive or a workbook, not text",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Office file; save it as plain .xlsx or CSV",
}


class UnknownFormatError(InputError):
    """The file is in no format that its reader knows. An importer adds those that it does know."""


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


def read_unpacked(path: Path) -> bytes:
    return gunzipped(read_bytes(path))


def decode(data: bytes) -> str:
    """Text with `\\n` line ends, by its byte-order mark, as UTF-8, or in a detected code page."""
    return decode_noting(data, None, [])


def decode_noting(data: bytes, encoding: str | None, remarks: list[str]) -> str:
    """As `decode`, but in the user's encoding if there is one; a guess is added to `remarks`."""
    if _PICKLE.match(data):
        raise InputError(
            "is a Python pickle, which is never opened, since it can run code. If you trust it, "
            "convert it in Python: numpy.save('data.npy', pickle.load(open(FILE, 'rb')))"
        )
    for mark, cause in _NOT_TEXT.items():
        if data.startswith(mark):
            raise UnknownFormatError(cause)
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
        text.encode()  # a few codecs let lone surrogates through
    except LookupError:
        raise InputError(f"--encoding: unknown encoding {quoted(encoding)}") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"is not valid {encoding} text") from None
        encoding = _likeliest_encoding(data)
        remarks.append(f"Assumed the encoding {encoding}, as this is not sound UTF-8 (--encoding).")
        text = data.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # repeated marks; DOS's end of file; padding
    if "\0" in text:
        raise UnknownFormatError("is a binary file, not text")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    fenced = _FENCED.fullmatch(text)  # as copied from a Markdown page
    return fenced[1] if fenced else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero byte that goes with each digit and Latin letter.
    even, odd = data[:4096:2], data[1:4096:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 8:
            return name
    return None


def _likeliest_encoding(data: bytes) -> str:
    import charset_normalizer

    if b"\0" in data:
        raise UnknownFormatError("is a binary file, not text")
    # Rows of plain numbers say nothing about the code page, and would drown those that do.
    telling = (line for line in io.BytesIO(data) if not line.isascii())
    sample = b"".join(itertools.islice(telling, 200))
    lenient = sample.decode(errors="replace")
    if sum(not letter.isascii() for letter in lenient) > 4 * lenient.count("\ufffd"):
        return "utf-8"  # with a stray byte
    matches = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)
    best = matches.best()
    # A few accented letters fit many pages equally well; the Western one is the most used.
    for match in matches:
        if best and "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos + 0.05:
            return "cp1252"
    return best.encoding if best else "cp1252"


def read_text(path: Path) -> str:
    return decode(read_unpacked(path))
