import tomllib

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from gphh import InputError, load_settings
from gphh._support.toml import _plain as mended_toml
from gphh._support.toml import read_toml


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("toml") / "f.toml"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_toml(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_settings_from_a_word_processor(read, caplog, encoding):
    text = "# Café \u201c\r\na\xa0=\xa0–1e–2\r\nb = [\u201cx # y\u201d, \u2018z\u2019]\r\nc = TRUE"
    assert read(text, encoding) == {"a": -0.01, "b": ["x # y", "z"], "c": True}
    assert not caplog.messages


def test_a_guess_that_may_change_a_value_is_told(read, caplog):
    assert read('path = "Café – True"', "cp1252") == {"path": "Café – True"}
    assert "read as Windows-1252" in caplog.text


def test_decimal_commas_in_a_list_are_pointed_out(read, caplog):
    assert read("a = [1,2,3,4]\nb = [1, 2]") == {"a": [1, 2, 3, 4], "b": [1, 2]}
    assert not caplog.messages
    read("\nconstants = [0,5, 1,5]")
    assert "line 2: each comma in this list separates two numbers" in caplog.text


TEXTS = st.text("a#'\"\\\n\xa0–\u201c\u201d\u2019= ", max_size=8) | st.just("True")


@given(st.dictionaries(TEXTS, TEXTS | st.lists(TEXTS | st.booleans()), max_size=3), st.booleans())
def test_valid_toml_keeps_its_meaning(data, multiline):
    text = tomli_w.dumps(data, multiline_strings=multiline)
    assert tomllib.loads(mended_toml(text)) == data


@given(st.text("a1=[]{}.,#'\"\\\n\xa0–\u201c\u2019 ", max_size=20))
def test_any_text_gives_settings_or_names_the_file(read, text):
    try:
        outcome = type(read(text))
    except InputError as error:
        outcome = "f.toml" in str(error)
    assert outcome in (dict, True)


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("crossover = 0,9", "write a decimal point, not a comma"),
        ("population = 1,000", "without a comma"),
        ("population = 1\xa0000", "without a thousands separator"),
        ("crossover = .9", "a digit on both sides"),
        ("preset = quick", "between quotation marks"),
        ("class = 50-20-1", "between quotation marks"),
        ('path = "C:\\data"', "between single quotes"),
        ('preset = "quick\u201d', "straight quotation marks"),
        ("seed: 1", "write '='"),
    ],
)
def test_a_slip_gets_its_line_and_cure(read, line, cure):
    with pytest.raises(InputError, match=f"f.toml: not valid TOML: .*line 2.*; .*{cure}"):
        read(f"a = 1\n{line}\n")


def test_a_key_in_capitals_is_recognised(tmp_path):
    (path := tmp_path / "f.toml").write_text("SEED = 1")
    with pytest.raises(InputError, match="unknown key 'SEED'; did you mean 'seed'"):
        load_settings(config=path)


@pytest.mark.parametrize("text", ["a = " + "[" * 100_000, "a\xa0." * 100_000 + "a = 1"], ids="ab")
def test_deep_nesting_is_refused(read, text):
    with pytest.raises(InputError, match="nested too deeply"):
        read(text)
