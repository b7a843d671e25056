"""What a simulation gives."""

from dataclasses import dataclass, fields


@dataclass(frozen=True, kw_only=True)
class Result:
    """One policy on one scenario. Times are minutes.

    Attributes:
        cost: Travel time plus tardiness plus over time.
        finished: False if the simulation was cut short. The cost is then only what had been spent.
        auctions: How many were held, re-auctions included.
        end_time: When the day was over and the last vehicle home, or when the cut came.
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


COLUMNS = tuple(field.name for field in fields(Result))
