import pytest
from hypothesis import given
from hypothesis import strategies as st

from gphh import InputError, load_policies, load_policy
from gphh._support.typography import MAX_TYPED_BYTES
from gphh.fleet.policy_files import MAX_EXPRESSIONS
from tests.samples import heuristics

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp1250"]


@given(
    heuristics,
    st.sampled_from(ENCODINGS),
    st.sampled_from([" ", "\xa0", "\t"]),
    st.sampled_from(["-", "–"]),
    st.sampled_from([str.upper, str.title, "\u201c{}\u201d".format]),
)
def test_a_heuristic_as_people_save_it(tmp_path_factory, heuristic, encoding, space, minus, style):
    line = style(str(heuristic).replace(" ", space).replace("-", minus))
    path = tmp_path_factory.getbasetemp() / "saved.txt"
    path.write_bytes(f"# Café\r\n{space}\r\n{line}; über".encode(encoding))
    assert load_policy(path).heuristic == heuristic


def test_a_code_page_in_a_comment_is_not_worth_a_word(tmp_path, caplog):
    (path := tmp_path / "f").write_bytes("ado ; 距離".encode("shift_jis"))
    assert str(load_policy(path).heuristic) == "ado"
    assert not caplog.messages


def test_a_pasted_expression():
    assert str(load_policy("\u201c(neg −1)\u201d").heuristic) == "(neg -1.0)"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ado\n(x 0,5 ado)", "line 2, column 4: '0,5' holds a comma; write a decimal point"),
        ("ado\n(+ ado\n   mado)", "line 2: this expression goes on over more lines"),
        ("1\n" * (MAX_EXPRESSIONS + 1), "at most 100,000 expressions"),
        (" " * (MAX_TYPED_BYTES + 1), "larger than the limit of 20 MB"),
        ("(" * 1_000_000, "line 1, column 2: a function's name must follow"),
        ('{"version": 1, "version": 1}', "the key 'version' is given twice"),
    ],
    ids=range(6),
)
def test_a_fault_names_its_place_and_cure(tmp_path, content, message):
    (path := tmp_path / "f").write_text(content)
    with pytest.raises(InputError, match=message):
        load_policies(path)
