"""Against the recorded runs of the original system."""

import json

import pandas as pd
import pytest
from scipy import stats

import gphh
from dataset_gen import generate, parse_classes, read_scenario, read_scenarios
from tests.probes import Bidder

HERE = gphh.Compute(workers=1)


@pytest.fixture(scope="module")
def original(shared_data):
    return shared_data / "original"


@pytest.fixture(scope="module")
def policies(original):
    return gphh.load_policies(["insertion", original / "champions.txt"])


@pytest.fixture(scope="module")
def runs(original, policies):
    """The original's runs, with our relative difference from each."""
    rows = pd.read_csv(original / "costs.csv")
    days = {s.name: s for s in read_scenarios([original / "scenarios", original / "large"])}
    ours = [gphh.simulate(policies[row.heuristic], days[row.scenario]) for row in rows.itertuples()]
    return rows.assign(
        difference=[result.cost for result in ours] / rows["cost"] - 1,
        we_finished=[result.finished for result in ours],
        large=rows["scenario"].str.contains("-5.00-"),
    )


def test_every_recorded_bid_is_reproduced(original, policies):
    checked = 0
    for path in (original / "traces").iterdir():
        number, name = path.stem.split("_")
        scenario = read_scenario(original / "scenarios" / f"{name}.scen")
        bidder = Bidder(policies[int(number[1:])].heuristic, scenario, gphh.Rules())
        for event in map(json.loads, path.read_text().splitlines()):
            if event["ev"] != "bid":
                continue
            route, now, left = [], event["tick"], event["remaining_service"]
            for order in event["route"]:
                route.append(2 * order + (order in event["contents"] or 2 * order in route))
            bid, found = bidder.bid(now, event["pos"], route, left and now + left, event["order"])
            expected = {name: float(value) for name, value in event["terminals"].items()}
            assert len(expected) == 13
            assert {name: found[name] for name in expected} | {"bid": bid} == pytest.approx(
                expected | {"bid": float(event["bid"])}, abs=1e-6, rel=1e-12, nan_ok=True
            ), event
            checked += 1
    assert checked > 4800


def test_costs_at_scale_1(runs):
    small = runs[~runs["large"]]
    close = small["difference"].abs() < 0.001
    assert close[small["heuristic"] == 0].tolist() == [True] * 90
    assert close[small["heuristic"] > 0].mean() >= 0.9


def test_costs_at_scale_5(runs):
    assert runs[runs["large"]]["difference"].abs().mean() < 0.015


def test_the_same_runs_are_cut(runs):
    assert not runs["finished"].all()
    assert (runs["finished"] == runs["we_finished"]).all()


@pytest.mark.parametrize("scenario_class", parse_classes("mixed"), ids=str)
def test_insertion_costs_as_much_on_our_scenarios_as_on_the_originals(original, scenario_class):
    dynamism, urgency = scenario_class.dynamism / 100, scenario_class.urgency
    theirs = sorted((original / "scenarios").glob(f"{dynamism:.2f}-{urgency:g}-*"))
    ours = [generate(scenario_class, 1, index) for index in range(200)]
    samples = [gphh.evaluate("insertion", each, compute=HERE)["cost"] for each in (theirs, ours)]
    assert len(samples[0]) == 10
    assert stats.ks_2samp(*samples).pvalue > 0.01 / 9


def test_generated_days_cost_what_they_do_in_the_original():
    """RinSim 4.3.0 was run on `gphh generate --class 50-20-1 --seed 3 --count 5`."""
    costs = [gphh.simulate("insertion", generate("50-20-1", 3, index)).cost for index in range(5)]
    assert costs == pytest.approx([2176.52, 2529.89, 2275.00, 2613.83, 2364.87], rel=2e-5)
