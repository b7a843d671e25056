"""A day's orders and the fleet that serves them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from dataset_gen import limits
from dataset_gen.classes import DEFAULT_DAY, ScenarioClass
from dataset_gen.files import InputError
from dataset_gen.limits import MAX_COORDINATE, MAX_TIME


class Stop(NamedTuple):
    """A place (km), the window in which it should be served, and how long that takes (ms)."""

    x: float
    y: float
    open: int
    close: int
    service: int


class Order(NamedTuple):
    """A request to carry something, unknown to the fleet until its announce time (ms)."""

    announce: int
    pickup: Stop
    delivery: Stop


# These take all fields as one tuple, and skip the Python-level constructors: twice as fast.
new_stop: Callable[[tuple[float, float, int, int, int]], Stop] = partial(tuple.__new__, Stop)
new_order: Callable[[tuple[int, Stop, Stop]], Order] = partial(tuple.__new__, Order)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """One instance of the problem. Construction checks it, and raises `InputError`.

    Attributes:
        orders: Sorted by announce time on construction; ties keep their order.
        vehicles: How many identical vehicles start at the depot.
        depot: Its x and y, in km.
        speed: In km/h.
        day: When the vehicles are due back at the depot, in ms.
        name: A label for results. Scenarios that differ only in name are equal.
        scenario_class: The class that it was drawn from, if any.
    """

    orders: tuple[Order, ...] = field(repr=False)
    vehicles: int
    depot: tuple[float, float] = (5.0, 5.0)
    speed: float = 50.0
    day: int = DEFAULT_DAY
    name: str = field(default="", compare=False)
    scenario_class: ScenarioClass | None = None

    def __post_init__(self) -> None:
        checked = {
            "vehicles": limits.whole(self.vehicles, "vehicles", 1, limits.MAX_VEHICLES),
            "depot": _checked_depot(self.depot),
            "speed": limits.number(self.speed, "speed", limits.MIN_SPEED, limits.MAX_SPEED, "km/h"),
            "day": limits.whole(self.day, "day", 1, MAX_TIME, "ms"),
            "orders": _checked_orders(self.orders),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not isinstance(self.scenario_class, ScenarioClass | None):
            raise InputError("scenario_class must be a ScenarioClass; use ScenarioClass.parse")


def checked_order(order: Order, place: str) -> Order:
    """The order with plain floats and ints in it, or an error that starts with `place`."""
    if not isinstance(order, Order):
        raise InputError(f"{place} must be an Order, not {limits.shown(order)}")
    return Order(
        limits.time(order.announce, f"{place}.announce"),
        _checked_stop(order.pickup, f"{place}.pickup"),
        _checked_stop(order.delivery, f"{place}.delivery"),
    )


def _is_plain_order(order: Order) -> bool:
    """Whether `checked_order` has nothing to convert or refuse. Many times faster than that."""
    if type(order) is not Order:
        return False
    announce, pickup, delivery = order
    return (
        type(announce) is int
        and 0 <= announce <= MAX_TIME
        and _is_plain_stop(pickup)
        and _is_plain_stop(delivery)
    )


def _is_plain_stop(stop: Stop) -> bool:
    if type(stop) is not Stop:
        return False
    x, y, opens, closes, service = stop
    return (
        type(x) is type(y) is float
        and type(opens) is type(closes) is type(service) is int
        and abs(x) <= MAX_COORDINATE
        and abs(y) <= MAX_COORDINATE
        and 0 <= opens <= closes <= MAX_TIME
        and 0 <= service <= MAX_TIME
    )


def _checked_stop(stop: Stop, place: str) -> Stop:
    if not isinstance(stop, Stop):
        raise InputError(f"{place} must be a Stop, not {limits.shown(stop)}")
    stop = Stop(
        limits.coordinate(stop.x, f"{place}.x"),
        limits.coordinate(stop.y, f"{place}.y"),
        limits.time(stop.open, f"{place}.open"),
        limits.time(stop.close, f"{place}.close"),
        limits.time(stop.service, f"{place}.service"),
    )
    if stop.close < stop.open:
        raise InputError(f"{place} closes at {stop.close} ms, before it opens at {stop.open} ms")
    return stop


def _checked_orders(orders: tuple[Order, ...]) -> tuple[Order, ...]:
    checked = [
        order if _is_plain_order(order) else checked_order(order, f"orders[{index}]")
        for index, order in enumerate(orders)
    ]
    if not 1 <= len(checked) <= limits.MAX_ORDERS:
        raise InputError(f"a scenario has 1 to {limits.MAX_ORDERS:,} orders, not {len(checked):,}")
    return tuple(sorted(checked, key=attrgetter("announce")))


def _checked_depot(depot: tuple[float, float]) -> tuple[float, float]:
    try:
        x, y = depot
    except (TypeError, ValueError):
        raise InputError(f"depot must be a pair, x and y, not {limits.shown(depot)}") from None
    return limits.coordinate(x, "the depot's x"), limits.coordinate(y, "the depot's y")
