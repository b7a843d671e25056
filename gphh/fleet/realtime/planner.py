"""Run the solver beside the moving fleet, and fit its plans to what has happened meanwhile."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from gphh.fleet.kernel import entries, solver_state
from gphh.fleet.kernel.world import NOBODY, VEHICLE, VISIT, Plans, World
from gphh.fleet.realtime.timeline import Timeline
from gphh.fleet.records import unloading_first

Routes = Mapping[int, Sequence[int]]  # For some vehicles, the stops that may still change.


def budget(steps: int = 0, milliseconds: float = 0.0, *, searches: bool = True) -> Any:
    return np.array([(steps, milliseconds, searches)], solver_state.BUDGET)[0]


def reconcile(
    plan: Routes, present: Routes, fresh: Collection[int]
) -> dict[int, tuple[list[int], list[int]]]:
    """For each vehicle, what still holds of its plan, and the stops to be inserted besides.

    A planned stop is dropped if it is served, or has gone to a vehicle outside the plan. A
    delivery stays with whoever has picked it up. Of an order to be inserted, only its first stop is
    listed. The `fresh` orders are in no route yet.
    """
    holders = {stop: vehicle for vehicle, stops in present.items() for stop in stops}

    def holds(stop: int, vehicle: int) -> bool:
        waiting = stop // 2 in fresh or stop - stop % 2 in holders
        return waiting or holders.get(stop) == vehicle

    kept = {index: [stop for stop in stops if holds(stop, index)] for index, stops in plan.items()}
    placed = {stop for stops in kept.values() for stop in stops}
    return {
        index: (
            kept[index],
            [s for s in stops if s not in placed and not (s % 2 and s - 1 in holders)],
        )
        for index, stops in present.items()
    }


class Planner:
    def __init__(self, world: World, timeline: Timeline) -> None:
        fleet, orders = len(world.vehicles) - 1, len(world.orders)
        self.state = solver_state.SolverState(
            setup=world.setup,
            stops=world.stops,
            search=np.zeros(1, solver_state.SEARCH)[0],
            vehicles=np.zeros(3 * fleet + 1, VEHICLE),
            routes=np.zeros((3 * fleet + 1, world.routes.shape[1]), VISIT),
            statuses=np.zeros(fleet, solver_state.ROUTE_STATUS),
            waiting=np.zeros(orders, np.int64),
            placements=np.zeros(orders, solver_state.PLACEMENT),
        )
        self.state.search["random_state"] = world.setup["seed"]
        self._world, self._timeline = world, timeline
        self._outdated: dict[range | None, bool] = {}  # For each search: must another follow?
        # Here the route search is a computation of its own, after the award.
        self._searches_routes, world.setup["route_search"] = (
            bool(world.setup["route_search"]),
            False,
        )

    def improve(self, vehicles: range, allowance: Any) -> None:
        """Search for better routes. If a search for them is under way, another follows it."""
        self._in_turn(vehicles, vehicles, lambda: self._solve(vehicles, (), allowance))

    def place(self, orders: Sequence[int], then: Callable[[], None]) -> None:
        """Insert new orders, each where it costs the fleet least, the most urgent first."""
        fleet = range(len(self.state.statuses))
        fresh = sorted(orders, key=lambda order: self._world.stops["close"][2 * order])

        def adopt(plan: Routes) -> None:
            self._adopt(fleet, plan, set(fresh))
            orders = self._world.orders
            orders["declined"][fresh] = orders["owner"][fresh] == NOBODY
            then()

        self._timeline.compute(lambda: self._solve(fleet, fresh, budget(searches=False)), adopt)

    def replan(self, program: Any) -> None:
        """Run the policy's own search. If one is under way, another follows it."""
        world, fleet = self._world, range(len(self.state.statuses))

        def search() -> Routes:
            world.setup["route_search"] = self._searches_routes
            entries.search_fleet(world, program)
            world.setup["route_search"] = False
            return self._changed(fleet, _free_stops(world.plans, fleet))

        self._in_turn(None, fleet, search)

    def _in_turn(self, key: range | None, vehicles: range, find: Callable[[], Routes]) -> None:
        if key in self._outdated:
            self._outdated[key] = True
            return
        self._outdated[key] = False

        def search() -> Routes:
            self._outdated[key] = False
            return find()

        def adopt(plan: Routes) -> None:
            declined = np.flatnonzero(self._world.orders["declined"])
            self._adopt(vehicles, plan, set(declined.tolist()))
            if self._outdated.pop(key):
                self._in_turn(key, vehicles, find)

        self._timeline.compute(search, adopt)

    def _solve(self, vehicles: range, fresh: Sequence[int], allowance: Any) -> Routes:
        """The routes that the solver would change."""
        state, best = self.state, 2 * len(self.state.statuses)
        state.waiting[: len(fresh)] = fresh
        entries.solve(self._world, state, vehicles.start, vehicles.stop, len(fresh), allowance)
        found = _free_stops(state, range(best + vehicles.start, best + vehicles.stop))
        return self._changed(vehicles, found)

    def _changed(self, vehicles: range, found: list[list[int]]) -> Routes:
        real = _free_stops(self._world, vehicles)
        return {
            index: new for index, new, old in zip(vehicles, found, real, strict=True) if new != old
        }

    def _adopt(self, vehicles: range, plan: Routes, fresh: Collection[int]) -> None:
        if not plan:
            return
        entries.advance_fleet(self._world, vehicles.start, vehicles.stop)
        real = dict(zip(vehicles, _free_stops(self._world, vehicles), strict=True))
        present = {index: real[index] for index in plan}
        for index, (kept, others) in reconcile(plan, present, fresh).items():
            if not self._set_route(index, kept, others):  # It took on a load meanwhile.
                self._set_route(index, *unloading_first(kept + others))

    def _set_route(self, index: int, planned: list[int], others: list[int]) -> bool:
        stops = np.array(planned + others, np.int64)
        return entries.set_route(self._world, index, stops, len(planned))


def _free_stops(holder: World | Plans | solver_state.SolverState, rows: range) -> list[list[int]]:
    vehicles = holder.vehicles[rows.start : rows.stop]
    firsts, lengths = vehicles["first_free"].tolist(), vehicles["length"].tolist()
    stops = holder.routes["stop"][rows.start : rows.stop, : max(lengths) + 1].tolist()
    return [
        row[first : length + 1] for row, first, length in zip(stops, firsts, lengths, strict=True)
    ]
