"""The tuned kernel against brute force."""

import math
import random
from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dataset_gen import generate
from gphh import Conditions, Heuristic, Policy, Rules, simulate, trace
from gphh.fleet.terminals import TERMINAL_SETS
from tests.oracle import Oracle, Vehicle
from tests.probes import Bidder
from tests.samples import MINUTE, RICH, day, order

INSERTION = Heuristic.parse("insertioncost")
rules = st.sampled_from(
    [
        Rules(),
        Rules(lateness_weight=2.0),
        Rules(lateness_at="start"),
        Rules(pickup_haste=0.35, delivery_haste=0.25, lateness_weight=0.7),
    ]
)


def random_state(seed, its_rules):
    """An oracle, a vehicle with a random route of up to 24 stops, and an order for it."""
    rng = random.Random(seed)
    on_a_grid = seed % 2  # Shared places make exact ties.

    def place():
        return (
            rng.choices((0, 3, 6), k=2) if on_a_grid else (rng.uniform(0, 10), rng.uniform(0, 10))
        )

    def window():
        opens = rng.randrange(200)
        return opens, opens + rng.choice((0, 10, 60, 300))

    orders = [
        order(0, place(), place(), window(), window(), rng.choice((0, 5, 5, 12)))
        for _ in range(rng.randint(1, 13))
    ]
    oracle = Oracle(INSERTION, day(*orders), its_rules)
    oracle.now = rng.randrange(250 * MINUTE)
    route = [stop for stop in range(2, 2 * len(orders)) if stop % 2 or rng.random() < 0.6]
    rng.shuffle(route)
    for pickup in [stop for stop in route if stop % 2 == 0]:
        first, second = sorted((route.index(pickup), route.index(pickup + 1)))
        route[first], route[second] = pickup, pickup + 1
    vehicle = Vehicle(oracle.vehicles[0].kind, tuple(place()), route)
    if route and oracle.stops[route[0]].service > 1 and rng.random() < 0.5:
        head = oracle.stops[route[0]]
        vehicle.place, vehicle.service_end = head[:2], oracle.now + rng.randrange(1, head.service)
    return oracle, vehicle


def probe(oracle, vehicle, **options):
    bidder = Bidder(INSERTION, oracle.scenario, oracle.rules)
    return bidder.bid(oracle.now, vehicle.place, vehicle.route, vehicle.service_end, 0, **options)[
        1
    ]


@settings(max_examples=600)
@given(st.integers(0, 10**9), rules)
def test_insertion_and_its_terminals_equal_brute_force(seed, its_rules):
    oracle, vehicle = random_state(seed, its_rules)
    expected, found = oracle.terminals(vehicle, vehicle.route, 0), probe(oracle, vehicle)
    assert {name: found[name] for name in expected} == pytest.approx(
        expected, abs=1e-7, nan_ok=True
    )


@settings(max_examples=200)
@given(st.integers(0, 10**9), rules)
def test_extended_terminals_are_finite_and_follow_from_the_plans(seed, its_rules):
    oracle, vehicle = random_state(seed, its_rules)
    found, now, route = probe(oracle, vehicle), oracle.now, vehicle.route
    new, fixed = oracle.insert(vehicle, route, 0), vehicle.service_end is not None
    old_starts, new_starts = (
        dict(zip([*each, "depot"], oracle.plan(vehicle, each)[1], strict=True))
        for each in (route, new)
    )
    free = [oracle.stops[stop] for stop in route[fixed:]]
    places = [vehicle.place, *free, oracle.depot(vehicle)]
    drive = partial(oracle.drive, vehicle)
    busy = sum(map(math.ceil, map(drive, places, places[1:]))) + sum(s.service for s in free)
    expected = {
        "idletime": max(240 * MINUTE, old_starts["depot"]) - (vehicle.service_end or now) - busy,
        "pickupdistance": drive(vehicle.place, oracle.stops[0]),
        "deliverydistance": min(drive(each, oracle.stops[1]) for each in places[1:]),
        "pickupdue": oracle.stops[0].close - now,
        "pickupdelay": new_starts[0] - now,
        "insertiondelay": sum(new_starts[stop] - old_starts[stop] for stop in route),
        "flexibilitygain": found["insertionflexibility"],
    }
    assert {name: found[name] * MINUTE for name in expected} == pytest.approx(expected, abs=1e-3)
    assert all(math.isfinite(found[name]) for name in TERMINAL_SETS["extended"])


