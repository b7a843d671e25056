import pytest
from hypothesis import given
from hypothesis import strategies as st

from gphh import Heuristic, InputError, export, simplify
from gphh.trees.expression import MAX_SIZE
from tests.samples import heuristics


@pytest.mark.parametrize(
    ("text", "printed", "size", "depth"),
    [
        ("(insertioncost)", "insertioncost", 1, 1),
        ("\u201c(–\xa0ADO\u200b (× −2E−1 ado))\u201d", "(- ado (x -0.2 ado))", 5, 3),
        (" (+ InsertionCost\n\t(x 2 (mado)))", "(+ insertioncost (x 2.0 mado))", 5, 3),
        (
            "(if4 (neg ado) -.5 1e3 (pow 2 slack))",
            "(if4 (neg ado) -0.5 1000.0 (pow 2.0 slack))",
            8,
            3,
        ),
    ],
)
def test_parses_and_prints(text, printed, size, depth):
    heuristic = Heuristic.parse(text)
    assert (str(heuristic), heuristic.size, heuristic.depth) == (printed, size, depth)


@given(heuristics)
def test_printing_round_trips(heuristic):
    assert Heuristic.parse(str(heuristic)) == heuristic


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "column 1: it is empty"),
        ("(+ ado)", "column 1: '+' takes 2 arguments, not 1"),
        ("(+ 1 (neg ado ado))", "column 6: 'neg' takes 1 argument, not 2"),
        ("(ado 1)", "column 1: 'ado' takes no arguments, not 1"),
        ("(+ ado (neg ado)", "column 1: this '(' is never closed"),
        ("(neg ado))", "column 10: this ')' closes nothing"),
        ("ado mado", "column 5: text follows the end"),
        ("(+ ado ())", "column 8: these brackets are empty"),
        ("((+ 1 2))", "column 2: a function's name must follow"),
        ("(+ neg ado)", "column 4: 'neg' is a function"),
        ("(neg insertcost)", "column 6: unknown name 'insertcost'; did you mean 'insertioncost'?"),
        ("(* 1 2)", "did you mean 'x'?"),
        ("(neg nan)", "unknown name 'nan'"),
        ("(neg 1,5)", "column 6: '1,5' holds a comma; write a decimal point, as in 1.5"),
        ("(+ ado, mado)", "put only spaces between arguments"),
        ("\u201c(+\xa0ado mad)\u201d", "column 9: unknown name 'mad'"),
        ("(neg 1e999)", "the number 1e999 is too large"),
        ("(neg __import__)", "unknown name '__import__'"),
    ],
)
def test_says_what_is_wrong_and_where(text, message):
    with pytest.raises(InputError) as error:
        Heuristic.parse(text)
    assert message in str(error.value)


@given(st.lists(st.sampled_from(["(", ")", "+", "neg", "ado", "1", " ", "é", "\0"])).map(" ".join))
def test_any_text_gives_a_tree_or_a_clear_error(text):
    try:
        heuristic = Heuristic.parse(text)
    except InputError as error:
        message = str(error)
    else:
        assert heuristic.size == len(text.replace("(", " ").replace(")", " ").split())
        return
    assert message.startswith("the expression, column ")


def test_nothing_recurses_on_a_deep_tree():
    heuristic = Heuristic.parse("(+ ado " * 3000 + "mado" + ")" * 3000)
    assert heuristic.depth == simplify(heuristic).depth == 3001
    for name in ("lisp", "infix", "python", "dot", "svg"):
        assert "mado" in export(heuristic, name)


def test_refuses_a_tree_past_the_limit():
    with pytest.raises(InputError, match="at most 50,000 nodes"):
        Heuristic.parse("(neg " * MAX_SIZE + "ado" + ")" * MAX_SIZE)
