"""What an import made, in figures that a person can check against the log."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

import numpy as np

from dataset_gen import Scenario
from dataset_gen.model.limits import MINUTE, NEVER
from gphh.analysis.names import counted
from gphh.fleet.clock import clock_time, zone_name
from gphh.fleet.overload import direct_drives

_SAMPLE = 20_000  # Orders, from which the medians are taken.


def summarise(days: Sequence[Scenario], skipped: int) -> Iterator[str]:
    """Lines of a heading and its figures."""
    total = sum(len(day.orders) for day in days)
    step = math.ceil(total / _SAMPLE)
    orders = [order for day in days for order in day.orders[::step]]
    drives = np.concatenate([direct_drives(day, day.orders[::step]) for day in days])
    stops = np.array([stop[:2] for order in orders for stop in order[1:3]])
    width, height = np.ptp(stops, axis=0)
    lines = {
        "Orders": f"{total:,}" + f", and {counted(skipped, 'row')} left out" * bool(skipped),
        "Days": _days(days),
        "Announced": _hours(days),
        "Area": f"{width:,.1f} by {height:,.1f} km",
        "Direct drive": f"{_usual(drives)}, {_way(days[0])}",
        "Service": _usual([stop.service for order in orders for stop in order[1:3]]),
        "Pickup due": _due((order.announce, order.pickup.close) for order in orders),
        "Delivery due": _due((order.announce, order.delivery.close) for order in orders),
        "Vehicles": f"{_range(day.vehicles for day in days)}, {_depot(days[0])}",
    }
    return (f"{heading + ':':<14}{text}" for heading, text in lines.items())


def _days(days: Sequence[Scenario]) -> str:
    length = f"of {_range(day.day / MINUTE for day in days)} minutes"
    if len(days) == 1:
        start = days[0].world and days[0].world.start
        return f"1, {length}" + (f", on {start:%Y-%m-%d}" if isinstance(start, datetime) else "")
    sizes = _range(len(day.orders) for day in days)
    return f"{len(days):,}, from {days[0].name} to {days[-1].name}, {length} and {sizes} orders"


def _hours(days: Sequence[Scenario]) -> str:
    first = min(days, key=lambda day: day.orders[0].announce)
    last = max(days, key=lambda day: day.orders[-1].announce)
    begin, end = first.orders[0].announce, last.orders[-1].announce
    if not (first.world and first.world.start):
        return f"from minute {begin / MINUTE:,.0f} to {end / MINUTE:,.0f}"
    return f"from {clock_time(first, begin)} to {clock_time(last, end)} {zone_name(first)}".rstrip()


def _range(values: Iterable[float]) -> str:
    low, *_, high = sorted([*values] * 2)
    return f"{low:,.0f}" if low == high else f"{low:,.0f} to {high:,.0f}"


def _usual(ms: Iterable[float]) -> str:
    low, median, high = np.percentile([*ms], (5, 50, 95)) / MINUTE
    spread = f" (nine in ten: {low:,.1f} to {high:,.1f})" * bool(high - low >= 0.05)
    return f"{median:,.1f} minutes{spread}"


def _due(windows: Iterable[tuple[int, int]]) -> str:
    spans = [close - announce for announce, close in windows if close < NEVER]
    return f"after {_usual(spans)}" if spans else "at any time"


def _way(day: Scenario) -> str:
    if day.travel_times is None:
        return "in straight lines" + f" at {day.speed:g} km/h" * (not day.fleet)
    return "on roads" if day.world and day.world.streets else "by the travel times"


def _depot(day: Scenario) -> str:
    starts = {vehicle.start for vehicle in day.fleet} or {day.depot}
    if len(starts) > 1:
        return f"from {len(starts):,} places"
    world, (start,) = day.world, starts
    if world and start in world.names:
        return f"from {world.names[start]}"
    first, second = world.to_degrees(start).round(5) if world and world.origin else start
    return f"from {first:.10g},{second:.10g}"
