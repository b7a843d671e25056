"""A tree gives the same values on floats, on arrays and inside a user's compiled loop."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gphh
from gphh import Individual, Tree
from tests import oracle
from tests.samples import heuristics, same, terminal_values


@numba.njit
def in_a_loop(tree, terminals):
    together, alone = np.empty(terminals.shape[1]), np.empty(terminals.shape[1])
    gphh.tree_values(tree, terminals, together)
    for column in range(len(alone)):
        alone[column] = gphh.tree_value(tree, terminals[:, column])
    return together, alone


def function(text, *terminals):
    return Individual({"f": Tree.parse(text, terminals)}).functions()


@given(heuristics, st.lists(terminal_values, min_size=1, max_size=3))
def test_every_way_to_call_gives_the_plain_evaluators_values(heuristic, bidders):
    bidders *= 7  # So that some need a second set of lanes.
    expected = [oracle.evaluate(oracle.tree(heuristic), each) for each in bidders]
    trees = Individual({"f": heuristic}).functions()
    columns = {name: np.array([each[name] for each in bidders]) for name in heuristic.terminals}
    looped = in_a_loop(trees.compiled("f"), np.array(list(columns.values())))
    for found in ([trees["f"](**each) for each in bidders], trees["f"](**columns), *looped):
        assert len(found) == len(expected)
        assert all(map(same, found, expected))


def test_numbers_give_a_float_and_arrays_are_broadcast_even_if_unread():
    f = function("(/ a 0.5)", "a", "b")["f"]
    assert [repr(f(a=each, b=True)) for each in (3, np.float32(3), np.array(3))] == ["6.0"] * 3
    assert f(a=[[1], [2]], b=np.zeros(3)).tolist() == [[2, 2, 2], [4, 4, 4]]
    assert f(a=1, b=np.zeros(0)).shape == (0,)


def test_the_wrong_number_of_terminals_is_refused():
    tree = function("a", "a", "b").compiled("f")
    assert gphh.tree_value(tree, (4.0, 5.0)) == 4
    with pytest.raises(ValueError, match="a row for each terminal"):
        in_a_loop(tree, np.zeros((3, 2)))


def test_terminals_may_be_called_like_functions_and_like_an_exports_own_names():
    names = ("x", "min", "power", "math", "v1", "float", "PT")
    text = "(x (pow x power) (min min (/ math (+ v1 (+ float PT)))))"
    tree, values = Tree.parse(text.lower(), names), dict(zip(names, range(2, 9), strict=True))
    assert str(tree) == text
    module = {}
    exec(gphh.export(Individual({"divide": tree}), "python"), module)
    assert module["divide"](**values) == function(text, *names)["f"](**values) == 16 * (5 / 21)
