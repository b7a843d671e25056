"""The preset `auto`."""

import json
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gphh
from dataset_gen import generate, write_scenario
from gphh import Individual, InputError, Tree, load_settings
from gphh.evolve.growth.sums import Template, summed
from tests.evolve.test_terms import Choice
from tests.evolve.triage import Triage
from tests.runs import gphh as command
from tests.runs import in_process, outcome
from tests.samples import day, mixed_day, order


def tiny(work=150_000_000, **changes):
    values = {"classes": "50-35-0.5-2h", "generations": 7, "test_scenarios": 20}
    values["growth"] = {"work": work} | changes.pop("growth", {})
    return load_settings("auto", **values | {"rules": {"replan_steps": 5}} | changes)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    with in_process():
        return gphh.train(tiny(), tmp_path_factory.mktemp("growth") / "run")


class Grown(Choice):
    baseline: ClassVar = {"f": "a"}

    def cost(self, trees, options):
        return 1 + super().cost(trees, options)


terms = st.dictionaries(
    st.lists(st.sampled_from("abx"), max_size=3).map(sorted).map(tuple),
    st.sampled_from([-2.5, -1.0, 0.25, 3.0]),
    min_size=1,
)


@given(terms, st.sampled_from(["0.0", "(max a b)"]))
def test_a_tree_and_its_template_give_the_sum_of_the_terms(weights, first):
    start, values = Tree.parse(first, "abx"), {"a": 2.0, "b": -3.0, "x": 0.5}
    expected = 2.0 * (first != "0.0")
    expected += sum(w * np.prod([values[name] for name in term]) for term, w in weights.items())
    assert Individual({"f": summed(start, weights)}).functions()["f"](**values) == expected
    template = Template(Individual({"f": start}), {"f": list(weights)})
    candidate = template.candidate([np.array(list(weights.values()))], {})
    functions = gphh.Trees({"f": tuple("abx")}, {"f": candidate.programs[0]}, {})
    assert functions["f"](**values) == expected


def test_a_sum_is_written_as_a_person_would():
    weights = {("a",): -0.5, (): 2.0, ("a", "b"): 3.0, ("c",): -4.0}
    found = summed(Tree.parse("0.0", "abc"), weights)
    assert gphh.export(found, "infix") == "2 + (3 * b - 0.5) * a - 4 * c\n"


def test_a_problem_of_ones_own_gets_the_missing_terms_whatever_their_units(tmp_path):
    settings = load_settings("auto", problem=Grown(), growth={"work": 30_000, "max_size": 15})
    with in_process():
        run = gphh.train(settings, tmp_path / "run", problem=Grown())
    rule, zero = run.champion.functions()["f"], dict.fromkeys(Choice.trees["f"], 0.0)
    assert run.champion.size <= 15
    assert rule(**zero | {"x": 1}) == pytest.approx(0.3, rel=0.25)
    assert rule(**zero | {"b": 1, "c": 1}) == pytest.approx(0.0005, rel=0.25)


def test_a_problem_without_decisions_is_told_so():
    with pytest.raises(
        InputError, match="needs a baseline to start from, and a method `decisions`"
    ):
        load_settings("auto", problem=Triage())


def test_it_beats_insertion_and_is_set_beside_the_yardsticks(run):
    assert run.test.mean_a < 0.95 * run.test.mean_b
    names = ["built-in insertion", "built-in champion", "built-in planner", "tuned constants"]
    assert list(run.yardsticks) == names
    assert [
        line.split(",")[0] for line in (run.path / "yardsticks.csv").read_text().splitlines()
    ] == [
        "policy",
        *names,
    ]


def test_the_saved_policies_cost_what_the_run_reports(run):
    days = [generate("50-35-0.5-2h", 1, index) for index in range(20)]
    for policy, cost in (
        (run.path, run.test.mean_a),
        (run.path / "constants.json", run.yardsticks["tuned constants"].mean_b),
        ("planner", run.yardsticks["built-in planner"].mean_b),
    ):
        results = [gphh.simulate(policy, each) for each in days]
        assert np.mean([each.cost / each.orders for each in results]) == pytest.approx(cost)
    assert run.constants.rules.replan_steps == run.champion.rules.replan_steps
    assert str(run.constants.heuristic) == "insertioncost"


def test_two_workers_and_a_stop_change_nothing(run, tmp_path):
    def stop(progress):
        if progress.done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gphh.train(tiny(), tmp_path / "run", compute=gphh.Compute(workers=2), on_progress=stop)
    with in_process():
        gphh.resume(tmp_path / "run")
    assert outcome(tmp_path / "run") == outcome(run.path)


