"""What kind of day a scenario is."""

import os
from dataclasses import dataclass

from dataset_gen import Scenario, ScenarioClass, dynamism, read_scenario, urgency
from dataset_gen.model.limits import MINUTE
from dataset_gen.model.measures import arrival_horizon, nearest_class, scale
from gphh.fleet.clock import start_text


@dataclass(frozen=True)
class Inspection:
    """A scenario's size and measures.

    Attributes:
        scenario: Its name.
        orders: Their number.
        vehicles: Their number.
        day: Its length, in minutes.
        horizon: The period in which orders are announced, in minutes.
        dynamism: How evenly they are announced over that period, in percent.
        urgency: The mean time from an announcement to the close of its pickup window, in minutes.
            Where that is open, the delivery window counts, or else the end of the day.
        scale: The orders an hour, over the 30 of scale 1.
        nearest_class: Of the paper's 27.
        start: The date and time of its time 0, as far as they are known.
    """

    scenario: str
    orders: int
    vehicles: int
    day: float
    horizon: float
    dynamism: float
    urgency: float
    scale: float
    nearest_class: ScenarioClass
    start: str = ""


def inspect_scenario(scenario: Scenario | str | os.PathLike[str]) -> Inspection:
    """Measure a scenario, or the one in a file."""
    if not isinstance(scenario, Scenario):
        scenario = read_scenario(scenario)
    horizon = arrival_horizon(scenario)
    return Inspection(
        scenario=scenario.name,
        orders=len(scenario.orders),
        vehicles=scenario.vehicles,
        day=scenario.day / MINUTE,
        horizon=horizon / MINUTE,
        dynamism=dynamism(scenario, horizon=horizon),
        urgency=urgency(scenario),
        scale=scale(scenario),
        nearest_class=nearest_class(scenario),
        start=start_text(scenario),
    )
