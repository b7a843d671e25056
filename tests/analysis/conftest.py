import pandas as pd
import pytest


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
