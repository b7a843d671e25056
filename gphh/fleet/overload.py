"""Warn of days that a fleet cannot cope with, and of simulations that left work undone."""

import logging
import math
from collections.abc import Iterable, Sequence

import numpy as np

from dataset_gen import Order, Scenario
from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import HOUR, NEVER
from gphh.fleet.result import Result

_LOG = logging.getLogger("gphh")
_SHARING = 4  # Few fleets carry more orders than this at once, on average.
_EMPTY_DRIVING = 0.5  # For each minute of the direct drives.
_SHORTFALL = 1.75  # Sharing drives makes up for a fleet that is too small by less than this.
_PERIODS = 96  # Into which a day is cut, to find its rush.
_DAYS_CHECKED = 5  # Of an import, the busiest.


def direct_drives(scenario: Scenario, orders: Sequence[Order]) -> Floats:
    """The ms from each pickup to its delivery, for the fastest vehicle."""
    fastest = max((each.speed for each in scenario.fleet), default=scenario.speed)
    matrix = scenario.travel_times
    drive, pace = (math.dist, HOUR) if matrix is None else (matrix.between, scenario.speed)
    return np.array([drive(each.pickup[:2], each.delivery[:2]) * pace / fastest for each in orders])


def workload(scenario: Scenario) -> float:
    """A low estimate of the time that the orders need, as a share of all shifts together."""
    work = _services(scenario).sum() + direct_drives(scenario, scenario.orders).sum() / _SHARING
    shifts = sum(vehicle.shift[1] - vehicle.shift[0] for vehicle in scenario.all_vehicles())
    return float(work / max(shifts, 1))


def vehicles_needed(scenario: Scenario) -> int:
    """About how many vehicles would cope with a day's rush, if each took one order at a time."""
    drives = direct_drives(scenario, scenario.orders) * (1 + _EMPTY_DRIVING)
    return math.ceil(_rush(scenario, _services(scenario) + drives) * scenario.vehicles)


def overload_notes(days: Sequence[Scenario]) -> list[str]:
    """A line on the day whose rush is the furthest beyond its fleet, if any is."""
    busiest = sorted(days, key=lambda day: -len(day.orders) / day.vehicles)[:_DAYS_CHECKED]
    sizes = [(vehicles_needed(day), day) for day in busiest]
    needed, day = max(sizes, key=lambda each: each[0] / each[1].vehicles)
    if needed < max(_SHORTFALL * day.vehicles, day.vehicles + 2):
        return []
    return [
        f"{day.name}: a fleet of {day.vehicles:,} is unlikely to cope with the rush, and many "
        f"orders will be late. About {needed:,} vehicles could; see --vehicles and --service."
    ]


def warn_of_overload(scenarios: Iterable[Scenario]) -> None:
    loads = [(load, day) for day in scenarios if (load := workload(day)) > 1]
    if loads:
        load, day = max(loads, key=lambda each: each[0])
        _LOG.warning(
            "%s: its %s orders need at least %.1f times the shifts of its %s vehicles, so most "
            "will be very late.%s Check the number of vehicles and the length of the day: about "
            "%s vehicles could cope.",
            *(day.name or "A scenario", f"{len(day.orders):,}", load, f"{day.vehicles:,}"),
            f" {len(loads) - 1:,} more scenarios are overloaded too." * (len(loads) > 1),
            f"{max(vehicles_needed(day), math.ceil(load * day.vehicles)):,}",
        )


def _services(scenario: Scenario) -> Floats:
    return np.array(
        [each.pickup.service + each.delivery.service for each in scenario.orders], float
    )


def _rush(scenario: Scenario, work: Floats) -> float:
    """The most work that must both begin and end in any one period, over the fleet's time in it."""
    times = [
        (max(o.announce, o.pickup.open), o.pickup.close, o.delivery.close) for o in scenario.orders
    ]
    ready, pickup_close, close = np.array(times, float).T
    due = np.minimum(close, np.where(pickup_close < NEVER, pickup_close + work, scenario.day))
    due = np.maximum(np.minimum(due, scenario.day), ready + work)
    marks = np.linspace(ready.min(), due.max() + 1, _PERIODS + 1)
    cells = np.histogram2d(ready, due, (marks, marks), weights=work)[0]
    needed = cells[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    begins, ends = np.array([vehicle.shift for vehicle in scenario.all_vehicles()], float).T
    # Work that comes outside all shifts is no matter of the fleet's size, so one is always there.
    on_duty = np.diff((marks[:, None].clip(begins, ends)).sum(axis=1))
    worked = np.r_[0, np.maximum(on_duty, np.diff(marks)).cumsum()]
    available = (worked[1:] - worked[:-1, None]).clip(1)
    return float((needed / available).max())


def warn_of_budgets(results: Sequence[Result]) -> None:
    if limited := [result for result in results if result.over_budget]:
        _LOG.warning(
            "%s of %s simulations reached a budget of work, the first %.60s on %s. Routes were "
            "very long or the fleet huge, so not every move was tried. The costs are still exact.",
            *(f"{len(limited):,}", f"{len(results):,}", limited[0].policy),
            limited[0].scenario or "a scenario",
        )
