"""The kernel, the simplifier and the exported module all give the plain evaluator's bids."""

import math
import xml.etree.ElementTree as ET

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gphh import Heuristic, InputError, export, simplify
from gphh.fleet.terminals import TERMINALS
from gphh.trees.compiler import compile_tree, link
from gphh.trees.edits import prunings
from tests import oracle
from tests.probes import kernel_bids
from tests.samples import EDGES, heuristics, same, terminal_values

INF, NAN = math.inf, math.nan
ZEROS = dict.fromkeys(TERMINALS, 0.0)


def exported(heuristic):
    module = {}
    exec(export(heuristic, "python"), module)
    return module["bid"]


@pytest.mark.parametrize(
    ("function", "a", "b", "expected"),
    [
        ("/", 5.0, 0.0, 1.0),
        ("/", NAN, -0.0, 1.0),
        ("/", 1.0, -4.0, -0.25),
        ("pow", 2.0, 10.0, 1024.0),
        ("pow", 10.0, 400.0, 1.0),
        ("pow", 10.0, -2000.0, 0.0),
        ("pow", -8.0, 0.5, 1.0),
        ("pow", -INF, -0.5, 0.0),
        ("pow", -2.0, 3.0, -8.0),
        ("pow", 0.0, -1.0, 1.0),
        ("pow", 0.5, INF, 0.0),
        ("min", NAN, 1.0, NAN),
        ("max", 1.0, NAN, NAN),
        ("min", 0.0, -0.0, -0.0),
        ("max", -0.0, 0.0, 0.0),
        ("-", INF, INF, NAN),
    ],
)
def test_protected_functions(function, a, b, expected):
    heuristic, terminals = Heuristic.parse(f"({function} ado mado)"), ZEROS | {"ado": a, "mado": b}
    assert same(kernel_bids(heuristic, [terminals])[0], expected)
    assert same(exported(heuristic)(**terminals), expected)


def test_the_kernels_shortcuts_for_powers_are_exact():
    heuristic, numbers = Heuristic.parse("(pow ado mado)"), [*EDGES, INF, -INF, NAN, 3.0]
    for exponent in numbers:
        bidders = [ZEROS | {"ado": base, "mado": exponent} for base in numbers]
        expected = [oracle.evaluate(oracle.tree(heuristic), each) for each in bidders]
        assert all(map(same, kernel_bids(heuristic, bidders), expected))


@settings(max_examples=400)
@given(heuristics, st.lists(terminal_values, min_size=1, max_size=4))
def test_every_form_gives_the_same_bids(heuristic, bidders):
    expected = [oracle.evaluate(oracle.tree(heuristic), each) for each in bidders]
    simple, bid = simplify(heuristic), exported(heuristic)
    assert all(map(same, kernel_bids(heuristic, bidders), expected))
    assert all(map(same, (bid(**each) for each in bidders), expected))
    assert all(
        map(same, (oracle.evaluate(oracle.tree(simple), each) for each in bidders), expected)
    )
    assert simple.size <= heuristic.size
    assert Heuristic.parse(str(simple)) == simple


@pytest.mark.parametrize(
    ("text", "simple"),
    [
        ("(x (+ 1.0 2.0) (neg (neg ado)))", "(x ado 3.0)"),
        ("(if4 1.0 2.0 ado slack)", "ado"),
        ("(if4 mado mado slack (/ ado 1.0))", "ado"),
        ("(max ado (max mado ado))", "(max ado mado)"),
        ("(pow slack (- 2.0 2.0))", "1.0"),
        ("(- ado ado)", "(- ado ado)"),
        ("(x ado 0.0)", "(x ado 0.0)"),
        ("(+ ado 0.0)", "(+ ado 0.0)"),
        ("(x 1e308 1e308)", "(x 1e+308 1e+308)"),
    ],
)
def test_simplifies_only_what_is_safe(text, simple):
    assert str(simplify(Heuristic.parse(text))) == simple


def test_a_program_computes_each_subexpression_once_and_reads_only_what_it_needs():
    text = "(- (+ ado mado) (if4 2.0 1.0 slack (+ mado ado)))"
    program = compile_tree(Heuristic.parse(text))
    assert len(link([program]).operations) == 2
    assert program.needs == 1 << TERMINALS["ado"] | 1 << TERMINALS["mado"]


def test_prunings_are_all_single_cuts():
    found = set(map(str, prunings(Heuristic.parse("(- ado (neg mado))"))))
    assert found == {"ado", "(neg mado)", "1.0", "(- ado mado)", "(- ado 1.0)"}


def test_infix_has_just_the_brackets_that_it_needs():
    text = "(- (x (+ ado 2) (neg (x mado -3))) (- (if4 ado 1 2 slack) (min ado 0.5)))"
    assert export(Heuristic.parse(text), "infix") == (
        "(ado + 2) * -(mado * -3) - ((2 if ado < 1 else slack) - min(ado, 0.5))\n"
    )


def test_pictures_show_every_node_in_order():
    heuristic = Heuristic.parse("(- ado (neg 2.0))")
    labels = [each for each in ET.fromstring(export(heuristic, "svg")) if each.tag.endswith("text")]
    assert [each.text for each in labels] == ["-", "ado", "neg", "2.0"]
    assert float(labels[1].get("x")) < float(labels[2].get("x"))
    assert "n0 -> n1;\n  n0 -> n2;\n  n2 -> n3;" in export(heuristic, "dot")
    with pytest.raises(InputError, match="unknown format 'png'"):
        export(heuristic, "png")
