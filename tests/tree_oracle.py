"""The oracle for a policy's further trees, from their description in docs/policy.md."""

import math
from statistics import fmean

from dataset_gen import Stop
from tests.oracle import MINUTE, Oracle, evaluate, tree


def share(part, rest):
    return part / (part + rest)


class TreeOracle(Oracle):
    """Idle vehicles move only on a plane."""

    def __init__(self, policy, scenario, seed=0):
        super().__init__(policy.heuristic, scenario, policy.rules, seed)
        self.trees = {name: tree(each) for name, each in policy.trees.items()}
        self.hastes, self.margins, self.holds = {}, {}, {}
        self.trips, self.jobs, self.urgencies = [], [], []
        self.load = 0.0
        self.first_shift = min(each.kind.shift[0] for each in self.vehicles)
        self.last_shift = max(each.kind.shift[1] for each in self.vehicles)
        for vehicle in self.vehicles:
            vehicle.idle_at = vehicle.kind.shift[0] + 250

    def usual_drive(self, a, b):
        if b[0] is None:
            return 0
        if matrix := self.scenario.travel_times:
            return matrix.between(a[:2], b[:2])
        return math.dist(a[:2], b[:2]) * 3_600_000 / self.scenario.speed

    def daytime(self, moment):
        return min(max((moment - self.first_shift) / (self.last_shift - self.first_shift), 0), 1)

    def nearness(self, a, b):
        return max(1 - self.usual_drive(a, b) / (fmean(self.trips) / 2), 0)

    def recent(self):
        return self.stops[: 2 * self.known : 2][-32:]

    def pickups_from(self, place):
        """The demand, and the mean drive to the recent pickups in usual trips."""
        drives = fmean(self.usual_drive(place, each) for each in self.recent())
        near = fmean(self.nearness(place, each) for each in self.recent())
        return near, drives / fmean(self.trips)

    def faded_load(self, order):
        return self.load * share(2 * fmean(self.jobs), self.now - self.announced[order])

    def value(self, name, terminals, low, high):
        found = evaluate(self.trees.get(name, "0"), terminals)
        return 0 if math.isnan(found) else min(max(found, low), high)

    def announce(self):
        order, now = self.known, self.now
        self.known += 1
        pickup, delivery = self.stops[2 * order : 2 * order + 2]
        trip = self.usual_drive(pickup, delivery)
        self.trips.append(max(trip, 1000))
        self.jobs.append(self.trips[-1] + pickup.service + delivery.service)
        job, first = fmean(self.jobs), max(now, pickup.open)
        starts = first, max(first + pickup.service + trip, delivery.open)
        closes = [min(stop.close, self.last_shift) for stop in (pickup, delivery)]
        windows = [max(close - start, 0) for close, start in zip(closes, starts, strict=True)]
        spares = max(min(windows[0], closes[1] - first - pickup.service - trip), 0), windows[1]
        self.urgencies.append(share(job, spares[0]))
        self.load = self.faded_load(max(order - 1, 0)) + self.jobs[-1] / (2 * job)
        working = [each for each in self.vehicles if each.under_way]
        self.on_duty = max(
            sum(
                each.under_way or each.kind.shift[0] <= now < each.kind.shift[1]
                for each in self.vehicles
            ),
            1,
        )
        for side, stop in enumerate((pickup, delivery)):
            demand, remoteness = self.pickups_from(stop)
            terminals = {
                "pickup": 1.0 - side,
                "delivery": 1.0 * side,
                "daytime": self.daytime(now),
                "opentime": self.daytime(starts[side]),
                "duetime": self.daytime(stop.close),
                "tightness": share(job, windows[side]),
                "urgency": self.urgencies[-1],
                "lead": share(starts[side] - now, job),
                "trip": share(trip, fmean(self.trips)),
                "busy": len(working) / self.on_duty,
                "workload": share(self.load, self.on_duty),
                "demand": demand,
                "remoteness": share(remoteness, 1),
                "handling": 1 - fmean(self.trips) / job,
            }
            index = 2 * order + side
            haste = self.rules.delivery_haste if side else self.rules.pickup_haste
            self.hastes[index] = haste + self.value("haste", terminals, -haste, 5)
            self.margins[index] = round(self.value("margin", terminals, -1, 1) * windows[side])
            hold = self.value("hold", terminals, 0, 1) * spares[side]
            self.holds[index] = round(starts[side] + hold) if hold else 0
        self.auction(order)

    def planned(self, index, start):
        stop = self.stops[index]
        return self.late(stop, start + self.margins[index]), self.hastes[index] * (
            start - stop.open
        )

    def departure(self, vehicle, clock):
        """The last millisecond that starts no stop past its hold, and makes nothing later."""
        if not vehicle.route or "hold" not in self.trees:
            return clock

        def outcome(leave):
            now, self.now = self.now, leave
            parts, starts = self.plan(vehicle, vehicle.route)
            self.now = now
            return parts[1:3], starts

        lateness, starts = outcome(clock)
        limits = [
            max(self.holds[k], start) for k, start in zip(vehicle.route, starts, strict=False)
        ]
        low, high = int(clock), int(max(limits)) + 1
        while high - low > 1:
            middle = (low + high) // 2
            late, later = outcome(middle)
            is_fine = late == lateness and all(
                map(float.__le__, map(float, later), map(float, limits))
            )
            low, high = (middle, high) if is_fine else (low, middle)
        return low

    def move(self, vehicle, until):
        if vehicle.goal is None:
            super().move(vehicle, until)
            return
        drive, (x, y) = self.drive(vehicle, vehicle.place, vehicle.goal), vehicle.place
        driven = min(drive, until - self.now)
        part = driven / drive if drive else 1
        vehicle.place = x + part * (vehicle.goal.x - x), y + part * (vehicle.goal.y - y)
        self.travel_time += driven
        if part == 1:
            vehicle.place, vehicle.goal = vehicle.goal[:2], None
            now, self.now = self.now, self.now + math.ceil(drive)
            super().move(vehicle, until)
            self.now = now

    def next_event(self, moment):
        """Idle vehicles choose before anything else happens."""
        while "idle" in self.trees:
            soonest = min(map(self.idle_from, self.vehicles))
            if soonest > moment or soonest == math.inf:
                break
            self.advance(soonest)
            for vehicle in self.vehicles:
                if not vehicle.route and vehicle.idle_at <= self.now:
                    self.choose_place(vehicle)
        return moment

    def idle_from(self, vehicle):
        """At the earliest."""
        if not vehicle.route:
            return vehicle.idle_at
        if len(vehicle.route) == 1 and vehicle.service_end is not None:
            return vehicle.service_end + 250
        return (
            self.plan(vehicle, vehicle.route)[1][-2] + self.stops[vehicle.route[-1]].service + 250
        )

    def choose_place(self, vehicle):
        home, here, end = self.depot(vehicle), vehicle.place, vehicle.kind.shift[1]
        vehicle.idle_at = math.inf
        if self.now + math.ceil(self.drive(vehicle, here, home)) >= end:
            return
        vehicle.idle_at = self.now + 3 * MINUTE
        if not self.known:
            return
        latest = [self.stops[2 * max(self.known - back, 0)][:2] for back in range(1, 7)]
        middle = tuple(fmean(stop[axis] for stop in self.recent()) for axis in (0, 1))
        places = [*latest, middle]
        halves = [((here[0] + x) / 2, (here[1] + y) / 2) for x, y in places]
        best, lowest = None, self.rating(vehicle, here)
        for place in (vehicle.kind.start, *places, *halves):
            drive = math.ceil(self.drive(vehicle, here, place))
            in_time = self.now + drive + math.ceil(self.drive(vehicle, place, home)) <= end
            if (rating := self.rating(vehicle, place)) < lowest - 1e-9 and in_time:
                best, lowest = place, rating
        if best:
            vehicle.goal = Stop(*best, 0, 0, 0)
            vehicle.idle_at += math.ceil(self.drive(vehicle, here, best))

    def rating(self, vehicle, place):
        demand, to_pickups = self.pickups_from(place)
        load, trip = self.faded_load(self.known - 1), fmean(self.trips)
        rivals = sum(
            self.nearness(each.goal or each.place, place)
            for each in self.vehicles
            if each is not vehicle and not each.route
            if each.kind.shift[0] - fmean(self.jobs) < self.now < each.kind.shift[1]
        )
        terminals = {
            "drive": self.usual_drive(vehicle.place, place) / trip,
            "topickups": to_pickups,
            "tohome": self.usual_drive(place, self.depot(vehicle)) / trip,
            "demand": demand,
            "shortage": share(demand * load, 1 + rivals),
            "daytime": self.daytime(self.now),
            "urgency": fmean(self.urgencies),
            "workload": share(load, self.on_duty),
        }
        return evaluate(self.trees["idle"], terminals)
