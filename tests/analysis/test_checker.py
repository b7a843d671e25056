import math
from dataclasses import replace

import pandas as pd
import pytest

from dataset_gen import Order, Stop
from dataset_gen.model.limits import MINUTE
from gphh._support.errors import InputError
from gphh.fleet.checker.audit import CheckedTrace, check_trace


def test_a_sound_trace_passes_with_its_cost(scenario, trace):
    checked = check_trace(scenario, trace)
    assert checked.problems == ()
    parts = checked.travel_time, checked.tardiness, checked.over_time, checked.cost
    assert parts == pytest.approx((24, 4, 6, 34))


def test_travel_is_by_distance_and_over_time_by_the_clock(scenario, trace):
    trace.loc["home 1", "end"] += MINUTE
    checked = check_trace(scenario, trace)
    assert (checked.problems, checked.over_time) == ((), 7)
    assert checked.travel_time == pytest.approx(24)


@pytest.mark.parametrize(
    ("event", "column", "value", "problem"),
    [
        ("out 0", "end", 5 * MINUTE - 1, "vehicle 0 drives too fast at 0 ms: 299,999 ms for a"),
        ("out 0", "x", 1, "vehicle 0 jumps from (0, 0) to (1, 0)"),
        ("carry 0", "start", 7 * MINUTE, "vehicle 0 starts a drive at 420,000 ms, but is busy"),
        ("home 0", "to_x", 0.5, "vehicle 0 ends at (0.5, 0), not at the depot"),
        ("pickup 0", "start", 6 * MINUTE - 1, "order 0: pickup at 359,999 ms, before it opens"),
        ("pickup 0", "end", 8 * MINUTE - 1, "order 0: pickup lasts 119,999 ms, not 120,000 ms"),
        ("bid", "start", 9 * MINUTE, "order 1: bid at 540,000 ms, before its announcement"),
    ],
)
def test_one_fault_is_one_problem(scenario, trace, event, column, value, problem):
    trace.loc[event, column] = value
    (found,) = check_trace(scenario, trace).problems
    assert found.startswith(problem)


@pytest.mark.parametrize(
    ("event", "column", "value", "problem"),
    [
        ("pickup 0", "x", 3.5, "order 0: pickup at (3.5, 4), not at (3, 4)"),
        ("delivery 0", "vehicle", 2, "order 0: picked up by vehicle 0, delivered by vehicle 2"),
        ("delivery 0", "vehicle", 3, "row 8: there is no vehicle 3"),
        ("out 0", "vehicle", -1, "row 2: there is no vehicle -1"),
        ("pickup 0", "order", -1, "row 3: there is no order -1"),
        ("out 0", "kind", "fly", "row 2: unknown kind 'fly'"),
        ("out 0", "start", -1, "row 2: the drive starts before the day does"),
        ("carry 0", "end", 0, "row 4: the drive ends before it starts"),
        ("out 0", "to_x", math.nan, "row 2: the drive has a time or place that is not a finite"),
    ],
)
def test_a_fault_with_consequences_is_named(scenario, trace, event, column, value, problem):
    trace.loc[event, column] = value
    assert any(found.startswith(problem) for found in check_trace(scenario, trace).problems)


def test_orders_are_served_exactly_once(scenario, trace):
    twice = pd.concat([trace.drop("delivery 1"), trace.loc[["pickup 0"]]])
    assert check_trace(scenario, twice).problems[1:] == (
        "order 0: picked up 2 times",
        "order 1: never delivered",
    )


def test_an_empty_trace_serves_nothing(scenario, trace):
    checked = check_trace(scenario, trace.iloc[:0])
    assert (len(checked.problems), checked.problems[0]) == (4, "order 0: never picked up")


def test_the_pickup_comes_first(scenario, trace):
    first, second = scenario.orders
    swapped = Order(second.announce, second.delivery, second.pickup)
    trace.loc[["pickup 1", "delivery 1"], "kind"] = ["delivery", "pickup"]
    checked = check_trace(replace(scenario, orders=(first, swapped)), trace)
    assert checked.problems == ("order 1: delivered before it is picked up",)


def test_no_service_before_the_announcement(scenario, trace):
    first, second = scenario.orders
    later = replace(scenario, orders=(first, second._replace(announce=15 * MINUTE)))
    assert check_trace(later, trace.drop("bid")).problems == (
        "order 1: pickup at 840,000 ms, before its announcement at 900,000 ms",
    )


def test_rows_give_the_order_of_events_that_take_no_time(scenario, trace):
    stop = Stop(0, 0, 0, 0, 0)
    instant = replace(scenario, orders=(Order(0, stop, stop),))
    rows = trace.loc[["pickup 0", "delivery 0"]].assign(start=0, end=0, x=0, y=0)
    assert check_trace(instant, rows) == CheckedTrace((), 0, 0, 0, 0)
    assert check_trace(instant, rows[::-1]).problems == (
        "order 0: delivered before it is picked up",
    )


def test_a_table_that_is_no_trace_is_refused(scenario, trace):
    with pytest.raises(InputError, match="lacks the columns to_x"):
        check_trace(scenario, trace.drop(columns="to_x"))