def test_minutes_become_a_count_that_repeats_the_run(tmp_path):
    (tmp_path / "tiny.toml").write_text("generations = 3\ntest_scenarios = 8\n")
    line = "train --preset auto --class 50-35-0.5-2h --minutes 0.1 --config tiny.toml --workers 1"
    printed = command(*line.split(), "--out", "first", cwd=tmp_path).stdout
    assert all(text in printed for text in ("bid = insertioncost", "tuned constants", "paired p"))
    settings = load_settings(config=tmp_path / "first" / "settings.toml")
    assert (settings.growth.minutes, settings.growth.work > 0) == (0, True)
    with in_process():
        gphh.train(settings, tmp_path / "again")
    assert outcome(tmp_path / "again") == outcome(tmp_path / "first")


def test_on_days_with_time_to_spare_it_learns_to_hold_within_its_size(tmp_path):
    (tmp_path / "days").mkdir()
    for seed in range(12):
        places = np.random.default_rng(seed).uniform(-6, 6, (16, 2, 2)).tolist()
        orders = [order(8 * n, *each, (0, 480), (0, 480), 1) for n, each in enumerate(places)]
        scenario = replace(day(*orders, vehicles=2), day=480 * 60_000)
        write_scenario(scenario, tmp_path / "days" / f"{seed}.json")
    days = {"path": str(tmp_path / "days"), "test_share": 0.4}
    with in_process():
        run = gphh.train(tiny(days=days, growth={"max_size": 20}), tmp_path / "run")
    assert run.champion.hold is not None
    assert run.champion.size <= 20
    assert run.test.mean_a < 0.85 * run.test.mean_b


def test_the_size_limit_holds_even_if_the_constants_alone_exceed_it(tmp_path):
    with in_process():
        run = gphh.train(tiny(40_000_000, generations=3, growth={"max_size": 8}), tmp_path / "run")
    assert run.history["best_size"].iloc[0] > 8 >= run.champion.size


def test_replanning_is_left_out_where_it_does_not_pay(tmp_path):
    """One vehicle has no other to pass orders to."""
    with in_process():
        run = gphh.train(tiny(20_000_000, classes="50-35-0.1", generations=3), tmp_path / "run")
    assert run.champion.rules.replan_steps == 0


@pytest.mark.parametrize(
    ("preset", "changes", "message"),
    [
        ("quick", {"growth": {"minutes": 2}}, "budgets of the preset auto"),
        ("auto", {"growth": {"minutes": -1}}, "minutes"),
        ("auto", {"generations": 2}, "at least 3 generations"),
        ("auto", {"trees": ["haste"]}, "list bid, and any of haste, margin, hold, idle"),
        ("auto", {"classes": "varied,nonsense"}, "'nonsense' is not a scenario class"),
    ],
)
def test_bad_settings_are_named(preset, changes, message):
    with pytest.raises(InputError, match=message):
        load_settings(preset, **changes)


def test_no_generations_can_be_added(run):
    with pytest.raises(InputError, match="train anew with more --minutes"):
        gphh.resume(run.path, generations=20)


def test_breeding_evolves_further_trees_too_and_on_varied_days(tmp_path):
    small = {"population": 12, "generations": 2, "scenarios": 2, "test_scenarios": 2}
    settings = load_settings(
        classes="50-35-0.5-2h,varied",
        trees=["bid", "hold"],
        initial=["hold = 0.5; idle = demand"],
        fallback=False,
        **small,
    )
    with in_process():
        run = gphh.train(settings, tmp_path / "run")
    parents = json.loads((run.path / "checkpoint.json").read_text())["state"]["parents"]["genomes"]
    assert parents[0] == "insertioncost | 0.5"
    assert len({genome.split(" | ")[1] for genome in parents}) > 5


def test_it_grows_on_a_mixed_fleet_with_a_matrix_and_with_terminals_of_ones_own(tmp_path):
    class Mine(gphh.Fleet):
        terminals: ClassVar = {"crowded": lambda routelength: routelength * routelength}

    (tmp_path / "days").mkdir()
    for seed in range(3):
        write_scenario(mixed_day(seed, matrix=True), tmp_path / "days" / f"{seed}.json")
    settings = tiny(60_000_000, days={"path": str(tmp_path / "days")})
    with in_process():
        run = gphh.train(settings, tmp_path / "run", problem=Mine())
    state = json.loads((run.path / "checkpoint.json").read_text())["state"]
    assert set(state["grown"]["turns"]) == {"bid", "haste", "margin", "hold", "idle"}
    scenario = mixed_day(9, matrix=True)
    found = gphh.trace(run.champion, scenario, conditions=gphh.Conditions(cut=False))
    assert gphh.check_trace(scenario, found).problems == ()
    assert run.history["relative_cost"].iloc[-1] < 1
