"""What a simulation gives."""

from dataclasses import dataclass, field, fields
from typing import NamedTuple

from gphh.analysis.terms import CostTerms


class BidTimes(NamedTuple):
    """The measured times, in milliseconds, of the bids of vehicles with one route length."""

    route_length: int
    bids: int
    total: float
    sum_of_squares: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """One policy on one scenario. Times are minutes.

    Attributes:
        cost: Under the `objective`. For `paper`, travel time plus tardiness plus over time.
        finished: False if the simulation was cut short, or left an order unserved that has no
            price. The cost is then only what had been spent.
        auctions: How many were held, re-auctions included.
        end_time: When the day was over and the last vehicle home, or when the cut came.
        on_time: The share of all stops that were served, and in time.
        utilisation: The share of the shifts and over time that went on driving and services.
        door_mean: From announcement to delivery, over the delivered orders; 0 if there is none.
        door_p90: Nine in ten of those took no longer.
        reassignments: How often an order changed its vehicle.
        kilometres: This and the next five are measures of an `Objective`, summed over the day.
        objective: What the cost was reckoned by.
        planned_for: The policy's own objective.
        rules: Those of the policy that differ from the original ones.
        bid_times: In real time, how long the bids took to compute.
        over_budget: Whether a very long route or a huge fleet made some step leave work undone.
    """

    policy: str
    scenario: str
    orders: int
    cost: float
    travel_time: float
    tardiness: float
    over_time: float
    finished: bool
    auctions: int
    reauctions: int
    end_time: float
    on_time: float = 0.0
    utilisation: float = 0.0
    door_mean: float = 0.0
    door_p90: float = 0.0
    reassignments: int = 0
    kilometres: float = 0.0
    late_stops: int = 0
    order_to_door: float = 0.0
    on_board: float = 0.0
    vehicles_used: int = 0
    unserved: int = 0
    objective: str = "paper"
    planned_for: str = "paper"
    rules: str = "original"
    bid_times: tuple[BidTimes, ...] = field(default=(), compare=False, repr=False)
    over_budget: bool = field(default=False, compare=False, repr=False)


COLUMNS = tuple(each.name for each in fields(Result) if each.compare)
TERMS = CostTerms(
    unit="minutes per order",
    parts=["travel_time", "tardiness", "over_time"],
    baseline="insertion",
    instance="scenario",
    definition="Cost is travel time plus tardiness plus over time, divided by the orders.",
)
