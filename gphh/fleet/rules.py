"""The rules under which a fleet works."""

from typing import Any, Literal

from pydantic import Field

from gphh.errors import InputError
from gphh.validation import Model


class Rules(Model):
    """How vehicles plan and trade. The defaults are the `original` rules.

    Attributes:
        reauctions: `original` offers only orders that were auctioned in the last minute, `paper`
            follows the paper's text and offers any waiting order, and `off` offers none.
        route_search: After an award, improve each changed route by relocating orders and stops.
        lateness_weight: What a minute of tardiness or over time counts, against one of travel, in
            the insertion terminals and in planning a route. Reported costs are never weighted.
    """

    reauctions: Literal["original", "paper", "off"] = "original"
    route_search: bool = False
    lateness_weight: float = Field(default=1.0, ge=0.001, le=1000)
    lateness_at: Literal["end", "start"] = "end"
    offer_every: float = Field(default=0.0, ge=0, le=1440)
    exchanges: bool = False
    pickup_haste: float = Field(default=0.0, ge=0, le=100)
    delivery_haste: float = Field(default=0.0, ge=0, le=100)


_NAMED = {"original": Rules()}


def named_rules(name: str) -> dict[str, Any]:
    """The values of a named set of rules. The weight is not among them: it is the policy's own."""
    if name not in _NAMED:
        raise InputError(f"unknown rules {name!r}; choose one of {', '.join(_NAMED)}")
    return _NAMED[name].model_dump(exclude={"lateness_weight"})
