"""The shop's trade, compiled. Times are minutes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gphh._support.jit import compiled
from gphh._support.signals import heed_signals

Floats = NDArray[np.float64]

DAY = 1440.0
END = 90 * DAY
CYCLE = 30 * DAY

PRICE = 50.0
UNIT_COST = 20.0
EMERGENCY_UNIT_COST = 40.0
SETUP_COST = 50.0
HOLDING_COST = 1 / DAY
LONGEST_MEAN_LEAD = 3 * DAY
LARGEST_LEAD_DEVIATION = DAY

# (s, Q) for the regular supplier and for the emergency one.
RULE = np.dtype([(name, "f8") for name in ("s", "q", "emergency_s", "emergency_q")])


class Shop(NamedTuple):
    time: float = 0.0
    stock: float = 0.0
    profit: float = 0.0
    sold: float = 0.0
    rushed: float = 0.0  # Units bought from the emergency supplier.
    coming: float = 0.0  # The size of the outstanding order,
    ordered_at: float = 0.0
    due: float = math.inf  # and when it arrives.


class Customers(NamedTuple):
    """A row for each scenario. The last time of a row is past the end of the trade."""

    times: Floats
    amounts: Floats
    delays: Floats  # Standard normal, for an order that is placed just before this customer.


@compiled
def lead_time(ordered_at: float, is_cyclic: bool) -> tuple[float, float]:
    """The mean and the deviation of the regular supplier's lead time."""
    if not is_cyclic:
        return LONGEST_MEAN_LEAD, 0.0
    phase = (math.cos(2 * math.pi * ordered_at / CYCLE) + 1) / 2
    return LONGEST_MEAN_LEAD * phase, LARGEST_LEAD_DEVIATION * math.sqrt(phase)


@compiled
def trade(
    shop: Shop, rule: np.void, customers: Customers, row: int, until: float, is_cyclic: bool
) -> Shop:
    """The shop at `until`, having followed the rule and served the customers of one row."""
    time, stock, profit, sold, rushed, coming, ordered_at, due = shop
    customer = 0
    while True:
        if coming == 0 and stock < min(rule["s"], rule["q"]):
            mean, deviation = lead_time(time, is_cyclic)
            coming, ordered_at = rule["q"] - stock, time
            due = time + max(np.rint(mean + deviation * customers.delays[row, customer]), 0.0)
            profit -= SETUP_COST + UNIT_COST * coming
        if due > time and stock < min(rule["emergency_s"], rule["emergency_q"]):
            units = rule["emergency_q"] - stock
            stock, rushed = stock + units, rushed + units
            profit -= SETUP_COST + EMERGENCY_UNIT_COST * units

        event = min(customers.times[row, customer], due)
        profit -= HOLDING_COST * stock * (min(event, until) - time)
        if event > until:
            return Shop(until, stock, profit, sold, rushed, coming, ordered_at, due)
        time = event
        if event == due:
            stock, coming, due = stock + coming, 0.0, math.inf
        else:
            units = min(stock, customers.amounts[row, customer])
            stock, sold, profit = stock - units, sold + units, profit + PRICE * units
            customer += 1


@compiled
def gains(
    shop: Shop,
    dues: Floats,
    rules: NDArray[np.void],
    customers: Customers,
    until: float,
    is_cyclic: bool,
) -> Floats:
    """What each rule earns in each scenario, where the outstanding order arrives at `dues`.

    Goods that are left before the last day count at cost, since the trade goes on.
    """
    result = np.empty((len(rules), len(dues)))
    worth = UNIT_COST if until < END else 0.0
    for row, due in enumerate(dues):
        start = Shop(shop.time, shop.stock, 0.0, 0.0, 0.0, shop.coming, shop.ordered_at, due)
        for index in range(len(rules)):
            heed_signals(row * len(rules) + index, 10 * customers.times.shape[1])
            end = trade(start, rules[index], customers, row, until, is_cyclic)
            result[index, row] = end.profit + worth * (end.stock + end.coming)
    return result
