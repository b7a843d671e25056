import json
import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from typer import Typer
from typer.testing import CliRunner

from gphh._support.errors import InputError
from gphh.cli.solve.harvest import harvest
from gphh.methods.repair import GeneticSettings
from gphh.problems.harvest import (
    Forest,
    HarvestRules,
    Stand,
    broken_rules,
    generate_forest,
    read_forest,
    solve_harvest,
    solving,
)
from gphh.problems.harvest.encodings import Genes, Wishes
from gphh.problems.harvest.layout import lay_out

EFFORTS = {
    "annealing": {"evaluations": 20_000},
    "path": {"evaluations": 10_000},
    **{
        name: {"settings": GeneticSettings(100, 30, mutation=0.1)}
        for name in ("penalty", "stochastic", "greedy")
    },
}
WOOD = Forest(
    [
        Stand("a", 40.1, (10, 12), 40),
        Stand("b", 39.9, (8, 11), 25),
        Stand("c", 40, (20, 21), 70),
        Stand("d", 15, (30, 31), 90),
        Stand("e", 130, (9, 10), 50),
        Stand("f", 22, (2, 5), 10),
    ],
    ["ab", "cb", "cd", "de", "ba", "bd"],
)
RULES = [
    HarvestRules(2000),
    HarvestRules(2000, max_opening=120),
    HarvestRules(900, max_opening=80, maturity=30, excluded=["d"]),
    HarvestRules(1500, max_opening=200, max_share=0.5),
]


def schedule(periods):
    return dict(zip("abcdef", map(int, periods), strict=True))


def cost(periods, target):
    cut = list(zip(WOOD.stands, periods, strict=True))
    flows = (sum(s.area * s.volumes[t - 1] for s, period in cut if period == t) for t in (1, 2))
    return sum((flow - target) ** 2 for flow in flows)


@pytest.mark.parametrize(
    ("rules", "periods", "faults"),
    [
        ({}, "121021", []),
        ({}, "110000", ["the neighbours a, b are cut in the same period"]),
        ({"max_opening": 120}, "111200", []),
        ({"max_opening": 120}, "111100", ["cutting a, b, c, d opens an area of 135"]),
        ({"max_opening": 120}, "000020", ["cutting e opens an area of 130"]),
        ({"maturity": 30}, "020000", []),
        ({"maturity": 30}, "010000", ["stand b is cut at the age of 25"]),
        ({"maturity": 30, "period_years": 4}, "020000", ["stand b is cut at the age of 29"]),
        ({"excluded": ["f"]}, "000002", ["stand f is excluded, but is cut"]),
        ({"max_share": 0.5}, "000011", ["53.0% of the forest is cut"]),
    ],
)
def test_the_checker_names_each_broken_rule(rules, periods, faults):
    assert broken_rules(WOOD, HarvestRules(**rules), schedule(periods)) == faults


@pytest.mark.parametrize("rules", RULES)
def test_the_compiled_rules_agree_with_the_checker_on_every_schedule(rules):
    layout = lay_out(WOOD, rules)
    genes, wishes = Genes(layout), Wishes(layout)
    feasible = {
        s for s in product(range(3), repeat=6) if not broken_rules(WOOD, rules, schedule(s))
    }
    every = np.array(list(product(*genes.options)))
    assert set(map(tuple, every[~genes.violators(every).any(axis=1)])) == feasible
    assert genes.costs(every) == pytest.approx([cost(each, rules.target) for each in every])
    points = np.array(list(product(*(range(high + 1) for _, high in wishes.bounds))))
    assert set(map(tuple, wishes.schedules(points))) == feasible


@pytest.mark.parametrize("rules", RULES)
def test_every_method_finds_the_optimum_of_a_small_wood(rules):
    feasible = (
        s for s in product(range(3), repeat=6) if not broken_rules(WOOD, rules, schedule(s))
    )
    least = min(cost(each, rules.target) for each in feasible)
    for method, effort in EFFORTS.items():
        # A schedule's mirror image is a local optimum, on which one run may settle.
        runs = (solve_harvest(WOOD, rules, method, seed=seed, **effort) for seed in range(3))
        found = min(runs, key=lambda run: run.cost)
        assert found.cost == pytest.approx(least), method
        assert cost(found.periods.values(), rules.target) == pytest.approx(least)


