import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from dataset_gen import InputError, Order, Scenario, Stop
from dataset_gen.model import limits

STOP = Stop(1.0, 2.0, 10, 20, 5)
ORDER = Order(0, STOP, STOP)


def test_orders_are_sorted_stably():
    orders = [Order(time, STOP._replace(x=x), STOP) for time, x in [(5, 9.0), (1, 3.0), (5, 2.0)]]
    assert Scenario(orders=orders, vehicles=1).orders == (orders[1], orders[0], orders[2])


def test_numbers_become_plain():
    stop = Stop(1, np.float32(2), np.int64(10), 20.0, 5)
    scenario = Scenario(orders=(Order(0, stop, STOP),), vehicles=np.int8(2), depot=[1, 2])
    assert [type(value) for value in scenario.orders[0].pickup] == [float, float, int, int, int]
    assert {pickle.loads(pickle.dumps(scenario))} == {
        Scenario(orders=(ORDER,), vehicles=2, depot=(1.0, 2.0))
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"orders": ()}, "1 to 25,000 orders, not 0"),
        ({"orders": (ORDER,) * 25_001}, "not 25,001"),
        ({"orders": (tuple(ORDER),)}, r"orders\[0\] must be an Order"),
        ({"orders": (ORDER._replace(announce=-1),)}, r"orders\[0\].announce"),
        ({"vehicles": 0}, "vehicles must be"),
        ({"vehicles": True}, "vehicles must be"),
        ({"vehicles": 10**5000}, "vehicles must be"),
        ({"speed": 0}, "speed must be"),
        ({"speed": 10**400}, "speed must be"),
        ({"depot": (1.0,)}, "depot must be a pair"),
        ({"depot": (1.0, math.inf)}, "depot's y"),
        ({"day": 0}, "day must be"),
        ({"scenario_class": "50-20-1"}, "ScenarioClass.parse"),
    ],
)
def test_bad_scenarios(change, message):
    with pytest.raises(InputError, match=message):
        Scenario(**{"orders": (ORDER,), "vehicles": 1} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": math.nan}, ".x must be"),
        ({"y": -1e5}, ".y must be"),
        ({"open": -1}, ".open must be"),
        ({"open": 10.5}, ".open must be a whole number"),
        ({"close": 9}, " closes at 9 ms, before it opens at 10 ms"),
        ({"close": 2**53}, ".close must be"),
        ({"service": -1}, ".service must be"),
    ],
)
def test_bad_stops(change, message):
    with pytest.raises(InputError, match=rf"orders\[1\].delivery{message}"):
        Scenario(orders=(ORDER, Order(0, STOP, STOP._replace(**change))), vehicles=1)


def test_the_limits_keep_times_exact():
    leg = math.ceil(math.sqrt(8) * limits.MAX_COORDINATE / limits.MIN_SPEED * limits.HOUR)
    assert limits.MAX_TIME + (2 * limits.MAX_ORDERS + 1) * (leg + limits.MAX_TIME) < 2**53


def test_importing_is_light():
    code = "import sys, dataset_gen; print({'gphh', 'scipy', 'pandas', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
