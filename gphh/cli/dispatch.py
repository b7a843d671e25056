"""`gphh dispatch`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gphh.cli.options import OnePolicy, PolicyReader, with_rules

if TYPE_CHECKING:
    from dataset_gen import Vehicle


@with_rules
def dispatch(
    read_policies: PolicyReader,
    policy: OnePolicy,
    fleet: Annotated[
        Path | None,
        Option(metavar="SCENARIO", help="Take the vehicles and travel times of this scenario."),
    ] = None,
    vehicles: Annotated[int | None, Option(help="How many there are.  [default: 10]")] = None,
    speed: Annotated[float | None, Option(help="In km/h.  [default: 50]")] = None,
    depot: Annotated[str | None, Option(metavar="X,Y", help="In km.  [default: 5,5]")] = None,
    day: Annotated[float | None, Option(help="Its length in minutes.  [default: 240]")] = None,
    capacity: Annotated[float | None, Option(help="The most load in one vehicle.")] = None,
    seed: Annotated[int, Option(help="Decides tied bids.")] = 0,
    assume_progress: Annotated[
        bool, Option("--assume-progress", help="Take stops as served on plan, without reports.")
    ] = False,
) -> None:
    """Steer a fleet: events come in as JSON Lines, and assignments and routes go out.

    An input line has a type (order, cancel, position, done, tick or snapshot), and a time in
    milliseconds from the start of the day. A policy's file is read again when it is replaced.

    \b
    {"type": "order", "time": 0, "id": "a",
     "pickup": {"x": 1, "y": 2, "open": 0, "close": 1200000, "service": 300000},
     "delivery": {"x": 8, "y": 3, "open": 0, "close": 3600000, "service": 300000}}
    {"type": "position", "time": 60000, "vehicle": 3, "x": 4.5, "y": 4.5}
    {"type": "done", "time": 700000, "order": "a", "stop": "pickup", "vehicle": 3}
    {"type": "cancel", "time": 800000, "order": "b"}
    """
    from dataset_gen import read_scenario
    from gphh._support.errors import InputError
    from gphh.fleet.live.dispatcher import Dispatcher
    from gphh.fleet.live.service import PolicyWatch, serve

    if fleet is not None and {vehicles, speed, depot, day, capacity} != {None}:
        raise InputError("--fleet gives all of the vehicles; leave out the other fleet options")
    its_fleet = read_scenario(fleet) if fleet else _alike(vehicles, speed, depot, day, capacity)
    watch = PolicyWatch(policy, lambda: read_policies.one(policy))
    dispatcher = Dispatcher(watch.policy, its_fleet, seed=seed, assume_progress=assume_progress)
    serve(dispatcher, watch, sys.stdin.buffer, sys.stdout)


def _alike(
    count: int | None,
    speed: float | None,
    depot: str | None,
    day: float | None,
    capacity: float | None,
) -> list[Vehicle]:
    import math

    from dataset_gen import InputError, Vehicle
    from dataset_gen.model import limits

    try:
        place = limits.place([float(part) for part in (depot or "5,5").split(",")], "--depot")
    except ValueError:
        raise InputError(f"--depot must be X,Y in km, not {limits.shown(depot)}") from None
    longest = limits.MAX_TIME / limits.MINUTE
    minutes = limits.number(240 if day is None else day, "--day", 1, longest, "minutes")
    vehicle = Vehicle(
        start=place,
        end=place,
        shift=(0, round(minutes * limits.MINUTE)),
        speed=limits.speed(50 if speed is None else speed, "--speed"),
        capacity=limits.capacity(math.inf if capacity is None else capacity, "--capacity"),
    )
    return [vehicle] * limits.whole(
        10 if count is None else count, "--vehicles", 1, limits.MAX_VEHICLES
    )
