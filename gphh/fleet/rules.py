"""The rules under which a fleet works."""

from typing import Literal

from pydantic import Field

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
