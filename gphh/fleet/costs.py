"""From the kernel's outcomes to measures, and from those to an objective's cost."""

from typing import Any

from dataset_gen.model.limits import MINUTE
from gphh.analysis.terms import CostTerms
from gphh.fleet.objective import PAPER, Objective
from gphh.fleet.result import TERMS

_IN_MILLISECONDS = ("travel_time", "tardiness", "over_time", "order_to_door", "on_board")


def unit_of(measure: str) -> float:
    """How many of an outcome's units make one of the measure's."""
    return MINUTE if measure in _IN_MILLISECONDS else 1


def is_complete(outcome: Any, objective: Objective) -> Any:
    """An order that nobody took leaves the cost open, unless it has a price."""
    return outcome["finished"] & ((outcome["unserved"] == 0) | (objective.unserved > 0))


def terms_for(objective: Objective) -> CostTerms:
    """Its parts are the measures times their weights."""
    if objective.weights == PAPER.weights:
        return TERMS
    return TERMS.model_copy(
        update={
            "unit": "units per order",
            "parts": [f"{measure}_cost" for measure in objective.weights],
            "definition": f"Cost is {objective.formula}, divided by the orders.",
        }
    )
