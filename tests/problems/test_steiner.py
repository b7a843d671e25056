import csv
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
import typer
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall, minimum_spanning_tree
from typer.testing import CliRunner

from gphh import Compute, InputError
from gphh.cli.solve.steiner import steiner
from gphh.methods.two_stage import TwoStageSettings
from gphh.problems.steiner import SteinerInstance, check_steiner, read_steiner, solve_steiner
from gphh.problems.steiner.solve import TreeScenario, tree_scenarios

QUICK = TwoStageSettings(rounds=8, starts=1, tail_factor=0, population=3)

# Both scenarios need the first edge. Node 5 is isolated.
FORK = """\
33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "fork" # A remark.
END
SECTION Graph
Nodes 5
Edges 4
Scenarios 2
Root 1
E 1 2 10
E 2 3 4
E 2 4 6
E 3 4 20
END
SECTION StochasticProbabilities
SP 0.25 0.75
END
SECTION StochasticWeights
SE 12 13
SE 5 5
SE 7 7.5
SE 25 25
END
SECTION StochasticTerminals
ST 1 1 1
ST 2 0 0
ST 3 1 0
ST 4 0 1
ST 5 0 0
END
EOF
"""


@pytest.fixture
def fork(tmp_path):
    path = tmp_path / "fork.stp"
    path.write_text(FORK)
    return path


def content(instance):
    arrays = instance.first_costs, instance.probabilities, instance.second_costs
    return instance.edges, instance.terminals, *(each.tolist() for each in arrays)


def odd_instance(seed):
    """With free and parallel edges, loops, bargains later, and scenarios that need nothing."""
    rng = np.random.default_rng(seed)
    edges = [(v, rng.integers(v)) for v in range(1, 6)] + rng.integers(6, size=(4, 2)).tolist()
    first = rng.integers(0, 8, 9) * 0.7
    second = first * rng.uniform(0.8, 2.5, (3, 9)) + (rng.random((3, 9)) < 0.1)
    terminals = [rng.permutation(6)[: rng.integers(6)] for _ in range(3)]
    return SteinerInstance(edges, first, rng.multinomial(8, [1 / 3] * 3) / 8, second, terminals)


def connects(edges, terminals):
    reached = set(terminals[:1])
    for _ in edges:
        reached.update(*(ends for ends in edges if reached.intersection(ends)))
    return reached.issuperset(terminals)


def optimum(instance):
    choices = np.array(list(itertools.product([False, True], repeat=len(instance.edges))))
    costs = choices @ instance.first_costs
    subsets = [list(itertools.compress(instance.edges, row)) for row in choices]
    for k, terminals in enumerate(instance.terminals):
        trees = choices[[connects(each, terminals) for each in subsets]]
        recourse = (~choices * instance.second_costs[k]) @ trees.T
        costs += instance.probabilities[k] * recourse.min(axis=1)
    return costs.min()


@pytest.mark.parametrize("seed", range(20))
def test_against_brute_force(seed):
    instance = odd_instance(seed)
    best = optimum(instance)
    assert solve_steiner(instance).cost == pytest.approx(best)
    papers = solve_steiner(instance, TwoStageSettings(method="evfw", generations=2))
    assert best - 1e-9 <= papers.cost <= papers.buy_nothing


def grid_instance(seed, side=7, scenarios=4, terminals=5):
    rng = np.random.default_rng(seed)
    nodes = side * side
    edges = [(v, v + 1) for v in range(nodes) if (v + 1) % side]
    edges += [(v, v + side) for v in range(nodes - side)]
    first = rng.uniform(1, 10, len(edges))
    second = first * rng.uniform(1.1, 2, (scenarios, len(edges)))
    wanted = [rng.permutation(nodes)[:terminals] for _ in second]
    return SteinerInstance(edges, first, [1 / scenarios] * scenarios, second, wanted)


