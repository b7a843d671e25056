"""Places that a log has wrong: at 0,0, or far from all the others."""

import numpy as np

from dataset_gen.formats.tables.orders import STOPS, OrderTable
from dataset_gen.formats.tables.places import Style
from dataset_gen.model.arrays import Floats, Mask
from dataset_gen.model.projection import Projection, middle

_FAR = 20  # Times the usual distance from the middle of the orders.
_LEAST_RADIUS = 50.0  # In km.
_FEWEST_PLACES = 4  # Among fewer, there is no telling which are the wrong ones.


def reject_strays(orders: OrderTable, pairs: Floats, style: Style, radius: float | None) -> None:
    """`pairs` are the coordinates of each row's two stops, in that `style`."""
    if style is Style.DEGREES:
        for index, stop in enumerate(STOPS):
            orders.table.reject(
                (pairs[:, index, 0] == 0) & (pairs[:, index, 1] == 0),
                orders.style.columns(stop)[0],
                "a place at 0,0",
                lambda _: "0,0 lies in the Atlantic, and stands for a place that was not found",
            )
    good = orders.good_rows()
    if style is Style.DEGREES:
        away = Projection(middle(pairs[good])).to_km(pairs)
    else:
        away = pairs - np.median(pairs[good].reshape(-1, 2), axis=0)
    distances = np.hypot(away[..., 0], away[..., 1])
    if radius is None:
        # A place counts once, so that one busy warehouse does not make all else look far.
        different = np.unique(distances[good])
        usual = different[(len(different) - 1) // 2]
        radius = max(_FAR * usual, _LEAST_RADIUS) if len(different) >= _FEWEST_PLACES else np.inf
    for index, stop in enumerate(STOPS):
        own = distances[:, index]
        _reject_far(orders, stop, own > radius, pairs[:, index], own)


def _reject_far(
    orders: OrderTable, stop: str, rows: Mask, pairs: Floats, distances: Floats
) -> None:
    orders.table.reject(
        rows,
        orders.style.columns(stop)[0],
        "a place far from all the others",
        lambda n: (
            f"{pairs[n, 0]:g},{pairs[n, 1]:g} lies {distances[n]:,.0f} km from the middle of the "
            "orders; if that is right, give a larger --radius"
        ),
    )
