"""The fleet model in plain, slow Python: every route is planned from scratch, by brute force.

It shares no code with the kernel, and serves as the baseline of the speed benchmark too.
"""

import math
from dataclasses import dataclass, field

from dataset_gen import Stop
from gphh import Rules

MINUTE = 60_000


def tree(heuristic):
    """Nested lists from the Lisp form."""
    stack = [[]]
    for token in str(heuristic).replace("(", "( ").replace(")", " )").split():
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(token)
    return stack[0][0]


def rank(bid):
    return (1, 0, 0) if math.isnan(bid) else (0, bid, math.copysign(1, bid))


def evaluate(node, terminals):
    if isinstance(node, str):
        return terminals[node] if node in terminals else float(node)
    name, a, b, c, d = [node[0], *(evaluate(child, terminals) for child in node[1:]), 0, 0, 0][:5]
    if name in ("min", "max"):
        return (
            math.nan if math.isnan(a) or math.isnan(b) else sorted((a, b), key=rank)[name == "max"]
        )
    if name == "pow":
        try:
            result = math.pow(a, b)
        except (OverflowError, ValueError):
            result = math.nan
        return result if math.isfinite(result) else 1.0
    if name == "/":
        return a / b if b != 0 else 1.0
    return {"+": a + b, "-": a - b, "x": a * b, "neg": -a, "if4": c if a < b else d}[name]


@dataclass
class Vehicle:
    kind: tuple  # The scenario's description of it.
    place: tuple
    route: list = field(default_factory=list)  # Stop 2k is order k's pickup, 2k + 1 its delivery.
    service_end: float | None = None
    bound_until: float = 0  # With a matrix, it cannot turn: when it gets to `place`.
    under_way: bool = False
    home_at: float = 0
    won: list = field(default_factory=list)
    last_win: float = 0
    reconsider_at: float = math.inf
    goal: Stop | None = None  # Where it is on its way to wait.
    idle_at: float = 0


