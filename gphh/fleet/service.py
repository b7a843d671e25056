"""How well policies served their orders, and under which rules."""

from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from gphh.fleet.result import Result

CAPTION = (
    "Means over the scenarios. On time is the share of all stops that were served in time. Order "
    "to door is in minutes, for the delivered orders. Changes of vehicle are for each order."
)


class Service(NamedTuple):
    """Means over some results, each of which counts alike."""

    on_time: float
    kilometres: float
    utilisation: float
    door_mean: float
    door_p90: float
    reassignments: float
    unserved: float

    def cells(self) -> list[str]:
        """In the order of `HEADINGS`."""
        return [format(value, form) for value, form in zip(self, _FORMS, strict=True)]


HEADINGS = (
    *("on time", "km a day", "utilisation", "order to door", "90th percentile"),
    *("changes of vehicle", "unserved"),
)
_FORMS = (".1%", ",.1f", ".1%", ".3f", ".1f", ".2f", ".2%")
_PER_ORDER = ("reassignments", "unserved")


def service_of(results: Sequence[Result]) -> Service:
    def mean(name: str) -> float:
        values: Iterable[float] = map(attrgetter(name), results)
        if name in _PER_ORDER:
            values = (value / each.orders for value, each in zip(values, results, strict=True))
        return float(sum(values) / len(results))

    return Service(*map(mean, Service._fields))
