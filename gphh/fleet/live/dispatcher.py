"""Assign orders to a real fleet as they come."""

from collections import Counter
from collections.abc import Iterable
from enum import IntEnum
from functools import cache
from typing import get_args

import numpy as np

from dataset_gen import Order, Scenario, Stop, TravelTimes, Vehicle
from dataset_gen.model import limits
from dataset_gen.model.limits import HOUR, MAX_ORDERS, shown
from dataset_gen.model.scenario import checked_order
from dataset_gen.model.vehicles import checked_vehicle
from gphh._support.errors import InputError
from gphh.fleet.live.live_world import LiveWorld
from gphh.fleet.live.updates import Kind, Route, Update, VehicleId, Visit
from gphh.fleet.policy_files import PolicyLike, load_policy

_KINDS: tuple[Kind, ...] = get_args(Kind)
_LONGEST_SILENCE = 48 * HOUR  # A slip in a time must not end the day, for there is no way back.


class _Status(IntEnum):
    """What has been reported of an order."""

    WAITING = 0
    PICKED_UP = 1
    DELIVERED = 2
    CANCELLED = 3


class Dispatcher:
    """Takes one day's events in turn, and answers each with the assignments and routes it changed.

    It decides as the simulator does. Times are milliseconds from the start of the day, and an event
    that is older than the clock counts as happening now. A call that raises `InputError` has
    changed nothing. Use it from one thread at a time.

    Args:
        policy: Any but a solver.
        fleet: Vehicles, or a scenario, of which only the vehicles and travel times count.
        seed: Decides tied bids.
        assume_progress: Take a stop as served once its planned time is over. By default it stays in
            its route until `finish` reports it.
    """

    def __init__(
        self,
        policy: PolicyLike,
        fleet: Scenario | Iterable[Vehicle],
        *,
        seed: int = 0,
        assume_progress: bool = False,
    ) -> None:
        frame = fleet if isinstance(fleet, Scenario) else _frame(fleet)
        vehicles = frame.all_vehicles()
        self._vehicle_ids: list[VehicleId] = [each.id or n for n, each in enumerate(vehicles)]
        self._vehicles = {name: number for number, name in enumerate(self._vehicle_ids)}
        if len(self._vehicles) < len(vehicles):
            twice = Counter(self._vehicle_ids).most_common(1)[0][0]
            raise InputError(f"two vehicles have the id {shown(twice)}; rename one")
        self._capacity = max(each.capacity for each in vehicles)
        self._matrix: TravelTimes | None = frame.travel_times
        self._first_shift = min(each.shift[0] for each in vehicles)
        self._assumes = assume_progress
        self._world = LiveWorld(frame, load_policy(policy), seed, awaits_reports=not self._assumes)
        self._orders: dict[str, int] = {}
        self._order_ids: list[str] = []
        self._statuses: list[_Status] = []
        self._told_owners = self._world.owners.copy()
        self._told_revisions = self._world.revisions.copy()
        _warm_up()

    def add(self, order: Order) -> Update:
        """A new order, at its announce time. Without an id, it gets its number from 0."""
        order = checked_order(order, "order")
        name = order.id or str(len(self._orders))
        self._checked_time(order.announce)
        if name in self._orders:
            raise InputError(f"there is an order {shown(name)} already; give each its own id")
        if len(self._orders) == MAX_ORDERS:
            raise InputError(f"a day has at most {MAX_ORDERS:,} orders; start a new dispatcher")
        if order.load > self._capacity:
            raise InputError(
                f"a load of {order.load:g} fits no vehicle; the largest takes {self._capacity:g}"
            )
        if self._matrix is not None:
            self._matrix.between(order.pickup[:2], order.delivery[:2])
        self._world.add(order)
        self._orders[name] = len(self._orders)
        self._order_ids.append(name)
        self._statuses.append(_Status.WAITING)
        return self._update()

    def cancel(self, time: int, order: str) -> Update:
        """Drop an order whose pickup has not been reported."""
        time, number = self._checked_time(time), self._open_order(order)
        if self._statuses[number] == _Status.PICKED_UP:
            raise InputError(
                f"order {shown(order)} is on board; report its delivery to be rid of it"
            )
        self._world.pass_time(time)
        self._world.remove(number)
        self._statuses[number] = _Status.CANCELLED
        return self._update()

    def locate(self, time: int, vehicle: VehicleId, x: float, y: float) -> Update:
        """Where a vehicle is, in km. With a matrix of travel times, only its places count."""
        time, number = self._checked_time(time), self._vehicle(vehicle)
        place = limits.coordinate(x, "x"), limits.coordinate(y, "y")
        self._world.pass_time(time)
        self._world.locate(number, place)
        return self._update()

    def finish(self, time: int, order: str, stop: Kind, vehicle: VehicleId | None = None) -> Update:
        """An order's `pickup` or `delivery` is over, in or out of turn.

        Name the vehicle: if the order has moved while that driver was at work, it goes back.
        """
        time, number = self._checked_time(time), self._open_order(order)
        if stop not in _KINDS:
            raise InputError(f"stop must be 'pickup' or 'delivery', not {shown(stop)}")
        owner = int(self._world.owners[number])
        server = None if vehicle is None else self._vehicle(vehicle)
        if owner < 0 and (server is None or stop == "delivery"):
            raise InputError(f"order {shown(order)} was declined; report its pickup with a vehicle")
        if self._statuses[number] == _Status.PICKED_UP:
            if stop == "pickup":
                raise InputError(f"order {shown(order)} has been picked up already")
            if server not in (None, owner):
                carrier = shown(self._vehicle_ids[owner])
                raise InputError(f"order {shown(order)} is on board of vehicle {carrier}")
        elif stop == "delivery" and not self._assumes:
            raise InputError(f"order {shown(order)} has not been picked up; report that first")
        self._world.pass_time(time)
        self._world.finish(2 * number + _KINDS.index(stop), owner if server is None else server)
        self._statuses[number] = _Status.PICKED_UP if stop == "pickup" else _Status.DELIVERED
        return self._update()

    def tick(self, time: int) -> Update:
        """Let time pass, so that vehicles trade orders."""
        self._world.pass_time(self._checked_time(time), inclusive=True)
        return self._update()

    def set_policy(self, policy: PolicyLike) -> None:
        """Decide by another policy from now on. The routes stay."""
        self._world.set_policy(load_policy(policy))

    def snapshot(self) -> Update:
        """Every vehicle's route, and the vehicle of every order in them."""
        self._world.pass_time(self._world.now)
        routes = tuple(map(self._route, range(len(self._vehicle_ids))))
        assignments = {visit.order: route.vehicle for route in routes for visit in route.stops}
        return Update(self._world.now, assignments, routes, self._world.wake())

    def waiting_place(self, vehicle: VehicleId) -> tuple[float, float] | None:
        """Where the policy's `idle` tree has sent a vehicle, if its route has not changed since.

        When one is sent, the update has its route, without stops.
        """
        return self._world.waiting_place(self._vehicle(vehicle))

    def declined(self) -> tuple[str, ...]:
        """The orders that no vehicle may take, or none at their price. A sweep may yet find one."""
        numbers = np.flatnonzero(self._world.owners[: len(self._orders)] < 0).tolist()
        return tuple(self._order_ids[n] for n in numbers if self._statuses[n] == _Status.WAITING)

    def _update(self) -> Update:
        world, count = self._world, len(self._orders)
        moved = np.flatnonzero(world.owners[:count] != self._told_owners[:count])
        changed = np.flatnonzero(world.revisions != self._told_revisions)
        self._told_owners[moved], self._told_revisions[:] = world.owners[moved], world.revisions
        assignments = {
            self._order_ids[order]: self._vehicle_ids[owner]
            for order, owner in zip(moved.tolist(), world.owners[moved].tolist(), strict=True)
            if self._statuses[order] != _Status.CANCELLED and owner >= 0
        }
        return Update(
            world.now, assignments, tuple(map(self._route, changed.tolist())), world.wake()
        )

    def _route(self, vehicle: int) -> Route:
        leave, stops = self._world.plan(vehicle)
        visits = [
            Visit(self._order_ids[stop // 2], _KINDS[stop % 2], x, y, int(start), int(end))
            for stop, x, y, start, end in stops
        ]
        return Route(self._vehicle_ids[vehicle], leave, tuple(visits))

    def _checked_time(self, time: int) -> int:
        time = limits.time(time, "time")
        if time > max(self._world.now, self._first_shift) + _LONGEST_SILENCE:
            raise InputError(
                f"the time {time} is more than {_LONGEST_SILENCE // HOUR} hours past the clock, "
                f"{self._world.now}; times are milliseconds from the start of the day"
            )
        return time

    def _open_order(self, order: str) -> int:
        if not isinstance(order, str) or order not in self._orders:
            raise InputError(f"there is no order {shown(order)}")
        status = self._statuses[self._orders[order]]
        if status >= _Status.DELIVERED:
            raise InputError(f"order {shown(order)} has been {status.name.lower()} already")
        return self._orders[order]

    def _vehicle(self, vehicle: VehicleId) -> int:
        if type(vehicle) not in (str, int) or vehicle not in self._vehicles:
            raise InputError(
                f"there is no vehicle {shown(vehicle)}; they are {shown(self._vehicle_ids)}"
            )
        return self._vehicles[vehicle]


def _frame(fleet: Iterable[Vehicle]) -> Scenario:
    """A scenario for these vehicles, with an order that is never announced."""
    vehicles = tuple(checked_vehicle(each, f"fleet[{n}]") for n, each in enumerate(fleet))
    if not vehicles:
        raise InputError("the fleet has no vehicles")
    stop = Stop(0.0, 0.0, 0, 0, 0)
    return Scenario(orders=(Order(0, stop, stop),), fleet=vehicles, speed=vehicles[0].speed)


@cache
def _warm_up() -> None:
    """Compile or load every step now, and not in the middle of the day."""
    policy = load_policy("insertion")
    frame = _frame([Vehicle((1.0, 1.0), None, (0, 0), 1.0)] * 2)
    world = LiveWorld(frame, policy, 0, awaits_reports=True)
    world.add(frame.orders[0])
    world.set_policy(policy)
    world.finish(0, 1 - int(world.owners[0]))
    world.homeward_at(0)