def test_trees_against_exact_ones_and_the_terminals_spanning_tree():
    instance = grid_instance(0, scenarios=40, terminals=4)
    gaps = {"ascent": [], "mst": []}
    for name, found in gaps.items():
        for scenario in tree_scenarios(instance, name):
            lengths = np.zeros((49, 49))
            lengths[tuple(np.transpose(instance.edges))] = scenario.costs
            between, ends = floyd_warshall(lengths, directed=False), scenario.terminals
            # An optimal tree for four terminals has two branch points, which may coincide.
            exact = min(
                ((between[a] + between[b])[:, None] + between + between[c] + between[d]).min()
                for a, b, c, d in itertools.permutations(ends)
            )
            (used,) = scenario.solve(scenario.costs[None])
            tree = list(itertools.compress(instance.edges, used))
            assert connects(tree, ends.tolist())
            assert len(tree) == len(set().union(*tree)) - 1
            spanning = minimum_spanning_tree(between[np.ix_(ends, ends)]).sum()
            assert exact - 1e-9 <= scenario.costs @ used <= spanning + 1e-9
            found.append(scenario.costs @ used / exact - 1)
    assert np.mean(gaps["ascent"]) < 0.001 < np.mean(gaps["mst"])


@pytest.mark.parametrize(("heuristic", "cost"), [("mst", 10), ("ascent", 9)])
def test_only_ascent_sees_the_star_inside_a_triangle(heuristic, cost):
    edges, costs = [(1, 2), (2, 3), (3, 1), (1, 0), (2, 0), (3, 0)], [5, 5, 5, 3, 3, 3]
    instance = SteinerInstance(edges, [99] * 6, [1], [costs], [[1, 2, 3]])
    solution = solve_steiner(instance, TwoStageSettings(method="evfw"), heuristic=heuristic)
    assert (solution.buy_nothing, solution.cost) == (cost, 9)  # The BRKGA finds it with either.


@pytest.mark.parametrize("heuristic", ["ascent", "mst"])
def test_a_rows_tree_does_not_depend_on_the_rows_before_it(heuristic):
    scenario = tree_scenarios(grid_instance(1, terminals=12), heuristic)[0]
    prices = np.random.default_rng(0).integers(0, 4, (50, len(scenario.costs))).astype(float)
    assert (scenario.solve(prices) == [scenario.solve(row[None])[0] for row in prices]).all()


@pytest.mark.parametrize("method", ["sharing", "evfw"])
def test_graphs_without_edges_and_terminals_that_none_touches(method):
    chosen = TwoStageSettings(method=method)
    assert solve_steiner(SteinerInstance([], [], [1], [[]], [[7]]), chosen).cost == 0
    apart = SteinerInstance([(0, 10**9)], [3], [0.5, 0.5], [[4], [4]], [[5], [0, 10**9]])
    assert solve_steiner(apart, chosen).second_stage == ((), (0,))


def test_two_workers_give_the_same_solution():
    instance, chosen = grid_instance(2), TwoStageSettings(rounds=8, starts=1)
    alone = solve_steiner(instance, chosen, seed=3, compute=Compute(workers=1))
    assert solve_steiner(instance, chosen, seed=3, compute=Compute(workers=2)) == alone


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ([0], [[1], []], "scenario 2: nodes 1 and 4 are not connected"),
        ([0], [[0, 1], [2]], "scenario 1: something is bought twice"),
        ([0, 0], [[1], [2]], "bought twice"),
        ([0], [[1], [-2]], "from 0 to 3, not -2"),
        ([0], [[1]], "1 second stages for 2 scenarios"),
    ],
)
def test_check_refuses(fork, first, second, message):
    with pytest.raises(InputError, match=message):
        check_steiner(read_steiner(fork), first, second)


def test_a_wrong_tree_does_not_get_out(fork, monkeypatch):
    monkeypatch.setattr(TreeScenario, "solve", lambda self, prices: prices < 0)
    with pytest.raises(RuntimeError, match="nodes 1 and 3 are not connected"):
        solve_steiner(read_steiner(fork), QUICK)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edges": [(1, 2), (2, 3)]}, "1 costs for 2 edges"),
        ({"edges": [(1, 2, 3)]}, "an edge must be a pair"),
        ({"edges": [(1, 2.5)]}, "a node must be a whole number"),
        ({"terminals": []}, "0 sets of terminals for 1 scenarios"),
        ({"probabilities": [0.5, 0.5]}, "2 probabilities for 1 scenarios"),
    ],
)
def test_instances_from_python_are_checked(change, message):
    parts = {"edges": [(1, 2)], "probabilities": [1], "terminals": [[1, 2]]}
    with pytest.raises(InputError, match=message):
        SteinerInstance(first_costs=[1], second_costs=[[2]], **parts | change)


