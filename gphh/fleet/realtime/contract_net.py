"""The contract net, with auctions that overlap while their bids are computed."""

import math
from functools import partial
from typing import Any

import numpy as np

from gphh.fleet.conditions import RealTime
from gphh.fleet.kernel import entries, timed_auction
from gphh.fleet.kernel.world import NOBODY, World
from gphh.fleet.policy import Policy
from gphh.fleet.realtime.planner import Planner, budget
from gphh.fleet.realtime.timeline import Action, Timeline

# From the paper: how long an auction may last (ms), and how much more a vehicle's own route gets of
# the solver than a bid does.
_DEADLINE, _SOLVER_DEADLINE = 5_000, 10_000
_OWN_ROUTE_FACTOR = 5


class ContractNet:
    def __init__(
        self,
        world: World,
        timeline: Timeline,
        planner: Planner,
        program: Any,
        policy: Policy,
        options: RealTime,
    ) -> None:
        self.world, self.timeline, self._planner, self._program = world, timeline, planner, program
        solver = policy.solver
        steps, milliseconds = (solver.steps, solver.milliseconds) if solver else (0, 0.0)
        self._route_budget = budget(_OWN_ROUTE_FACTOR * steps, _OWN_ROUTE_FACTOR * milliseconds)
        self._searches = policy.rules.route_search or solver is not None
        self._deadline = _SOLVER_DEADLINE if solver else _DEADLINE
        latency = math.nan if options.latency is None else options.latency
        timing = np.array([(latency, options.bid_delay, bool(solver), 0)], timed_auction.TIMING)[0]
        self.bid_times = np.zeros(len(world.stops), timed_auction.BID_TIMES)
        self.compute_bids = partial(
            timed_auction.compute_bids,
            *(world, planner.state, program, budget(steps, milliseconds), timing),
            *(timeline.slots, self.bid_times),
        )
        self._on_offer: set[int] = set()
        self._is_sweeping = False
        self._owners, self._auction_at = world.orders["owner"], world.orders["auction_at"]
        self._reconsider_at = world.vehicles["reconsider_at"][:-1]

    def next_news(self) -> tuple[float, Action]:
        """The next thing that comes of itself, in the fast simulator's order."""
        progress, vehicle = self.world.progress, int(self._reconsider_at.argmin())
        order = int(progress["announced"])
        offer_at = self._reconsider_at[vehicle]
        announce_at = self._auction_at[order] if order < len(self._auction_at) else math.inf
        sweep_at = math.inf if self._is_sweeping else progress["sweep_at"]
        if progress["idle_at"] <= min(offer_at, announce_at, sweep_at):
            return progress["idle_at"], partial(entries.reposition, self.world)
        if offer_at <= announce_at and offer_at <= sweep_at:
            return offer_at, partial(self._reconsider, vehicle)
        if announce_at <= sweep_at:
            return announce_at, partial(self._announce, order)
        return sweep_at, self._sweep

    def _announce(self, order: int) -> None:
        entries.announce(self.world)
        replans = self.world.setup["replan_steps"]
        then = partial(self._planner.replan, self._program) if replans else _nothing
        self._open(order, NOBODY, math.nan, then)

    def _reconsider(self, vehicle: int) -> None:
        def offer(choice: tuple[int, int, float]) -> None:
            self._offer(*choice, _nothing)

        self._reconsider_at[vehicle] = math.inf
        self.timeline.compute(partial(self._choose, vehicle), offer)

    def _sweep(self) -> None:
        """Offer the next waiting order. Each auction of a sweep waits for the one before."""

        def offer(choice: tuple[int, int, float]) -> None:
            self._is_sweeping = choice[0] != NOBODY
            if self._is_sweeping:
                self._offer(*choice, partial(self._seek_partner, choice[0]))

        self._is_sweeping = True
        self.timeline.compute(partial(self._choose, NOBODY), offer)

    def _seek_partner(self, order: int) -> None:
        def exchange(other: int) -> None:
            if other != NOBODY and self._can_move(order) and self._can_move(other):
                owners = int(self._owners[order]), int(self._owners[other])
                if owners[0] != owners[1]:
                    entries.exchange_orders(self.world, order, other)
                    self._search(*owners)
            self._sweep()

        if self.world.setup["exchanges"]:
            choose = partial(entries.choose_partner, self.world, self._program, order)
            self.timeline.compute(choose, exchange)
        else:
            self._sweep()

    def _choose(self, vehicle: int) -> tuple[int, int, float]:
        order, bid = entries.next_offer(self.world, self._program, vehicle)
        return order, int(self._owners[order]), bid

    def _offer(self, order: int, owner: int, bid: float, then: Action) -> None:
        """Auction an order again, unless it has been picked up or has moved since it was chosen."""
        is_free = owner == NOBODY and order not in self._on_offer
        if order != NOBODY and self._owners[order] == owner and (is_free or self._can_move(order)):
            self._open(order, owner, bid, then)
        else:
            then()

    def _can_move(self, order: int) -> bool:
        return order not in self._on_offer and entries.still_waits(self.world, order)

    def _open(self, order: int, owner: int, bid: float, then: Action) -> None:
        def closed(winner: int) -> None:
            self._on_offer.remove(order)
            if winner != owner:
                self._search(*{owner, winner} - {NOBODY})
            then()

        self._on_offer.add(order)
        self.timeline.queue.append(_Auction(self, order, owner, bid, self._deadline, closed))

    def _search(self, *vehicles: int) -> None:
        for index in vehicles if self._searches else ():
            self._planner.improve(range(index, index + 1), self._route_budget)


class _Auction:
    """An auction, from when it opens until it closes. As work, it computes its bids."""

    def __init__(
        self, net: ContractNet, order: int, owner: int, bid: float, lasts: float, closed: Any
    ) -> None:
        self._net, self._closed = net, closed
        self._state = np.zeros(1, timed_auction.AUCTION)[0]
        self._state["order"], self._state["owner"] = order, owner
        self._state["deadline"] = net.timeline.now + lasts
        self._bids = np.zeros(len(net.world.vehicles) - 1, timed_auction.BID)
        self._is_open, self._closes_at = True, math.inf
        timed_auction.begin_auction(net.world, self._state, self._bids, bid)

    def run(self, start: float, until: float) -> bool:
        if self._is_open:
            self._net.compute_bids(self._state, self._bids, start, float(until))
            if self._state["closes_at"] < self._closes_at:  # More bids only bring it forward.
                self._closes_at = float(self._state["closes_at"])
                self._net.timeline.at(self._closes_at, self._close)
        return not self._is_open or bool(self._state["bids"] == len(self._bids))

    def _close(self) -> None:
        if self._is_open:
            self._is_open = False
            world, slots = self._net.world, self._net.timeline.slots
            self._closed(timed_auction.close_auction(world, self._state, self._bids, slots))


def _nothing() -> None:
    pass