@pytest.mark.parametrize("method", EFFORTS)
def test_all_four_constraints_hold_on_a_generated_forest_and_a_seed_repeats(method):
    forest, rules = generate_forest(2), HarvestRules(13_950, 120, 30, 5, (6, 38, 58), 0.5)
    found = solve_harvest(forest, rules, method, seed=1, **EFFORTS[method])
    assert broken_rules(forest, rules, found.periods) == []
    assert found.harvests == pytest.approx([13_950] * 6, rel=0.2)
    assert found == solve_harvest(forest, rules, method, seed=1, **EFFORTS[method])
    assert found != solve_harvest(forest, rules, method, seed=2, **EFFORTS[method])


def test_a_search_that_broke_a_rule_would_be_caught(monkeypatch):
    monkeypatch.setattr(solving, "anneal", lambda *arguments: np.ones(6, int))
    with pytest.raises(RuntimeError, match="broke a rule"):
        solve_harvest(WOOD)


def test_the_default_target_is_the_greatest_even_flow():
    lone = Forest([Stand("a", 10, (2, 3))])
    assert solve_harvest(lone, evaluations=50).target == 12  # Six acres first, and then four.
    pair = Forest([*lone.stands, Stand("b", 10, (1, 1))])
    assert solve_harvest(pair, HarvestRules(max_share=0.75), evaluations=50).target == 15


def test_the_generated_forest_is_seeded_whole_and_labelled():
    forest = generate_forest(1)
    assert forest == generate_forest(1) != replace(generate_forest(2), name=forest.name)
    assert (len(forest.stands), forest.periods) == (87, 6)
    assert forest.name.startswith("generated")
    assert forest.area == pytest.approx(4350, abs=2)
    assert {name for pair in forest.neighbours for name in pair} == {s.name for s in forest.stands}


def test_the_west_forest_gives_its_published_target_and_optimum(shared_data):
    folder = shared_data / "harvest"
    forest = read_forest(*(folder / f"West_73_units_{n}.txt" for n in ("volumes", "adjacency")))
    assert (len(forest.stands), len(forest.neighbours)) == (73, 98)
    found = solve_harvest(forest)
    assert found.target == 34_467
    assert 5_500_330.27 < found.cost < 1.01 * 5_500_330.28


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: HarvestRules(math.nan), "target must be"),
        (lambda: HarvestRules(max_share=50), "max_share must be a number from 0 to 1"),
        (lambda: HarvestRules(max_opening=0), "max_opening"),
        (lambda: Forest([]), "at least one stand"),
        (lambda: Forest(WOOD.stands * 2), "more than one stand 'a'"),
        (lambda: Forest(WOOD.stands, ["az"]), "not two stands"),
        (lambda: Forest([*WOOD.stands, Stand("g", 1, (1,))]), "has 1 volumes"),
        (lambda: solve_harvest(WOOD, HarvestRules(excluded=[7])), "no stand '7' to exclude"),
        (lambda: solve_harvest(WOOD, HarvestRules(maturity=500)), "no timber can be cut: each"),
        (lambda: solve_harvest(WOOD, HarvestRules(maturity=95)), "in period 1"),
        (lambda: solve_harvest(Forest([Stand("a", 1, (1,))]), HarvestRules(maturity=1)), "'age'"),
        (lambda: solve_harvest(WOOD, method="luck"), "method must be"),
        (lambda: solve_harvest(WOOD, evaluations=0), "evaluations must be"),
        (lambda: solve_harvest(WOOD, method="greedy", evaluations=5), "not evaluations"),
        (lambda: solve_harvest(WOOD, settings=GeneticSettings()), "takes evaluations"),
        (lambda: broken_rules(WOOD, HarvestRules(), {"a": 1}), "the same stands; see 'b'"),
        (lambda: broken_rules(WOOD, HarvestRules(), schedule("300000")), "period of stand a"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_command_keeps_its_rules_and_gives_the_best_run(tmp_path):
    app, out = Typer(), tmp_path / "plan.csv"
    app.command()(harvest)
    line = "--generated 3 --max-opening 120 --maturity 30 --exclude 6,38 --max-share 0.5 --runs 3"
    arguments = [*line.split(), "--evaluations", "5000", "--out", str(out)]
    found = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)
    rules = HarvestRules(None, 120, 30, 5, (6, 38), 0.5)
    runs = [solve_harvest(generate_forest(3), rules, evaluations=5000, seed=s) for s in range(3)]
    assert found["run_costs"] == [run.cost for run in runs]
    assert found["periods"] == min(runs, key=lambda run: run.cost).periods
    assert out.read_text().split() == ["stand,period"] + [
        f"{s},{p}" for s, p in found["periods"].items()
    ]
    assert CliRunner().invoke(app, arguments).stdout.startswith("generated forest")
    assert "or else --generated" in str(CliRunner().invoke(app, [str(out)]).exception)