class Oracle:
    def __init__(self, heuristic, scenario, rules=None, seed=0):
        self.tree, self.scenario, self.rules = tree(heuristic), scenario, rules or Rules()
        self.stops = [stop for order in scenario.orders for stop in order[1:3]]
        self.vehicles = [
            Vehicle(kind, kind.start, bound_until=kind.shift[0]) for kind in scenario.all_vehicles()
        ]
        self.announced = [math.ceil(order.announce / 250) * 250 for order in scenario.orders]
        self.now = self.travel_time = self.tardiness = self.auctions = self.reauctions = 0
        self.known, self.last_auction, self.last_kept, self.random_state = 0, {}, {}, seed
        self.bids = []

    def drive(self, vehicle, a, b):
        if b[0] is None:
            return 0
        if matrix := self.scenario.travel_times:
            return matrix.between(a[:2], b[:2]) * self.scenario.speed / vehicle.kind.speed
        return math.hypot(a[0] - b[0], a[1] - b[1]) * 3_600_000 / vehicle.kind.speed

    def depot(self, vehicle):
        return Stop(*vehicle.kind.end or (None, None), 0, vehicle.kind.shift[1], 0)

    def fits(self, vehicle, route):
        loads = [self.scenario.orders[stop // 2].load * (-1) ** stop for stop in route]
        on_board = (-sum(loads[k:]) for k in range(len(loads)))
        return (
            vehicle.kind.capacity == math.inf or max(on_board, default=0) <= vehicle.kind.capacity
        )

    def late(self, stop, start):
        return max(0, start + stop.service * (self.rules.lateness_at == "end") - stop.close)

    def planned(self, index, start):
        """What a plan counts as a stop's tardiness, and charges for haste."""
        haste = self.rules.delivery_haste if index % 2 else self.rules.pickup_haste
        return self.late(self.stops[index], start), haste * (start - self.stops[index].open)

    def departure(self, vehicle, clock):
        """When a vehicle that stands ready with a route may leave."""
        return clock

    def plan(self, vehicle, route):
        """The cost's parts, the charge for haste, and the start at each stop and the depot."""
        clock, place = max(self.now, vehicle.bound_until), vehicle.place
        travel, tardiness, haste, starts = 0, 0, 0, []
        for position, index in enumerate(route):
            stop = self.stops[index]
            if position == 0 and vehicle.service_end is not None:
                starts.append(max(self.now, vehicle.service_end - stop.service))
                clock = vehicle.service_end
                continue
            travel += self.drive(vehicle, place, stop)
            start = max(clock + math.ceil(self.drive(vehicle, place, stop)), stop.open)
            starts.append(start)
            late, charge = self.planned(index, start)
            tardiness, haste = tardiness + late, haste + charge
            clock, place = start + stop.service, stop
        starts.append(clock + math.ceil(self.drive(vehicle, place, self.depot(vehicle))))
        weight, over_time = self.rules.lateness_weight, max(0, starts[-1] - vehicle.kind.shift[1])
        travel += self.drive(vehicle, place, self.depot(vehicle))
        return (travel, weight * tardiness, weight * over_time, haste), starts

    def cost(self, vehicle, route):
        return sum(self.plan(vehicle, route)[0])

    def insert(self, vehicle, route, order):
        best, lowest = None, math.inf
        for i in range(vehicle.service_end is not None, len(route) + 1):
            for j in range(i, len(route) + 1):
                new = [*route[:i], 2 * order, *route[i:j], 2 * order + 1, *route[j:]]
                if (cost := self.cost(vehicle, new)) < lowest - 1e-6 and self.fits(vehicle, new):
                    best, lowest = new, cost
        return best

    def flexibility(self, vehicle, route):
        starts = self.plan(vehicle, route)[1]
        stops = [*(self.stops[index] for index in route), self.depot(vehicle)]
        latest = max(vehicle.kind.shift[1], starts[-1])
        total = latest - starts[-1]
        for k in reversed(range(len(route))):
            leave_by = latest - math.ceil(self.drive(vehicle, stops[k], stops[k + 1]))
            latest = max(starts[k], min(stops[k + 1].close, leave_by - stops[k].service))
            total += latest - starts[k]
        return total

    def terminals(self, vehicle, route, order):
        pickup, delivery = self.scenario.orders[order][1:3]
        new, stops = self.insert(vehicle, route, order), [self.stops[index] for index in route]
        before, after = self.plan(vehicle, route)[0], self.plan(vehicle, new)[0]
        parts = [(b - a) / MINUTE for a, b in zip(before, after, strict=True)]
        reach = [
            self.drive(vehicle, stop, end) / MINUTE for stop in stops for end in (pickup, delivery)
        ]
        kilometres = sum(math.dist(vehicle.place, stop[:2]) for stop in stops)
        busy = (vehicle.service_end or max(self.now, vehicle.bound_until)) + sum(
            stop.service for stop in stops
        )
        flexibility = self.flexibility(vehicle, new) - self.flexibility(vehicle, route)
        return {
            "insertioncost": sum(parts),
            "insertiontraveltime": parts[0],
            "insertiontardiness": parts[1],
            "insertionovertime": parts[2],
            "insertionflexibility": float(flexibility),
            "ado": sum(reach) / len(reach) if reach else math.nan,
            "mido": min(reach, default=math.inf),
            "mado": max(reach, default=-math.inf),
            "pickupurgency": float(pickup.close - self.now),
            "deliveryurgency": float(delivery.close - self.now),
            "timeleft": (vehicle.kind.shift[1] - self.now) / MINUTE,
            "slack": (vehicle.kind.shift[1] - busy - kilometres / 3000) / MINUTE,
            "routelength": float(len(route)),
        }

    def bid(self, vehicle, order):
        route = [stop for stop in vehicle.route if stop // 2 != order]
        return evaluate(self.tree, self.terminals(vehicle, route, order))

    def move(self, vehicle, until):
        clock = max(self.now, vehicle.bound_until)
        while True:
            if vehicle.service_end is not None:
                if vehicle.service_end > until:
                    return
                clock, vehicle.service_end, vehicle.under_way = vehicle.service_end, None, False
                vehicle.route.pop(0)
                vehicle.home_at, vehicle.idle_at = clock, clock + 250
            stop = self.stops[vehicle.route[0]] if vehicle.route else self.depot(vehicle)
            drive = self.drive(vehicle, vehicle.place, stop)
            if not vehicle.under_way:
                due = stop.open if vehicle.route else vehicle.kind.shift[1]
                clock = max(self.departure(vehicle, clock), due - math.ceil(drive))
            start = max(clock + math.ceil(drive), stop.open)
            is_served = bool(vehicle.route) and (start < until or start + stop.service <= until)
            if clock >= until and not is_served:
                return
            if not drive and not vehicle.route:
                return
            driven = min(drive, until - clock)
            if self.scenario.travel_times:  # A leg that is begun is as good as driven.
                driven, is_served = drive, bool(vehicle.route)
                vehicle.bound_until = 0 if is_served else start
            share = driven / drive if drive else 1
            (x, y), self.travel_time = vehicle.place, self.travel_time + driven
            vehicle.place = (x + share * (stop.x - x), y + share * (stop.y - y))
            vehicle.place = stop[:2] if share == 1 else vehicle.place
            vehicle.under_way = bool(vehicle.route)
            if driven:
                vehicle.home_at = clock + math.ceil(driven)
            if not is_served:
                return
            vehicle.service_end = start + stop.service
            self.tardiness += self.late(stop, start)

    def advance(self, until):
        for vehicle in self.vehicles:
            self.move(vehicle, until)
        self.now = until

    def draw(self, choices):
        bits = self.random_state = (self.random_state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        return (bits ^ bits >> 31) % choices

    def is_able(self, vehicle, order):
        return True

    def declines(self, order, bids):
        return False

    def is_on_offer(self, order):
        """Whether an order that nobody has taken is offered again."""
        return False

    def auction(self, order, owner=None):
        self.auctions, self.reauctions = self.auctions + 1, self.reauctions + (owner is not None)
        self.last_auction[order] = self.now
        load = self.scenario.orders[order].load
        able = [each for each in self.vehicles if load <= each.kind.capacity]
        cut_off = min(self.now, max(each.kind.shift[1] for each in able))
        bidders = [each for each in able if each.kind.shift[1] >= cut_off or each is owner]
        bidders = [each for each in bidders if each is owner or self.is_able(each, order)]
        bids = [self.bid(vehicle, order) for vehicle in bidders]
        self.bids += bids
        if owner is None and self.declines(order, bids):
            return
        lowest = min(map(rank, bids))
        tied = [each for each, bid in zip(bidders, bids, strict=True) if rank(bid) == lowest]
        if any(each is owner for each in tied):
            self.last_kept[order] = self.now
            return
        winner = tied[self.draw(len(tied))] if len(tied) > 1 else tied[0]
        if owner is not None:
            owner.route = [stop for stop in owner.route if stop // 2 != order]
            owner.won.remove(order)
            owner.under_way &= bool(owner.route)
            owner.idle_at = max(self.now, owner.bound_until) + 250
        winner.route = self.insert(winner, winner.route, order)
        winner.won.append(order)
        winner.last_win, winner.goal = self.now, None
        self.last_kept.pop(order, None)
        for vehicle in self.vehicles if self.rules.reauctions != "off" else ():
            neglected = (
                self.rules.reauctions == "paper" and self.now - vehicle.last_win > 5 * MINUTE
            )
            if vehicle is winner or (neglected and owner is None):
                vehicle.reconsider_at = self.now + 250

    def waiting(self, vehicle):
        """The orders whose pickup has not begun, the earliest won first."""
        free = vehicle.route[vehicle.service_end is not None :]
        return [order for order in vehicle.won if 2 * order in free]

    def reconsider(self, vehicle):
        vehicle.reconsider_at = math.inf
        newest = [order for order in vehicle.won if 2 * order in vehicle.route][-1:]
        chosen, highest = None, 0
        for order in self.waiting(vehicle):
            recent = (
                self.rules.reauctions == "paper" or self.now - self.last_auction[order] <= MINUTE
            )
            if recent and order not in newest and (value := self.bid(vehicle, order)) > highest:
                chosen, highest = order, value
        if chosen is not None and self.now - self.last_kept.get(chosen, -math.inf) > MINUTE:
            self.auction(chosen, vehicle)

    def sweep(self):
        for order in range(self.known):
            owners = [each for each in self.vehicles if order in self.waiting(each)]
            if owners or self.is_on_offer(order):
                self.auction(order, *owners)

    def announce(self):
        self.known += 1
        self.auction(self.known - 1)

    def next_event(self, moment):
        return moment

    def run(self):
        """The whole day, without a cut: travel time, tardiness and over time, in minutes."""
        period = round(self.rules.offer_every * MINUTE) or math.inf
        sweep_at = period
        while True:
            vehicle = min(self.vehicles, key=lambda each: each.reconsider_at)
            announce_at = [*self.announced, math.inf][self.known]
            waits = any(map(self.waiting, self.vehicles))
            if announce_at == math.inf and not (
                waits or any(map(self.is_on_offer, range(self.known)))
            ):
                sweep_at = math.inf
            self.advance(self.next_event(min(vehicle.reconsider_at, announce_at, sweep_at)))
            if self.now == math.inf:
                break
            if self.now == vehicle.reconsider_at:
                self.reconsider(vehicle)
            elif self.now == announce_at:
                self.announce()
            elif self.now == sweep_at:
                self.sweep()
                sweep_at += period
        over_time = sum(max(0, each.home_at - each.kind.shift[1]) for each in self.vehicles)
        return self.travel_time / MINUTE, self.tardiness / MINUTE, over_time / MINUTE
