"""Putting a scenario of another format on roads."""

from dataclasses import replace

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables.geography import Geography
from dataset_gen.formats.tables.open_map import with_roads
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.places import Atlas, Style
from dataset_gen.model.projection import Projection
from dataset_gen.model.scenario import Scenario, Stop, places_of


def on_roads(scenario: Scenario, options: ImportOptions) -> Scenario:
    """The scenario with every place moved to the nearest road, and the times along those."""
    world = scenario.world
    if world is None or world.origin is None:
        raise InputError("--roads needs places in latitude and longitude")
    places = sorted(places_of(scenario))
    degrees = world.to_degrees(places)
    plain = Geography(Atlas(Projection(world.origin)), [Style.DEGREES], scenario.depot)
    roads = with_roads(plain, degrees, False, options)
    moved = {
        place: roads.atlas.place((latitude, longitude))
        for place, (latitude, longitude) in zip(places, degrees.round(8).tolist(), strict=True)
    }
    assert roads.matrices is not None
    (matrix,) = roads.matrices([np.array([*moved.values()])])

    def stop(old: Stop) -> Stop:
        return Stop(*moved[old[:2]], *old[2:])

    orders = (o._replace(pickup=stop(o.pickup), delivery=stop(o.delivery)) for o in scenario.orders)
    fleet = (v._replace(start=moved[v.start], end=v.end and moved[v.end]) for v in scenario.fleet)
    names = {moved[place]: name for place, name in world.names.items() if place in moved}
    return replace(
        scenario,
        orders=tuple(orders),
        depot=moved[scenario.depot],
        fleet=tuple(fleet),
        travel_times=matrix,
        world=replace(world, names=names, streets=roads.streets),
    )
