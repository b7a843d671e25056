"""Scenarios and heuristics that several tests use."""

import math
import random
from dataclasses import replace

from hypothesis import strategies as st

from dataset_gen import Order, Scenario, Stop, TravelTimes, Vehicle, generate
from gphh import Heuristic, RealTime, Rules, load_policy
from gphh.fleet.terminals import TERMINALS
from gphh.trees.primitives import ARITY

MINUTE = 60_000

# It reads every costly terminal, and bids sensibly.
RICH = """(+ (+ insertioncost (/ insertionflexibility (neg pickupurgency)))
    (if4 ado 6.0 (x 0.3 (min mido (pow mado 0.5))) (/ (max insertiontardiness 10.0) slack)))"""

# Between them they read every terminal of the further trees.
TREES = {
    "haste": "(- (x delivery (+ handling lead)) (+ (x 0.5 opentime) (x 0.3 (x busy pickup))))",
    "margin": "(- (x 0.6 (+ tightness demand)) (x 0.7 (x duetime remoteness)))",
    "hold": "(- (+ (+ 0.4 trip) (x 0.3 daytime)) (x 0.6 (+ urgency workload)))",
    "idle": """(- (+ drive (+ (x 0.4 topickups) (x (x 0.5 daytime) tohome)))
        (+ (x 5 shortage) (x demand (+ urgency workload))))""",
}


def with_trees(*names, rules=None, bid="(- insertioncost (x 0.3 neighbours))", **changes):
    """A policy with some of those trees, by default under the improved rules."""
    policy = load_policy(
        "; ".join([f"bid = {bid}", *(f"{each} = {TREES[each]}" for each in names)])
    )
    rules = (rules or Rules.named("improved")).model_copy(update=changes)
    return replace(policy, name="test", rules=rules)


SPEEDS = {
    "instant": None,
    "quick": RealTime(latency=3.5),
    "so slow that plans go stale": RealTime(latency=20_000, slots=5, bid_delay=900),
}

EDGES = [0.0, -0.0, 1.0, -1.0, 2.0, 0.5, -2.5, 10.0, 1200.0, -1200.0, 1e308, 5e-324]
values = st.sampled_from([*EDGES, math.inf, -math.inf, math.nan]) | st.floats(-50, 50)
terminal_values = st.lists(values, min_size=len(TERMINALS), max_size=len(TERMINALS)).map(
    lambda numbers: dict(zip(TERMINALS, numbers, strict=True))
)


def _calls(arguments):
    return st.sampled_from(list(ARITY)).flatmap(
        lambda name: st.tuples(*[arguments] * ARITY[name]).map(lambda a: f"({name} {' '.join(a)})")
    )


# Few different leaves, so that subtrees repeat and the rewrites come into play.
_leaves = st.sampled_from(["ado", "mado", "slack", "0.0", "-0.0", "1.0", "2.0", "1e308"])
heuristics = st.recursive(_leaves, _calls, max_leaves=25).map(Heuristic.parse)


def order(announce, pickup, delivery, pickup_window=(0, 240), delivery_window=(0, 240), service=5):
    """Times in minutes."""

    def stop(place, window):
        return Stop(*map(float, place), *(round(t * MINUTE) for t in (*window, service)))

    return Order(
        round(announce * MINUTE), stop(pickup, pickup_window), stop(delivery, delivery_window)
    )


def day(*orders, vehicles=1, **others):
    """A kilometre takes a minute, and the depot is at the origin."""
    return Scenario(orders=orders, vehicles=vehicles, **{"depot": (0, 0), "speed": 60} | others)


def mixed_day(seed, *, matrix):
    """Loads that bind, and vehicles that differ in everything. The matrix has shortcuts."""
    rng, plain = random.Random(seed), generate("50-35-0.5-3h", seed)

    def place():
        return rng.uniform(0, 10), rng.uniform(0, 10)

    def vehicle(number):
        start, begins = place(), rng.choice((0, 0, 30, 70)) * MINUTE
        shift = begins, begins + rng.choice((50, 100, 170)) * MINUTE
        end, capacity = (start, None, place())[number % 3], (10, 4, 6, math.inf)[number % 4]
        return Vehicle(start, end, shift, rng.choice((35.0, 50.0, 70.0)), capacity, f"van {number}")

    fleet = tuple(map(vehicle, range(6)))
    orders = tuple(each._replace(load=rng.choice((0, 1, 2, 3, 4, 8))) for each in plain.orders)
    places = [stop[:2] for each in orders for stop in each[1:3]]
    places += {place for each in fleet for place in each[:2] if place}
    times = [
        [round((math.dist(a, b) * 1.2 + rng.uniform(0, 3)) * MINUTE) * (a != b) for b in places]
        for a in places
    ]
    roads = TravelTimes(places, times) if matrix else None
    return replace(plain, orders=orders, vehicles=0, fleet=fleet, travel_times=roads)


def shop_day(seed, *, matrix=False):
    """A mixed day in whole minutes, whose orders come from four shops."""
    rng, mixed = random.Random(seed), mixed_day(seed, matrix=matrix)
    shops = [each.pickup[:2] for each in mixed.orders[:4]]

    def stop(old, place):
        opens, closes = (moment // MINUTE * MINUTE for moment in old[2:4])
        return Stop(*place, opens, closes, rng.choice((0, 2, 4, 4, 6)) * MINUTE)

    orders = [
        each._replace(
            announce=each.announce // MINUTE * MINUTE,
            pickup=stop(each.pickup, rng.choice(shops)),
            delivery=stop(each.delivery, each.delivery[:2]),
        )
        for each in mixed.orders
    ]
    return replace(mixed, orders=tuple(orders))


def same(a, b):
    """Equal to the bit, but that all NaNs are alike."""
    return repr(float(a)) == repr(float(b))