@pytest.mark.parametrize(
    "data",
    [
        FORK.encode(),
        FORK.replace("\n", "\r\n").encode("utf-8-sig"),
        FORK.encode("utf-16"),
        FORK.lower().encode(),
        FORK.upper().replace(" ", " \t").replace("\n", " \n\n ").encode(),
        FORK.partition("\n")[2].replace("Root 1\n", "").replace("EOF\n", "").encode(),
        FORK.replace("EOF", "SECTION Coordinates\nDD 1 0 0\nEND\nEOF").encode(),
        FORK.replace("E 1 2 10", "E 1 2 +1.0e1 # Ten.").replace("0.25", ".25").encode(),
        FORK.replace("ST 1 1 1\nST 2 0 0", "ST 2 0 0\nST 1 1 1").encode(),
    ],
    ids=range(9),
)
def test_reader_takes_every_spelling(fork, data):
    fork.write_bytes(data)
    assert content(read_steiner(fork)) == (
        ((1, 2), (2, 3), (2, 4), (3, 4)),
        ((1, 3), (1, 4)),
        [10, 4, 6, 20],
        [0.25, 0.75],
        [[12, 5, 7, 25], [13, 5, 7.5, 25]],
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Edges 4", "Edges 5", "line 7: Edges is 5, but the file has 4 E lines"),
        ("SE 5 5\n", "", "line 7: Edges is 4, but the file has 3 SE lines"),
        ("Nodes 5", "Nodes 999999999", "line 6: Nodes is 999999999, but the file has 5 ST lines"),
        ("Nodes 5", "Nodes " + "9" * 5000, "line 6: Nodes must be a whole number"),
        ("Scenarios 2", "Scenarios 999999999", "line 16: SP needs a probability for each scenario"),
        ("Scenarios 2", "Scenarios 0", "line 8: Scenarios must be a whole number from 1"),
        ("Scenarios 2\n", "", "the Scenarios line is missing"),
        ("Root 1", "Root 6", "line 9: Root must be a whole number from 1 to 5, not 6"),
        ("Root 1", "Nodes 5", "line 9: a second Nodes line"),
        ("E 2 3 4", "E 0 3 4", "line 11: a node must be a whole number from 1 to 5, not 0"),
        ("E 2 3 4", "E 2 3", "line 11: E needs two nodes and a cost"),
        ("E 2 3 4", "A 2 3 4", "line 11: lines of SECTION Graph begin with .* not 'A'"),
        ("E 2 3 4", "E 2 3 -4", "line 11: a cost must be a number from 0 .* not -4"),
        ("E 2 3 4", "E 2 3 1_0", "line 11: a cost .* not '1_0'"),
        ("SE 5 5", "SE 5 nan", "line 20: a cost .* not 'nan'"),
        ("SE 5 5", "SE 5 1e999", "line 20: a cost .* not inf"),
        ("7.5", "7,5", "line 21: a cost .* not '7,5'"),
        ("SE 5 5", "SE 5 5 5", "line 20: SE needs a cost for each scenario"),
        ("0.25", "0.2", r"line 16: the probabilities sum to 0\.95"),
        ("0.25 0.75", "-1 2", "line 16: a probability must be a number from 0 to 1"),
        ("ST 2 0 0", "ST 2 0 2", "line 26: a terminal's flag must be 0 or 1, not '2'"),
        ("ST 2 0 0", "ST 1 0 0", "line 26: a second ST line for node 1"),
        ("ST 5 0 0", "ST 5 0 1", "disconnected: no path joins nodes 1 and 5, .* scenario 2"),
        ("20\nEND\n", "20\n", "line 14: the section before this line lacks its END"),
        ("0 0\nEND\nEOF\n", "0", "line 29: the file ends before its section's END"),
        ("StochasticTerminals", "Terminals", "SECTION StochasticTerminals is missing"),
        ("SECTION Comment", "SECTION Graph", "line 5: a second SECTION Graph"),
        ("EOF\n", "EOF\n" + FORK, "line 32: text after EOF"),
        (FORK, "u,v,cost\n", "line 1: expected SECTION"),
        (FORK, "", "SECTION Graph is missing"),
    ],
    ids=range(30),
)
def test_reader_names_the_line_or_the_cause(fork, old, new, message):
    fork.write_text(FORK.replace(old, new))
    with pytest.raises(InputError, match=rf"fork\.stp.*{message}"):
        read_steiner(fork)


