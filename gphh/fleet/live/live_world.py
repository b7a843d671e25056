"""The kernel's world for a day whose orders are not known beforehand. Nothing here checks input."""

import logging
import math
from typing import Any

import numpy as np

from dataset_gen import Order, Scenario
from dataset_gen.model.limits import MAX_ORDERS, Place
from gphh._support.errors import InputError
from gphh.fleet import bridge
from gphh.fleet.conditions import Conditions
from gphh.fleet.kernel import entries, live
from gphh.fleet.kernel.world import NOBODY, ORDER, STOP, TICK, World
from gphh.fleet.policy import Policy, heuristic_of, programs_of
from gphh.fleet.records import VehicleKinds, unloading_first
from gphh.fleet.setups import apply_rules, set_rules
from gphh.trees.compiler import Library, link, loaded_registers

_LOG = logging.getLogger("gphh")
_JUST_BEFORE = 0.5  # Events fall on whole milliseconds.
_FIRST_ROOM = 64  # Orders in a route.
_ON_TRACK = 0.1  # Within so many km of its plan, a vehicle's position is taken for noise.


class LiveWorld:
    """Order k has the stops 2k and 2k + 1, as in the kernel."""

    def __init__(self, frame: Scenario, policy: Policy, seed: int, *, awaits_reports: bool) -> None:
        self._fleet = VehicleKinds(frame)
        library = self._take(policy)
        own_stops = self._fleet.own_stops()
        stops, orders = np.zeros(2 * MAX_ORDERS + len(own_stops), STOP), np.zeros(MAX_ORDERS, ORDER)
        stops[2 * MAX_ORDERS :], orders["auction_at"] = own_stops, np.inf
        world = bridge.build_world(library, frame, policy.rules, Conditions(seed=seed, cut=False))
        self._world = world._replace(
            stops=stops,
            orders=orders,
            vehicles=self._fleet.vehicles(2 * MAX_ORDERS),
            quotes=bridge.empty_quotes(frame.vehicles, MAX_ORDERS),
            routes=bridge.empty_routes(frame.vehicles, _FIRST_ROOM),
        )
        self._install(policy)
        world.setup["is_live"], world.setup["awaits_reports"] = True, awaits_reports
        entries.begin_day(self._world, self._program, library.constants)
        self.owners, self.revisions = orders["owner"], self._world.vehicles["revision"][:-1]
        self._lengths = self._world.vehicles["length"][:-1]

    @property
    def now(self) -> int:
        return int(self._world.progress["now"])

    def wake(self) -> int | None:
        """When the next trade is due, or an idle vehicle's next choice."""
        fleet = self._world.vehicles[:-1]
        moment = min(fleet["reconsider_at"].min(), fleet["idle_at"].min())
        if self._lengths.any():
            moment = min(moment, self._world.progress["sweep_at"])
        return None if moment == math.inf else int(moment)

    def plan(self, vehicle: int) -> tuple[int, list[tuple[int, float, float, float, float]]]:
        """When a vehicle leaves, and the number, place, start and end of each of its stops."""
        visits = self._visits(vehicle)
        if self._world.setup["holds"] and len(visits):
            visits = self._after_lingering(vehicle, visits.copy())
        state = self._world.vehicles[vehicle]
        leave = self.homeward_at(vehicle) if state["is_drifting"] else state["leave"]
        return int(leave), visits[["stop", "x", "y", "start", "end"]].tolist()

    def homeward_at(self, vehicle: int) -> float:
        return live.homeward_at(self._world, vehicle)

    def waiting_place(self, vehicle: int) -> Place | None:
        """Where an idle vehicle has been sent."""
        x, y, _ = self._world.vehicles["wait_at"][vehicle].tolist()
        return None if math.isnan(x) else (x, y)

    def pass_time(self, time: int, *, inclusive: bool = False) -> None:
        """Hold the trades that are due before a time, or up to it. The clock never goes back."""
        time = max(time, self.now)
        self._trade_until(time if inclusive else time - _JUST_BEFORE)
        self._world.progress["now"] = time
        live.catch_up(self._world)

    def add(self, order: Order) -> None:
        """Auction an order at the simulator's next tick."""
        progress = self._world.progress
        time = math.ceil(max(order.announce, self.now) / TICK) * TICK
        self._trade_until(time - _JUST_BEFORE)
        self._make_room()
        number, stops = int(progress["announced"]), self._fleet.order_stops([order])
        apply_rules(self._world.setup, stops, stops[:0])
        self._world.stops[2 * number : 2 * number + 2] = stops
        self._world.orders["auction_at"][number] = time
        # A sweep comes after all orders of its instant, and another may yet follow this one.
        sweep_at, progress["sweep_at"] = float(progress["sweep_at"]), np.inf
        self._trade_until(time)
        progress["sweep_at"] = sweep_at

    def remove(self, order: int) -> None:
        """Take what is left of an order from its vehicle."""
        vehicle = int(self.owners[order])
        if vehicle == NOBODY:
            self._world.stops["close"][2 * order] = -1  # So that no sweep offers it again.
            return
        stops = self._visits(vehicle)["stop"]
        if order in stops[: self._world.vehicles["first_free"][vehicle] - 1] // 2:
            here, head = self._world.routes[vehicle, :2]
            ready_at = self.now
            if self._fleet.matrix is not None:  # It cannot turn, and will get there all the same.
                self._put(here, head)
                ready_at = head["start"]
            self._restart(vehicle, stops[stops // 2 != order], ready_at)
        elif (stops // 2 == order).any():
            live.release(self._world, vehicle, order)

    def finish(self, stop: int, vehicle: int) -> None:
        """A vehicle has just served a stop, whether or not that was its plan."""
        order, owner = stop // 2, int(self.owners[stop // 2])
        if vehicle == owner and stop not in self._visits(owner)["stop"]:
            return  # It was assumed to be done already.
        if vehicle != owner:
            self.remove(order)
            self._world.orders["declined"][order] = False
            self.owners[order] = vehicle
        stops = self._visits(vehicle)["stop"]
        self._put(self._world.routes[vehicle, 0], self._world.stops[stop])
        self._restart(vehicle, stops[(stops // 2 != order) | (stops > stop)], self.now)
        if vehicle != owner and stop % 2 == 0:
            self._make_room()
            live.insert(self._world, vehicle, stop + 1)

    def locate(self, vehicle: int, place: Place) -> None:
        """Plan again from where a vehicle is, unless that is about where it should be."""
        here, matrix = self._world.routes[vehicle, 0], self._fleet.matrix
        if math.dist(place, (here["x"], here["y"])) <= _ON_TRACK:
            return
        if matrix is not None:
            if place not in matrix:
                return
            here["place"] = matrix.row(place)
        here["x"], here["y"] = place
        self._restart(vehicle, self._visits(vehicle)["stop"], self.now)

    def set_policy(self, policy: Policy) -> None:
        library = self._take(policy)
        registers = loaded_registers(library)
        self._world = self._world._replace(operations=library.operations, registers=registers)
        old_period = float(self._world.setup["sweep_every"])
        world = self._install(policy)
        if (period := world.setup["sweep_every"]) != old_period:
            world.progress["sweep_at"] = (self.now // period + 1) * period
        live.catch_up(world)
        live.refresh_stops(world)

    def _take(self, policy: Policy) -> Library:
        heuristic_of(policy)
        library = link([programs_of(policy).bid])
        self._policy, self._program = policy, library.headers[0]
        return library

    def _install(self, policy: Policy) -> World:
        setup, stops, known = (
            self._world.setup,
            self._world.stops,
            self._world.progress["announced"],
        )
        set_rules(setup, policy.rules)
        apply_rules(setup, stops[: 2 * known], stops[2 * MAX_ORDERS + 1 :: 2])
        bridge.set_hooks(self._world.setup, policy.terminals)
        world = bridge.with_further_trees(self._world, programs_of(policy).further)
        self._world = world._replace(plans=bridge.empty_plans(world.routes, policy.rules))
        return self._world

    def _trade_until(self, time: float) -> None:
        self._world.setup["time_limit"] = time
        entries.run_auctions(self._world, self._program)
        try:
            progress, policy = self._world.progress, self._policy
            bridge.require_sound_hooks(progress, policy.terminals, policy.name, "the live day")
        except InputError as error:
            progress["failed_hook"] = 0
            _LOG.warning("%s. It counted as NaN in these auctions.", error)

    def _visits(self, vehicle: int) -> Any:
        return self._world.routes[vehicle, 1 : self._lengths[vehicle] + 1]

    def _after_lingering(self, vehicle: int, visits: Any) -> Any:
        """The kernel's times are those without lingering; see its `movement`."""
        held = np.maximum(visits["start"], self._world.stops["held_until"][visits["stop"]])
        depot = self._world.routes[vehicle, len(visits) + 1]
        limits = np.minimum(held + visits["to_go"], visits["tolerated"]).clip(
            max=depot["tolerated"]
        )
        starts = np.minimum.accumulate(limits[::-1])[::-1] - visits["to_go"]
        first = 0 if self._world.vehicles["lingers"][vehicle] else 1
        visits["start"][first:] = np.maximum(visits["start"], starts)[first:]
        visits["end"][first:] = (visits["start"] + visits["service"])[first:]
        return visits

    def _restart(self, vehicle: int, stops: Any, ready_at: float) -> None:
        stops, ready_at = stops.astype(np.int64), float(ready_at)
        if not live.restart(self._world, vehicle, stops, ready_at):  # It loaded out of turn.
            on_board, pickups = unloading_first(stops.tolist())
            live.restart(self._world, vehicle, np.array(on_board, np.int64), ready_at)
            for pickup in pickups:
                live.insert(self._world, vehicle, pickup)

    def _make_room(self) -> None:
        """So that any one vehicle can take every open order, and one more."""
        old, orders = self._world.routes, int(self._lengths.sum()) // 2 + 2
        if bridge.route_width(orders) > old.shape[1]:
            routes, used = bridge.empty_routes(len(old) - 1, 2 * orders), self._lengths.max() + 2
            routes[:, :used] = old[:, :used]
            self._world = self._world._replace(
                routes=routes, plans=bridge.empty_plans(routes, self._policy.rules)
            )

    @staticmethod
    def _put(here: Any, there: Any) -> None:
        here["x"], here["y"], here["place"] = there["x"], there["y"], there["place"]
