"""One planner for the whole fleet."""

import math

from gphh.fleet.kernel.world import World
from gphh.fleet.policy import Policy
from gphh.fleet.realtime.planner import Planner, budget
from gphh.fleet.realtime.timeline import Action


class Central:
    """Inserts each new order at once, so that no vehicle waits for the search that follows."""

    def __init__(self, world: World, planner: Planner, policy: Policy) -> None:
        assert policy.solver is not None
        self._world, self._planner = world, planner
        self._budget = budget(policy.solver.steps, policy.solver.milliseconds)
        self._searches = (
            policy.solver.steps or policy.solver.milliseconds or policy.rules.route_search
        )
        self._unplaced: list[int] = []
        self._is_placing = False

    def next_news(self) -> tuple[float, Action]:
        orders, announced = self._world.orders, self._world.progress["announced"]
        moment = orders["auction_at"][announced] if announced < len(orders) else math.inf
        return moment, self._announce

    def _announce(self) -> None:
        moment = self.next_news()[0]
        while self.next_news()[0] == moment:  # Orders that come together are planned together.
            self._unplaced.append(int(self._world.progress["announced"]))
            self._world.progress["announced"] += 1
        if not self._is_placing:
            self._place()

    def _place(self) -> None:
        orders, self._unplaced, self._is_placing = self._unplaced, [], True
        self._planner.place(orders, self._placed)

    def _placed(self) -> None:
        self._is_placing = False
        if self._unplaced:
            self._place()
        elif self._searches:
            self._planner.improve(range(len(self._world.vehicles) - 1), self._budget)
