"""More days like a few real ones."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dataset_gen.files import InputError
from dataset_gen.model.limits import MAX_TIME
from dataset_gen.model.measures import Floats
from dataset_gen.model.scenario import Scenario, Stop, new_order, new_stop
from dataset_gen.synthetic.seeding import Stream, seeded

Times = NDArray[np.int64]

_GAPS_SHUFFLED = 12  # At a time: enough to vary the day, too few to blur a rush hour.
_TIME_BLUR = 0.02  # Standard deviations of an order's rank, as shares of the day's orders.
_LENGTH_BLUR = 0.05


class _Day(NamedTuple):
    frame: Scenario  # The fleet and the rest, with a single order.
    announce: Times
    windows: Times  # For each order and both its stops: open and close after announce, service.
    loads: Floats
    length_ranks: Times
    trips: Floats  # Of all days on the same map: the x and y of a pickup and of its delivery.


class DayModel:
    """Draws days from the arrival profile, windows and places of real ones.

    A drawn day takes one real day's fleet and number of orders. That day's gaps between orders are
    shuffled a dozen at a time, which keeps its rush hours and about its dynamism. Each order gets
    the windows, services and load of one that came at about that time. It gets the two places of
    one with about as long a trip, from any day with the same depot and travel times.
    """

    def __init__(self, days: Iterable[Scenario]) -> None:
        days = list(days)
        if not days:
            raise InputError("there are no days to learn from; give at least one")
        trips = [
            np.array([(*order.pickup[:2], *order.delivery[:2]) for order in day.orders])
            for day in days
        ]
        maps: dict[object, list[Floats]] = {}
        for day, own in zip(days, trips, strict=True):
            maps.setdefault((day.depot, day.travel_times), []).append(own)
        pools = {key: _by_length(np.concatenate(some)) for key, some in maps.items()}
        self._days = [
            _learn(day, own, pools[day.depot, day.travel_times])
            for day, own in zip(days, trips, strict=True)
        ]

    @property
    def mean_size(self) -> tuple[float, float]:
        """The mean numbers of orders and of vehicles."""
        orders, vehicles = np.mean([(len(d.announce), d.frame.vehicles) for d in self._days], 0)
        return float(orders), float(vehicles)

    def draw(self, seed: int, index: int = 0, stream: Stream = "test") -> Scenario:
        """A day. As for `generate`, other arguments give an independent one."""
        name, rng = seeded("drawn", seed, index, stream)
        day = self._days[rng.integers(len(self._days))]
        count = len(day.announce)
        announce = _shuffle_gaps(day.announce, rng)
        donors = _blurred(np.arange(count), _TIME_BLUR, rng)
        # Without replacement, since two orders for the very same trip are served as cheaply as one.
        trips = day.trips[np.sort(rng.choice(len(day.trips), count, replace=False))]
        trips = trips[_blurred(day.length_ranks[donors], _LENGTH_BLUR, rng)]
        windows = day.windows[donors]
        pickups = _stops(trips[:, :2], announce, windows[:, 0])
        deliveries = _stops(trips[:, 2:], announce, windows[:, 1])
        fields = zip(announce.tolist(), pickups, deliveries, day.loads[donors].tolist(), repeat(""))
        return replace(day.frame, orders=tuple(map(new_order, fields)), name=name)


def _learn(day: Scenario, trips: Floats, pool: Floats) -> _Day:
    announce = np.array([order.announce for order in day.orders], np.int64)
    windows = np.array([(order.pickup[2:], order.delivery[2:]) for order in day.orders], np.int64)
    windows[:, :, :2] -= announce[:, None, None]
    return _Day(
        frame=replace(day, orders=day.orders[:1], scenario_class=None),
        announce=announce,
        windows=windows,
        loads=np.array([order.load for order in day.orders]),
        length_ranks=_ranks(_lengths(trips)),
        trips=pool,
    )


def _lengths(trips: Floats) -> Floats:
    squares: Floats = np.square(trips[:, 2:] - trips[:, :2]).sum(axis=1)
    return np.sqrt(squares)


def _by_length(trips: Floats) -> Floats:
    return trips[np.argsort(_lengths(trips), kind="stable")]


def _ranks(values: Floats) -> Times:
    return np.argsort(np.argsort(values, kind="stable"), kind="stable")


def _blurred(ranks: Times, share: float, rng: np.random.Generator) -> Times:
    """The same ranks, each exchanged for one nearby."""
    return _ranks(ranks + rng.normal(0, max(1.0, share * len(ranks)), len(ranks)))


def _shuffle_gaps(announce: Times, rng: np.random.Generator) -> Times:
    gaps = np.diff(announce)
    blocks = (np.arange(len(gaps)) + rng.integers(_GAPS_SHUFFLED)) // _GAPS_SHUFFLED
    shuffled = gaps[np.argsort(blocks + rng.random(len(gaps)), kind="stable")]
    return np.concatenate([announce[:1], shuffled]).cumsum()


def _stops(places: Floats, announce: Times, windows: Times) -> list[Stop]:
    opens, closes = (windows[:, :2].T + announce).clip(0, MAX_TIME).tolist()
    xs, ys = places.T.tolist()
    return list(map(new_stop, zip(xs, ys, opens, closes, windows[:, 2].tolist(), strict=True)))
