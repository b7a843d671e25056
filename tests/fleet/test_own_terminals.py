"""The user's own terminals, and Python functions that bid."""

import json
import math
from dataclasses import replace
from typing import ClassVar

import pytest

import gphh
from dataset_gen import generate
from gphh import Compute, Conditions, InputError, RealTime, Rules
from tests.runs import in_process, outcome, small
from tests.samples import RICH, day, order

DAY = generate("50-20-0.5-2h", 1)


def share(insertioncost, route):
    return insertioncost / (1 + len(route))


def facts(now, vehicle, order, route, fleet):
    """Each figure in a decimal place of its own."""
    last = route[-1].start + route[0].is_pickup if len(route) else 0.0
    digits = (
        now,
        vehicle.x,
        vehicle.speed / 10,
        order.delivery.y,
        order.pickup.service,
        last,
        1.0 * fleet[0].stops,
    )
    total = 0.0
    for digit in digits:
        total = 100 * total + digit
    return total


class Mine(gphh.Fleet):
    terminals: ClassVar = {"share": share, "facts": facts, "first": lambda route: route[0].x}


class Sharing(gphh.Fleet):
    terminals: ClassVar = {"share": share}


@pytest.mark.parametrize("conditions", [Conditions(), Conditions(realtime=RealTime(latency=0))])
def test_an_own_terminal_bids_like_the_same_formula(conditions):
    own, plain = (
        gphh.load_policy(text, problem=Mine)
        for text in ("(+ timeleft share)", "(+ timeleft (/ insertioncost (+ 1 routelength)))")
    )
    costs = [gphh.simulate(each, DAY, conditions=conditions).cost for each in (own, plain)]
    assert costs[0] == costs[1]


def test_the_facts_are_in_minutes_and_kilometres():
    scenario = day(order(0, (4, 0), (7, 0)), order(2, (9, 0), (9, 3), service=8))
    events = gphh.trace(gphh.load_policy("facts", problem=Mine), scenario)
    assert events[events["kind"] == "bid"]["value"].tolist()[:2] == [
        6_00_05_00_00,
        2_02_06_03_08_13_02,
    ]


def test_training_uses_them_and_its_champion_wants_them_again(tmp_path):
    settings = small(
        generations=2, primitives={"terminals": ["share"]}, problem=Sharing, fallback=False
    )
    with in_process():
        run = gphh.train(settings, tmp_path / "here", problem=Sharing())
    gphh.train(settings, tmp_path / "there", problem=Sharing(), compute=Compute(workers=1))
    assert outcome(tmp_path / "there") == outcome(run.path)
    assert json.loads((run.path / "champion.json").read_text())["terminals"] == {"bid": ["share"]}
    assert "share: float," in gphh.export(run.path, "python")
    with pytest.raises(InputError, match=r"reads 'share'.*--problem"):
        gphh.simulate(run.path, DAY)
    again = gphh.load_policy(run.path, problem=Mine)
    assert gphh.simulate(again, DAY) == gphh.simulate(run.champion, DAY)


def test_a_terminal_that_raises_is_named_with_the_tree_and_the_scenario(tmp_path):
    message = r"terminal first raised .* for \(\+ insertioncost first\) on 50-20-1-s0-0"
    with pytest.raises(InputError, match=message):
        gphh.train(small(), tmp_path / "run", problem=Mine)
    assert not list(tmp_path.iterdir())


def test_it_does_not_stop_a_live_fleet(caplog):
    dispatcher = gphh.Dispatcher(gphh.load_policy("first", problem=Mine), DAY)
    dispatcher.add(DAY.orders[0]._replace(id="a"))
    assert "counted as NaN" in caplog.text
    assert sum(len(route.stops) for route in dispatcher.snapshot().routes) == 2


@pytest.mark.parametrize(
    ("terminals", "message"),
    [
        ({"slack": share}, "'slack' is taken"),
        ({"mine": lambda rout: 0}, "takes 'rout', which is unknown; did you mean 'route'"),
        ({"mine": 3}, "must be a function"),
        ({"mine": lambda vehicle: vehicle.z}, "mine cannot be compiled: Unknown attribute 'z'"),
    ],
)
def test_a_bad_terminal_gets_one_message(terminals, message):
    with pytest.raises(InputError, match=message):
        gphh.evaluate("mine", DAY, problem=type("Bad", (gphh.Fleet,), {"terminals": terminals}))


def test_the_fleet_is_a_problem_like_any_other(tmp_path):
    class Punctual(gphh.Fleet):
        parts = ()

        def cost(self, trees, instance):
            parts = super().cost(trees, instance)
            return parts["tardiness"] if isinstance(parts, dict) else math.inf

    assert isinstance(gphh.Fleet(), gphh.Problem)
    found = gphh.evaluate("baseline", 2, problem=Punctual, compute=Compute(workers=1)).iloc[0]
    scenario = gphh.Fleet().instance(int(found["scenario"][9:-1]))
    assert found["cost"] == pytest.approx(gphh.simulate("insertion", scenario).tardiness / 120)


@pytest.mark.parametrize("rules", [Rules(), Rules.named("improved")])
def test_an_exported_function_drives_as_its_heuristic_does(tmp_path, rules):
    (file := tmp_path / "mine.py").write_text(gphh.export(RICH, "python"))
    policies = [replace(each, rules=rules) for each in gphh.load_policies([RICH, f"{file}:bid"])]
    costs = gphh.evaluate(policies, DAY)["cost"]
    assert costs[1] == pytest.approx(costs[0], rel=1e-12)
    with pytest.raises(InputError, match="name that, as in"):
        gphh.load_policy(str(file))


def test_a_function_that_raises_gives_its_line_and_the_scenario():
    def bid(routelength, scale=2):
        return scale / routelength

    with pytest.raises(
        InputError, match=rf"bid failed on {DAY.name}: ZeroDivision.*terminals.py, line"
    ):
        gphh.simulate(bid, DAY)
    with pytest.raises(InputError, match="is a Python function"):
        gphh.export(gphh.load_policy(bid))


def test_a_derived_fleets_rules_are_its_defaults():
    hasty = type("Hasty", (gphh.Fleet,), {"rules": Rules(pickup_haste=0.5)})
    settings = gphh.load_settings(problem=hasty, rules={"route_search": True})
    assert settings.rules == Rules(pickup_haste=0.5, route_search=True)
