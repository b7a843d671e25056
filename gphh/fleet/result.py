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
        cost: Travel time plus tardiness plus over time.
        finished: False if the simulation was cut short. The cost is then only what had been spent.
        auctions: How many were held, re-auctions included.
        end_time: When the day was over and the last vehicle home, or when the cut came.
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