def test_the_terminals_of_free_time():
    # It serves from 2 to 7 and from 9 to 14, and then waits. The new order follows from 15 to 20.
    scenario = day(
        order(0, (5, 0), (9, 0), (15, 20), (150, 240)),
        order(0, (2, 0), (4, 0), (0, 7), (0, 14)),
        order(0, (6, 0), (7, 0), (60, 70), (0, 240)),
    )
    found = Bidder(INSERTION, scenario, Rules()).bid(0, (0, 0), [2, 3, 4, 5], None, 0)[1]
    assert (found["timeuntilfree"], found["freeafter"]) == (14, 20)


@pytest.mark.parametrize(
    ("terminal", "expected"),
    [("neighbours", [0, 1, 1]), ("meanlength", [2 / 3] * 3), ("arrivalrate", [2 / 3] * 3)],
)
def test_the_terminals_of_the_fleet(terminal, expected):
    # At the second auction one vehicle is 40 km out, and the first order is no longer recent.
    scenario = day(order(0, (90, 0), (90, 1)), order(40, (1, 0), (2, 0)), vehicles=3)
    bids = trace(terminal, scenario).query("kind == 'bid' and order == 1")["value"]
    assert sorted(bids) == pytest.approx(expected)


@settings(max_examples=150)
@given(st.integers(0, 10**9), rules)
def test_route_search_ends_where_no_relocation_gains(seed, its_rules):
    oracle, vehicle = random_state(seed, its_rules)
    before, fixed = list(vehicle.route), int(vehicle.service_end is not None)
    probe(oracle, vehicle, searches=True)
    route, cost = vehicle.route, oracle.cost(vehicle, vehicle.route)
    assert sorted(route) == sorted(before)
    assert route[:fixed] == before[:fixed]
    assert cost <= oracle.cost(vehicle, before)
    for delivery in (stop for stop in route[fixed:] if stop % 2):
        rest = [stop for stop in route if stop != delivery]
        if delivery - 1 in route[fixed:]:
            assert route.index(delivery - 1) < route.index(delivery)
            rest.remove(delivery - 1)
            others = [oracle.insert(vehicle, rest, delivery // 2)]
        else:
            others = [[*rest[:k], delivery, *rest[k:]] for k in range(fixed, len(rest) + 1)]
        assert min(oracle.cost(vehicle, other) for other in others) > cost - 0.01


@pytest.mark.parametrize(
    ("expression", "scenario_class", "its_rules"),
    [
        ("insertioncost", "20-35-1", Rules()),
        (RICH, "20-20-0.5", Rules()),
        (RICH, "80-5-1.7-2h", Rules(lateness_weight=2.0)),
        ("routelength", "20-35-0.5", Rules()),
        (RICH, "50-35-0.5", Rules(reauctions="paper", lateness_at="start")),
        ("insertioncost", "50-20-0.5", Rules(reauctions="off", offer_every=4, delivery_haste=0.2)),
    ],
    ids=range(6),
)
def test_a_whole_day_equals_the_oracles(expression, scenario_class, its_rules):
    heuristic, scenario = Heuristic.parse(expression), generate(scenario_class, 4)
    scenario = replace(scenario, depot=(3.0, 6.0), speed=45.0)
    policy = Policy(name="test", heuristic=heuristic, rules=its_rules)
    oracle, conditions = Oracle(heuristic, scenario, its_rules, 9), Conditions(seed=9, cut=False)
    parts, result = oracle.run(), simulate(policy, scenario, conditions=conditions)
    assert (result.travel_time, result.tardiness, result.over_time) == pytest.approx(
        parts, abs=1e-3
    )
    assert (result.auctions, result.reauctions) == (oracle.auctions, oracle.reauctions)
    bids = trace(policy, scenario, conditions=conditions).query("kind == 'bid'")["value"]
    assert list(bids) == pytest.approx(oracle.bids, abs=1e-4, nan_ok=True)
