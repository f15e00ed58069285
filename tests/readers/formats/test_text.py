import pytest

from wsbench.core.errors import InputError
from wsbench.readers.documents import parse_json
from wsbench.readers.formats.text import decode, decode_noting

TEXT = "id;x\nZürich;1\nGare de l'Est é;2\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_guessed_code_page_is_remarked_and_can_be_overruled():
    text, remarks = "Москва центральная станция;1\n" + "южная вышка связи;2\n", []
    assert decode_noting(text.encode("cp1251"), None, remarks) == text
    assert "cp1251" in remarks[0]
    assert decode_noting(text.encode("koi8-r"), "koi8-r", []) == text


def test_one_stray_byte_does_not_spoil_utf8():
    assert decode("Zürich Köln Genève Besançon".encode() + b"\xe9").startswith("Zürich Köln")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\xff\xfea", "utf-16"),
    ],
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data)


def test_json_may_have_comment_lines_and_a_unicode_minus():
    assert parse_json('// note\n{"a−": −1,\n  # more\n"b": "//"}') == {"a−": -1, "b": "//"}


def test_deep_nesting_is_refused():
    with pytest.raises(InputError, match="nested"):
        parse_json("[" * 100_000)
