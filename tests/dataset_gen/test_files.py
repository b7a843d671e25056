import os
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dataset_gen.files import MAX_FILE_BYTES, InputError, decode, read_bytes, read_text

TEXT = "id;naam\n1;Café €\n"
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeff\ufeff"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_is_recognised_with_or_without_a_mark(encoding, mark, ending):
    assert decode((mark + TEXT.replace("\n", ending)).encode(encoding), "f") == (TEXT, False)


def test_a_guess_at_the_code_page_is_told(tmp_path, caplog):
    path = tmp_path / "f.txt"
    path.write_bytes(TEXT.encode("cp1252") + b"\x1a")
    assert read_text(path, "cp1252") == TEXT
    assert not caplog.messages
    assert read_text(path) == TEXT
    assert "was read as Windows-1252" in caplog.text


def test_a_mark_overrules_the_stated_encoding():
    assert decode("Łódź".encode("cp1250"), "f", "cp1250").text == "Łódź"
    assert decode("Łódź".encode("utf-16"), "f", "cp1250").text == "Łódź"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"\xef\xbb\xbfa\nb\xe9", None, "f, line 2: not UTF-8 text"),
        ("a\nb\nc".encode("utf-16")[:-1], None, "f, line 3: not UTF-16 text"),
        (b"\x89PNG\r\n\x1a\n\x01\x02", None, "not a text file"),
        (bytes(100), None, "not a text file"),
        (b"a", "klingon", "unknown encoding 'klingon'"),
        (b"\xe9", "idna", "not idna text"),
        (b"a", "hex", "unknown encoding 'hex'"),
    ],
)
def test_what_is_not_text_is_refused(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode(data, "f", encoding)


@given(st.binary(max_size=40))
def test_any_bytes_give_text_or_an_error(data):
    try:
        text, _ = decode(data, "f")
    except InputError as error:
        text = str(error)
    assert not {"\0", "\r"} & set(text)


def test_a_file_over_the_limit_is_refused_by_its_size(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="big: larger than the limit of 400 MB"):
        read_text(tmp_path / "big")


def test_the_limit_holds_for_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[b"x" * 1001], daemon=True).start()
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(pipe, limit=1000)
    (tmp_path / "file").write_bytes(b"x" * 1000)
    assert read_bytes(tmp_path / "file", limit=1000) == b"x" * 1000
