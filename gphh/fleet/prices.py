"""How plans follow an objective. They reckon in minutes of driving."""

from functools import lru_cache
from typing import NamedTuple

from gphh.fleet.objective import Objective

# Driving takes time that other orders could use, so plans pay for it even where the objective does
# not. The dearest measure then costs as much as so many minutes of driving, or else as two.
_MINUTES = {"order_to_door": 8.0, "late_stops": 20.0, "unserved": 10_000.0, "vehicles_used": 500.0}
_LEAST_LATENESS = 0.05  # Where tardiness is free. Or a day might never end.
_HARD = 50.0
USUAL_SPEED = 50.0  # For what is decided before any scenario is known.
_RATES = 0.001, 10_000.0  # The least and the most for a minute of anything.


class Prices(NamedTuple):
    """An objective's weights, divided by what a minute of driving costs.

    Attributes:
        distance_share: How much of that minute's cost is for its kilometres.
    """

    tardiness: float
    over_time: float
    late_stops: float
    order_to_door: float
    on_board: float
    vehicles_used: float
    unserved: float
    distance_share: float


@lru_cache(maxsize=64)
def prices_of(objective: Objective, speed: float) -> Prices:
    """For vehicles with this speed, in km/h."""
    by_distance = objective.kilometres * speed / 60
    unit = objective.travel_time + by_distance or max(
        weight / _MINUTES.get(name, 2.0) for name, weight in objective.weights.items()
    )

    def rate(weight: float) -> float:
        return weight and min(max(weight / unit, _RATES[0]), _RATES[1])

    return Prices(
        tardiness=rate(objective.tardiness) or _LEAST_LATENESS,
        over_time=rate(objective.over_time),
        late_stops=objective.late_stops / unit,
        order_to_door=rate(objective.order_to_door),
        on_board=rate(objective.on_board),
        vehicles_used=objective.vehicles_used / unit,
        unserved=objective.unserved / unit,
        distance_share=by_distance / unit,
    )


def has_hard_windows(objective: Objective) -> bool:
    """Whether a minute late costs as much as about an hour of driving."""
    return prices_of(objective, USUAL_SPEED).tardiness >= _HARD
