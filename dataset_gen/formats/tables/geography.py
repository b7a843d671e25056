"""The one map on which the orders, the vehicles and the travel times lie."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dataset_gen.formats.tables.orders import STOPS, OrderTable
from dataset_gen.formats.tables.places import Atlas, Spot, Style
from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import Place
from dataset_gen.model.streets import Streets
from dataset_gen.model.travel_times import TravelTimes


class Geography(NamedTuple):
    """Where things are.

    Attributes:
        styles: How a table may write its places.
        depot: Where vehicles start that have no start of their own.
        is_depot_guessed: Whether a vehicle's start would make a better depot.
        names: Those of the places that have one.
        matrices: Gives the travel times for days, each of which needs some distinct places. None
            for straight lines.
    """

    atlas: Atlas
    styles: Sequence[Style]
    depot: Place
    is_depot_guessed: bool = False
    names: Mapping[Place, str] = {}
    matrices: Callable[[Sequence[Floats]], list[TravelTimes]] | None = None
    streets: Streets | None = None


def place_orders(orders: OrderTable, atlas: Atlas) -> Floats:
    """The places of each row's two stops. A row is bad if the atlas lacks one of them."""
    if orders.style is Style.NAME:
        places = atlas.locate_names(orders.names)[orders.named]
    else:
        places = atlas.locate(orders.pairs)
    for index, stop in enumerate(STOPS):

        def explain(row: int, index: int = index, stop: str = stop) -> Place:
            table, column = orders.table, orders.style.columns(stop)[0]
            return atlas.place_at(table, table.rows[row], column, _spot(orders, row, index))

        orders.table.bad.add(np.isnan(places[:, index, 0]), atlas.lack, explain)
    return places


def _spot(orders: OrderTable, row: int, stop: int) -> Spot:
    if orders.style is Style.NAME:
        return orders.names[int(orders.named[row, stop])]
    first, second = orders.pairs[row, stop].tolist()
    return first, second
