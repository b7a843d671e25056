"""Warn of days that a fleet cannot cope with, and of simulations that left work undone."""

import logging
import math
from collections.abc import Iterable, Sequence

from dataset_gen import Scenario
from dataset_gen.model.limits import HOUR
from gphh.fleet.result import Result

_LOG = logging.getLogger("gphh")
_SHARING = 4  # Few fleets carry more orders than this at once, on average.


def workload(scenario: Scenario) -> float:
    """A low estimate of the time that the orders need, as a share of all shifts together."""
    fleet, matrix = scenario.all_vehicles(), scenario.travel_times
    work, fastest = 0.0, max(vehicle.speed for vehicle in fleet)
    for _, pickup, delivery, *_ in scenario.orders:
        if matrix is None:
            drive = math.dist(pickup[:2], delivery[:2]) * HOUR / fastest
        else:
            drive = matrix.between(pickup[:2], delivery[:2]) * scenario.speed / fastest
        work += pickup.service + delivery.service + drive / _SHARING
    return work / max(sum(vehicle.shift[1] - vehicle.shift[0] for vehicle in fleet), 1)


def warn_of_overload(scenarios: Iterable[Scenario]) -> None:
    loads = [(load, day) for day in scenarios if (load := workload(day)) > 1]
    if loads:
        load, day = max(loads, key=lambda each: each[0])
        _LOG.warning(
            "%s: its %s orders need at least %.1f times the shifts of its %s vehicles, so most "
            "will be very late.%s Check the number of vehicles and the length of the day.",
            *(day.name or "A scenario", f"{len(day.orders):,}", load, f"{day.vehicles:,}"),
            f" {len(loads) - 1:,} more scenarios are overloaded too." * (len(loads) > 1),
        )


def warn_of_budgets(results: Sequence[Result]) -> None:
    if limited := [result for result in results if result.over_budget]:
        _LOG.warning(
            "%s of %s simulations reached a budget of work, the first %.60s on %s. Routes were "
            "very long or the fleet huge, so not every move was tried. The costs are still exact.",
            *(f"{len(limited):,}", f"{len(results):,}", limited[0].policy),
            limited[0].scenario or "a scenario",
        )
