"""The oracle for objectives and the optional rules, from their description in docs/objectives.md.

The objective must have a price for driving and for tardiness.
"""

import math
from collections import Counter
from typing import NamedTuple

from tests.oracle import MINUTE, Oracle


class Visit(NamedTuple):
    stops: list
    drive: float
    start: float
    end: float


class RuleOracle(Oracle):
    def __init__(self, heuristic, scenario, rules, seed=0):
        super().__init__(heuristic, scenario, rules, seed)
        self.goal = rules.objective
        self.unit = self.goal.travel_time + self.goal.kilometres * scenario.speed / 60
        self.turns = rules.diversion and not scenario.travel_times
        self.share = {"start": 0, "middle": 0.5, "end": 1}[rules.lateness_at]
        self.lead = 0.5 * (rules.lateness_at == "middle")
        self.sums, self.loaded_at, self.declined = Counter(), {}, set()
        self.drives = {}
        for vehicle in self.vehicles:
            vehicle.visit, vehicle.is_used = None, False

    def whole(self, time):
        return math.ceil(round(time / MINUTE, 9)) * MINUTE if self.rules.whole_minutes else time

    def drive(self, vehicle, a, b):
        if (key := (vehicle.kind.speed, a, b)) not in self.drives:
            self.drives[key] = self.whole(super().drive(vehicle, a, b))
        return self.drives[key]

    def opens(self, index):
        return self.stops[index].open - self.lead * self.stops[index].service

    def fixed(self, vehicle):
        """How many stops at the front of its route may not change."""
        if vehicle.visit:
            return len(vehicle.visit.stops)
        return int(vehicle.under_way and not self.turns)

    def visits(self, vehicle, route, now):
        """Those that have yet to begin, and last the depot's."""
        clock, place, found = self.whole(max(now, vehicle.bound_until)), vehicle.place, []
        if vehicle.visit:
            clock, route = vehicle.visit.end, route[len(vehicle.visit.stops) :]
        for index in route:
            stop, last = self.stops[index], found[-1] if found else None
            if last and self.joins(index, last):
                start = max(last.start, self.opens(index))
                end = start + max(last.end - last.start, stop.service)
                found[-1] = Visit([*last.stops, index], last.drive, start, end)
            else:
                drive = self.drive(vehicle, place, stop)
                start = max(clock + math.ceil(drive), self.opens(index))
                found.append(Visit([index], drive, start, start + stop.service))
            clock, place = found[-1].end, stop
        drive = self.drive(vehicle, place, self.depot(vehicle))
        return [*found, Visit([], drive, clock + math.ceil(drive), clock + math.ceil(drive))]

    def joins(self, index, visit):
        first = visit.stops[0]
        return (
            self.rules.loading == "once"
            and index % 2 == first % 2 == 0
            and self.stops[index][:2] == self.stops[first][:2]
            and (self.rules.bundles or self.opens(index) <= visit.end)
        )

    def lateness(self, index, visit):
        return max(
            visit.start + self.share * (visit.end - visit.start) - self.stops[index].close, 0
        )

    def plan(self, vehicle, route):
        """Travel time, and in milliseconds of driving: lateness, over time and all the rest."""
        goal, rules, visits = self.goal, self.rules, self.visits(vehicle, route, self.now)
        weight, travel = rules.lateness_weight / self.unit, sum(each.drive for each in visits)
        rest = travel * (goal.travel_time + goal.kilometres * vehicle.kind.speed / 60) / self.unit
        rest += goal.vehicles_used * MINUTE / self.unit * (bool(route) and not vehicle.is_used)
        late = 0
        for visit, index in ((each, stop) for each in visits for stop in each.stops):
            if minutes := self.lateness(index, visit):
                late += weight * (goal.tardiness * minutes + goal.late_stops * MINUTE)
            waited = visit.start - self.opens(index)
            if index % 2:
                rest += (rules.delivery_haste + weight * goal.order_to_door) * waited
                rest += weight * goal.on_board * visit.start
            else:
                rest += rules.pickup_haste * waited - weight * goal.on_board * visit.end
        over_time = weight * goal.over_time * max(visits[-1].end - vehicle.kind.shift[1], 0)
        return (travel, late, over_time, rest - travel), None

    def is_allowed(self, vehicle, route):
        aboard = sum(index % 2 and index - 1 not in route for index in route)
        aboard += sum(
            index % 2 == 0 for index in route[: self.fixed(vehicle) * bool(vehicle.visit)]
        )
        aboard -= bool(vehicle.visit and vehicle.visit.stops[0] % 2)
        for stops, _, start, end in self.visits(vehicle, route, self.now)[:-1]:
            is_late = start + self.lead * (end - start) > vehicle.kind.shift[1]
            if stops[0] % 2 == 0 and (
                (self.rules.bundles and aboard) or (is_late and not self.rules.pickups_after_shift)
            ):
                return False
            aboard += -1 if stops[0] % 2 else len(stops)
        return self.fits(vehicle, route)

    def insertions(self, vehicle, route, order):
        inner = {i for each in self.visits(vehicle, route, self.now) for i in each.stops[1:]}
        gaps = [
            position
            for position in range(self.fixed(vehicle), len(route) + 1)
            if position == len(route) or route[position] not in inner
        ]
        for i, j in ((i, j) for i in gaps for j in gaps if i <= j):
            if self.rules.bundles and i < j and route[i] % 2 == 0:  # It joins a bundle at the end.
                continue
            yield [*route[:i], 2 * order, *route[i:j], 2 * order + 1, *route[j:]]

    def insert(self, vehicle, route, order):
        best, lowest = None, math.inf
        for new in self.insertions(vehicle, route, order):
            if (cost := self.cost(vehicle, new)) < lowest - 1e-4 and self.is_allowed(vehicle, new):
                best, lowest = new, cost
        return best

    def is_able(self, vehicle, order):
        routes = self.insertions(vehicle, vehicle.route, order)
        return any(self.is_allowed(vehicle, each) for each in routes)

    def declines(self, order, bids):
        price = self.rules.lateness_weight * self.goal.unserved / self.unit or math.inf
        is_declined = not any(bid <= price for bid in bids)
        (self.declined.add if is_declined else self.declined.discard)(order)
        return is_declined

    def is_on_offer(self, order):
        load = self.scenario.orders[order].load
        last = max(each.kind.shift[1] for each in self.vehicles if load <= each.kind.capacity)
        return order in self.declined and self.now <= min(self.stops[2 * order].close, last)

    def terminals(self, vehicle, route, order):
        before, after = (
            self.plan(vehicle, each)[0] for each in (route, self.insert(vehicle, route, order))
        )
        parts = [(b - a) / MINUTE for a, b in zip(before, after, strict=True)]
        names = ("insertiontraveltime", "insertiontardiness", "insertionovertime")
        return dict(zip(names, parts, strict=False), insertioncost=sum(parts))

    def waiting(self, vehicle):
        free = vehicle.route[self.fixed(vehicle) :]
        return [order for order in vehicle.won if 2 * order in free]

    def move(self, vehicle, until):
        clock = self.now
        while True:
            if vehicle.visit:
                if vehicle.visit.end > until:
                    return
                clock = vehicle.home_at = vehicle.visit.end
                del vehicle.route[: len(vehicle.visit.stops)]
                vehicle.visit, vehicle.under_way = None, False
            visit = self.visits(vehicle, vehicle.route, clock)[0]
            stop = self.stops[visit.stops[0]] if visit.stops else self.depot(vehicle)
            clock = self.whole(max(clock, vehicle.bound_until))
            if not vehicle.under_way:
                due = visit.start if visit.stops else vehicle.kind.shift[1]
                clock = max(clock, due - math.ceil(visit.drive))
            is_served = bool(visit.stops) and (visit.start < until or visit.end <= until)
            if (clock >= until and not is_served) or not (visit.drive or visit.stops):
                return
            self.set_off(vehicle, stop, visit.drive, clock, until)
            if not is_served:
                return
            self.serve(vehicle, visit)

    def set_off(self, vehicle, stop, drive, clock, until):
        driven = min(drive, until - clock) if self.turns else drive
        share, (x, y) = driven / drive if drive else 1, vehicle.place
        exact = drive if self.scenario.travel_times else super().drive(vehicle, (x, y), stop)
        self.travel_time += driven
        self.sums["kilometres"] += share * exact / 3_600_000 * vehicle.kind.speed
        vehicle.place = (x + share * (stop.x - x), y + share * (stop.y - y))
        vehicle.place, vehicle.under_way = (
            stop[:2] if share == 1 else vehicle.place,
            bool(vehicle.route),
        )
        if driven:
            vehicle.home_at = clock + math.ceil(driven)
            vehicle.bound_until = vehicle.bound_until if self.turns else vehicle.home_at

    def serve(self, vehicle, visit):
        self.sums["vehicles_used"] += not vehicle.is_used
        vehicle.visit, vehicle.is_used = visit, True
        for index in visit.stops:
            self.tardiness += self.lateness(index, visit)
            self.sums["late_stops"] += self.lateness(index, visit) > 0
            if index % 2 == 0:
                self.loaded_at[index // 2] = visit.end
                continue
            at_door = visit.start + self.share * (visit.end - visit.start)
            self.sums["order_to_door"] += (
                at_door - self.scenario.orders[index // 2].announce
            ) / MINUTE
            self.sums["on_board"] += (visit.start - self.loaded_at[index // 2]) / MINUTE

    def measures(self):
        parts = dict(zip(("travel_time", "tardiness", "over_time"), self.run(), strict=True))
        return {"late_stops": 0, **self.sums, **parts, "unserved": len(self.declined)}
