import json
from dataclasses import replace

import pytest

import gphh
from dataset_gen import generate, parse_classes, varied_day
from gphh import Heuristic, InputError, Policy, Rules, load_policies, load_policy, save_policy


def test_a_bare_expression_runs_under_the_original_rules():
    for text in ("(+ ado  1)", "ado", "2.5"):
        assert load_policy(text).heuristic == Heuristic.parse(text)
        assert load_policy(text).rules == Rules.named("original") == Rules()


def test_weighted_insertion():
    assert load_policy("insertion-1:4").rules == Rules(lateness_weight=4)
    with pytest.raises(InputError, match="insertion-1:0: lateness_weight"):
        load_policy("insertion-1:0")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_expressions_is_a_group(tmp_path, encoding):
    path = tmp_path / "mine.txt"
    path.write_bytes("; mine (two)\r\n(ado)\r\n\r\n(neg mado) # why not\r\n".encode(encoding))
    assert [(each.name, str(each.heuristic), each.group) for each in load_policies(path)] == [
        ("mine.txt:2", "ado", "mine.txt"),
        ("mine.txt:4", "(neg mado)", "mine.txt"),
    ]
    with pytest.raises(InputError, match="holds 2 policies"):
        load_policy(path)


def test_a_champion_carries_its_rules(tmp_path):
    policy = Policy(
        name="a", heuristic=Heuristic.parse("(x ado 0.1)"), rules=Rules.named("improved")
    )
    for name in ("a", "b"):
        (tmp_path / name).mkdir()
        save_policy(policy, tmp_path / name / "champion.json")
    assert load_policy(tmp_path / "a") == load_policy(tmp_path / "a" / "champion.json") == policy
    assert load_policies(tmp_path) == [
        replace(policy, name=f"{tmp_path.name}/{name}", group=tmp_path.name) for name in "ab"
    ]


CHAMPION = {"format": "gphh-champion", "version": 1, "heuristic": "ado", "rules": {}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no expression"),
        ("ado\n(+ ado\n", "line 2, column 1: this '(' is never closed"),
        ("{", "not valid JSON"),
        ('{"a":' * 100_000, "not valid JSON"),
        ("{}", "not a champion file"),
        (json.dumps(CHAMPION | {"version": 3}), "format 3 is newer"),
        (json.dumps(CHAMPION | {"heuristic": "(ado"}), "heuristic, column 1"),
        (json.dumps(CHAMPION | {"rules": {"route_serch": True}}), "did you mean 'route_search'?"),
        (json.dumps(CHAMPION | {"rules": {"exchanges": True}}), "set offer_every too"),
    ],
    ids=range(9),
)
def test_a_broken_file_gets_one_message(tmp_path, content, message):
    (path := tmp_path / "policy").write_text(content)
    with pytest.raises(InputError) as error:
        load_policies(path)
    assert str(error.value).startswith(str(path))
    assert message in str(error.value)


def test_an_unknown_name_lists_the_built_in_ones(tmp_path):
    with pytest.raises(InputError, match=r"no such file.*insertion.*central"):
        load_policy("insertoin")
    with pytest.raises(InputError, match="neither a run directory"):
        load_policy(tmp_path)
    with pytest.raises(InputError, match="central: is a solver"):
        save_policy(load_policy("central"), tmp_path / "central.json")


def test_the_first_champion_is_small_and_beats_insertion_under_its_rules():
    champion = load_policy("champion-1")
    assert champion.heuristic.size <= 50
    rival = replace(load_policy("insertion"), rules=Rules.named("improved"))
    scenarios = [generate(kind, 11, index) for kind in parse_classes("mixed") for index in range(8)]
    results = gphh.evaluate([champion, rival], scenarios, compute=gphh.Compute(workers=1))
    means = results.groupby("policy")["cost"].mean()
    assert results["finished"].all()
    assert means["champion-1"] < means["insertion"]


@pytest.mark.parametrize("varied", [False, True], ids=["larger fleets", "varied days"])
def test_the_general_policies_are_small_and_beat_insertion_with_haste_or_without(varied):
    champion, planner, insertion = load_policies(["champion", "planner", "insertion"])
    assert max(champion.size, planner.size) <= 80
    hasty = Rules.named("improved")
    calm = hasty.model_copy(update={"pickup_haste": 0, "delivery_haste": 0})
    policies = [planner, champion, *(replace(insertion, rules=each) for each in (hasty, calm))]
    days = [varied_day(11, index) for index in range(40)]
    days = days if varied else [generate(f"{each}-20-4", 11) for each in (20, 30, 40, 50, 80)]
    costs = [sum(gphh.simulate(each, day).cost for day in days) for each in policies]
    assert costs[0] < costs[1] < min(costs[2:])
