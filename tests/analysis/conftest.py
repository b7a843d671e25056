import pandas as pd
import pytest

from dataset_gen import Order, Scenario, Stop
from dataset_gen.model.limits import MINUTE


@pytest.fixture
def make_results():
    """Results from {group: costs per order}; a list of lists is a group of champions.

    A negative cost stands for a run that was cut after spending that much.
    """

    def make(groups, name="50-20-1"):
        rows = []
        for group, costs in groups.items():
            lone = not isinstance(costs[0], list)
            for member, sample in enumerate([costs] if lone else costs):
                for index, cost in enumerate(sample):
                    orders = 100 + 10 * index
                    spent = abs(cost) * orders
                    rows.append(
                        {
                            "policy": group if lone else f"{group}:{member}",
                            "scenario": f"{name}-{index}.json",
                            "orders": orders,
                            "cost": spent,
                            "travel_time": spent / 2,
                            "tardiness": spent * 3 / 8,
                            "over_time": spent / 8,
                            "finished": cost >= 0,
                            "auctions": orders,
                            "reauctions": 0,
                            "class": name,
                            "group": group,
                        }
                    )
        return pd.DataFrame(rows)

    return make


@pytest.fixture
def scenario():
    """Two orders for three vehicles that drive a kilometre a minute, in a day of 20 minutes."""

    def stop(x, y, opens, closes):
        return Stop(x, y, opens * MINUTE, closes * MINUTE, 2 * MINUTE)

    orders = (
        Order(0, stop(3, 4, 6, 7), stop(3, 0, 0, 30)),
        Order(10 * MINUTE, stop(0, 2, 0, 20), stop(0, 5, 0, 18)),
    )
    return Scenario(orders=orders, vehicles=3, depot=(0, 0), speed=60, day=20 * MINUTE)


@pytest.fixture
def trace():
    """A sound run on `scenario`: 24 minutes of travel, 4 of tardiness and 6 of over time."""
    nan = float("nan")
    events = {
        "auction": ("auction", 0, 0, -1, 0, nan, nan, nan, nan),
        "award": ("award", 0, 0, 0, 0, nan, nan, nan, nan),
        "out 0": ("drive", 0, 5, 0, -1, 0, 0, 3, 4),
        "pickup 0": ("pickup", 6, 8, 0, 0, 3, 4, nan, nan),
        "carry 0": ("drive", 8, 12, 0, -1, 3, 4, 3, 0),
        "bid": ("bid", 10, 10, 1, 1, nan, nan, nan, nan),
        "abandoned": ("drive", 10, 11, 1, -1, 0, 0, 0, -1),
        "out 1": ("drive", 11, 14, 1, -1, 0, -1, 0, 2),
        "delivery 0": ("delivery", 12, 14, 0, 0, 3, 0, nan, nan),
        "pickup 1": ("pickup", 14, 16, 1, 1, 0, 2, nan, nan),
        "carry 1": ("drive", 16, 19, 1, -1, 0, 2, 0, 5),
        "home 0": ("drive", 17, 20, 0, -1, 3, 0, 0, 0),
        "delivery 1": ("delivery", 19, 21, 1, 1, 0, 5, nan, nan),
        "home 1": ("drive", 21, 26, 1, -1, 0, 5, 0, 0),
    }
    columns = ["kind", "start", "end", "vehicle", "order", "x", "y", "to_x", "to_y"]
    frame = pd.DataFrame.from_dict(events, orient="index", columns=columns)
    frame[["start", "end"]] = frame[["start", "end"]] * float(MINUTE)
    return frame.assign(value=nan)
