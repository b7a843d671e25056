"""The rules under which a fleet works."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from gphh._support.errors import InputError
from gphh._support.validation import Model


class Rules(Model):
    """How vehicles plan and trade. The defaults are the `original` rules.

    The weight and the hastes shape plans and the insertion terminals, never a reported cost.

    Attributes:
        reauctions: What a vehicle may offer after a win. `original`: an order that was auctioned in
            the last minute. `paper`, as the paper's text has it: any waiting order. `off`: none.
        route_search: After an award, improve each changed route by relocating orders and stops.
        offer_every: Offer every waiting order again at this interval, in minutes; 0 for never.
        exchanges: After each of those offers, look for an order to exchange it for.
        replan_steps: After each new order's auction, try so many times to improve the whole
            fleet's plans, by taking a few orders out and auctioning them anew; 0 for never.
        pickup_haste: What a plan is charged for each minute from a pickup's opening to its start.
        delivery_haste: The same for a delivery.
        lateness_weight: What a minute of tardiness or over time counts against one of travel.
        lateness_at: Whether a stop is late by the `end` of its service, or by the `start`, as in
            the paper's equation 4. This one does change the reported cost.
    """

    reauctions: Literal["original", "paper", "off"] = "original"
    route_search: bool = False
    offer_every: float = Field(default=0.0, ge=0, le=1440)
    exchanges: bool = False
    pickup_haste: float = Field(default=0.0, ge=0, le=100)
    delivery_haste: float = Field(default=0.0, ge=0, le=100)
    lateness_weight: float = Field(default=1.0, ge=0.001, le=1000)
    lateness_at: Literal["end", "start"] = "end"
    replan_steps: int = Field(default=0, ge=0, le=100_000)

    @model_validator(mode="after")
    def _sweeps_make_sense(self) -> Self:
        if 0 < self.offer_every < 0.01:
            raise ValueError("offer_every is in minutes, and must be 0 or at least 0.01")
        if self.exchanges and not self.offer_every:
            raise ValueError("exchanges follow repeated offers; set offer_every too, such as to 3")
        return self

    @classmethod
    def named(cls, name: str) -> "Rules":
        """The `original` or the `improved` rules."""
        if name not in _NAMED:
            raise InputError(f"unknown rules {name!r}; choose one of {', '.join(_NAMED)}")
        return _NAMED[name]


_NAMED = {
    "original": Rules(),
    "improved": Rules(
        reauctions="paper",
        route_search=True,
        offer_every=3.0,
        exchanges=True,
        pickup_haste=0.35,
        delivery_haste=0.25,
    ),
}


def named_rules(name: str) -> dict[str, Any]:
    """The values of a named set of rules, but for the weight, which is the policy's own."""
    return Rules.named(name).model_dump(exclude={"lateness_weight"})


def with_numbers(rules: Rules, numbers: Mapping[str, float]) -> Rules:
    """With an individual's numbers in place of the rules of those names."""
    whole = {name: int(value) for name, value in numbers.items() if name == "replan_steps"}
    return rules.model_copy(update={**numbers, **whole})
