"""The three files in which the publishers of Grubhub's days want a solution."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dataset_gen.faults import faults_of
from dataset_gen.files import InputError, write_atomic
from dataset_gen.formats.instances import grubhub
from dataset_gen.formats.instances.folders import grubhub_files, is_folder, is_grubhub_folder
from dataset_gen.formats.instances.recognition import Format, head, recognise
from dataset_gen.model.limits import MINUTE, Place, shown
from dataset_gen.model.scenario import Scenario


class Day(NamedTuple):
    """A Grubhub day, with the restaurant of each order by their ids."""

    scenario: Scenario
    restaurants: Mapping[str, str]


class Move(NamedTuple):
    """A courier sets off (ms). Its goal is a restaurant, or else the door of an order."""

    leave: float
    goal: Place
    door_of: int | None = None


class Bundle(NamedTuple):
    """Orders that are picked up together, with the time of each drop-off in turn (ms)."""

    assigned: float
    picked_up: float
    dropped_off: Mapping[int, float]


def read_day(path: Path) -> Day:
    """From the day's folder, or one of its files."""
    is_day = is_grubhub_folder(path) if is_folder(path) else recognise(head(path)) is Format.GRUBHUB
    if not is_day:
        raise InputError(f"{path}: is no Grubhub day, and only those have solution files")
    folder = path if is_folder(path) else path.parent
    files = grubhub_files(folder)
    scenario, restaurants = grubhub.decode(files), grubhub.restaurants_of_orders(files["orders"])
    with faults_of(folder):
        _check_names(Day(scenario, restaurants))
    return Day(replace(scenario, name=folder.resolve().name), restaurants)


def write_solution(
    folder: Path, day: Day, moves: Sequence[Iterable[Move]], bundles: Sequence[Iterable[Bundle]]
) -> None:
    """The moves and bundles are listed for each courier, in order of time."""
    orders, couriers = day.scenario.orders, [each.id for each in day.scenario.fleet]
    kitchens = {order.pickup[:2]: day.restaurants[order.id] for order in orders}
    assignments, served, trips = (list[tuple[object, ...]]() for _ in range(3))
    for courier, own_moves, own_bundles in zip(couriers, moves, bundles, strict=True):
        for assigned, picked_up, dropped_off in own_bundles:
            assignments.append((assigned, picked_up, courier, *(orders[n].id for n in dropped_off)))
            served += [
                (order.id, order.announce, order.pickup.open, picked_up, moment, courier)
                for number, moment in dropped_off.items()
                for order in [orders[number]]
            ]
        origin = courier
        for leave, goal, door_of in own_moves:
            name = kitchens[goal] if door_of is None else orders[door_of].id
            if name != origin:
                trips.append((courier, leave, origin, name))
            origin = name
    tables = {
        "assignments": ("assignment_time pickup_time courier orders", assignments),
        "orders": ("order placement_time ready_time pickup_time dropoff_time courier", served),
        "couriers": ("courier departure_time origin destination", trips),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None
    for name, (header, rows) in tables.items():
        lines = [header, *(" ".join(map(_field, row)) for row in rows)]
        write_atomic(folder / f"solution_info_{name}.txt", "\n".join(lines) + "\n")


def _field(value: object) -> str:
    """A name, or a time in minutes."""
    return f"{value / MINUTE:.12g}" if isinstance(value, int | float) else str(value)


def _check_names(day: Day) -> None:
    """The files name each place by one word, and we tell restaurants apart by their places."""
    kitchens: dict[Place, str] = {}
    for order in day.scenario.orders:
        own = day.restaurants[order.id]
        if (first := kitchens.setdefault(order.pickup[:2], own)) != own:
            raise InputError(
                f"the restaurants {shown(first)} and {shown(own)} are at the same place, so their "
                "meals could share a bundle; move one by a metre"
            )
    seen = set[str]()
    for name in (*kitchens.values(), *day.restaurants, *(each.id for each in day.scenario.fleet)):
        if len(name.split()) != 1 or name in seen:
            raise InputError(
                f"a solution cannot use the id {shown(name)}; give each order, restaurant and "
                "courier its own, without spaces"
            )
        seen.add(name)