def test_a_root_that_a_scenario_lacks_is_pointed_out(fork, monkeypatch):
    warnings = []
    monkeypatch.setattr("gphh.problems.steiner.reader._LOG.warning", warnings.append)
    fork.write_text(FORK.replace("Root 1", "Root 3"))
    assert read_steiner(fork).terminals == ((1, 3), (1, 4))
    assert len(warnings) == 1


@settings(max_examples=200)
@given(st.data())
def test_a_damaged_file_gives_a_right_value_or_a_clear_error(tmp_path_factory, data):
    lines = [line.split() for line in FORK.splitlines()]
    words = data.draw(st.sampled_from(lines))
    odd = [
        "",
        "0",
        "1",
        "2",
        "3",
        "5",
        "0.5",
        "-1",
        "1e15",
        "1e-320",
        "inf",
        "x",
        "END",
        "\n",
        "1 1",
    ]
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.sampled_from(odd))
    text = "\n".join(map(" ".join, lines))
    text = text[: data.draw(st.just(len(text)) | st.integers(0, len(text)))]
    path = tmp_path_factory.getbasetemp() / "damaged.stp"
    path.write_text(text)
    try:
        instance, message = read_steiner(path), ""
    except InputError as error:
        instance, message = None, str(error)
    if instance is None:
        assert message.startswith(str(path))
        assert "\n" not in message
        return

    def rows(keyword):
        split = map(str.split, text.splitlines())
        return np.array([each[1:] for each in split if each[:1] == [keyword]], float)

    marks = rows("ST")
    assert content(instance) == (
        tuple(map(tuple, rows("E")[:, :2].tolist())),
        tuple(tuple(marks[marks[:, k] == 1, 0].tolist()) for k in (1, 2)),
        rows("E")[:, 2].tolist(),
        rows("SP")[0].tolist(),
        rows("SE").T.tolist(),
    )
    assert solve_steiner(instance, QUICK).cost == pytest.approx(optimum(instance))


def run(*arguments):
    app = typer.Typer()
    app.command()(steiner)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize("options", [[], ["--method", "evfw", "--heuristic", "ascent"]])
def test_command_counts_edges_from_one(fork, options):
    assert json.loads(run(fork, "--json", "--seed", 4, *options).stdout) == {
        "cost": 10 + 0.25 * 5 + 0.75 * 7.5,
        "first_stage": [1],
        "second_stage": [[2], [3]],
        "buy_nothing": 0.25 * 17 + 0.75 * 20.5,
        "timed_out": False,
    }


def test_command_prints_text_and_tells_of_the_time_limit(fork):
    result = run(fork, "--time-limit", 1e-9, "--setting", "method=evfw")
    assert result.stdout.splitlines() == [
        "expected cost: 19.625",
        "buying nothing now: 19.625",
        "edges to buy now: none",
        "in scenario 1: 1 2",
        "in scenario 2: 1 3",
    ]
    assert "time limit" in result.stderr


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--time-limit", "0", "time_limit: should be greater than 0"),
        ("--time-limit", "nan", "time_limit: should be"),
        ("--setting", "alfa=1", "did you mean 'alpha'"),
        ("--setting", "elite_share=0.9", "must sum to less than 1"),
        ("--workers", "0", "workers must be"),
    ],
)
def test_command_refuses_bad_options(fork, option, value, message):
    with pytest.raises(InputError, match=message):
        run(fork, option, value)


def test_the_file_in_the_docs_has_the_solution_that_they_give(fork):
    page = (Path(__file__).parents[2] / "docs" / "two-stage.md").read_text(encoding="utf-8")
    fork.write_text(page.partition("```stp\n")[2].partition("```")[0])
    solution = solve_steiner(read_steiner(fork))
    assert (solution.cost, solution.first_stage) == (14.5, (0,))


def test_dimacs_instances_come_close_to_their_optima(shared_data):
    folder = shared_data / "steiner"
    with (folder / "optima_computed_here.csv").open() as file:
        optima = {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}
    for name in ("K100.6-5s", "P100-5s", "lin01-10s", "wrp3-12-5s"):
        cost = solve_steiner(read_steiner(folder / f"{name}.stp")).cost
        assert optima[name] - 1e-4 <= cost <= 1.005 * optima[name]
