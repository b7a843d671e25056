"""A scenario's times and ids as people read them."""

from datetime import datetime

from dataset_gen import Scenario
from dataset_gen.model.limits import MINUTE


def has_clock(scenario: Scenario) -> bool:
    return scenario.world is not None and scenario.world.start is not None


def clock_time(scenario: Scenario, ms: float) -> str:
    """Such as 08:05, on the local clock; without one, the hours and minutes from time 0."""
    if scenario.world is None or scenario.world.start is None:
        hours, minutes = divmod(int(ms // MINUTE), 60)
        return f"{hours}:{minutes:02}"
    return f"{scenario.world.moment(ms):%H:%M}"


def zone_name(scenario: Scenario) -> str:
    """Such as Europe/Helsinki or UTC+01:00; "" if the zone is not known."""
    if scenario.world is None or not isinstance(scenario.world.start, datetime):
        return ""
    return scenario.world.zone or scenario.world.start.tzname() or ""


def start_text(scenario: Scenario) -> str:
    """Time 0, such as 2024-03-14 08:00 UTC; "" without a clock."""
    start = scenario.world and scenario.world.start
    date = f"{start:%Y-%m-%d} " if isinstance(start, datetime) else ""
    return f"{date}{start:%H:%M} {zone_name(scenario)}".rstrip() if start else ""
