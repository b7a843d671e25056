"""Limits on the work of one event, which only overloaded routes and huge fleets reach.

They count stops and steps, and never time, so results repeat. So does the setup's `work`, which
counts the visits that are scheduled or priced, and stands in for time where effort is shared out.
"""

from gphh._support.signals import check_signals
from gphh.fleet.kernel.jit import Record, inlined

FULL_ROUTE = 64  # Up to so many stops, nothing is left out.
INSERTION_STEPS = 16_384  # Visits that one insertion into a longer route may price.
SEARCH_TRIES = 1024  # Of one search in a route that is no longer.
CROWD = 1024  # Places that count for `neighbours`. Of more, an even sample is taken.
_LEAST_REACH = 8
_BETWEEN_SIGNALS = 200_000


@inlined
def reach(vehicle: Record) -> int:
    """How many of a route's first stops may be offered again, exchanged or moved."""
    length: int = vehicle.length
    return length if length <= FULL_ROUTE else max(FULL_ROUTE**2 // 2 // length, _LEAST_REACH)


@inlined
def spend(holder: Record, bids: int) -> None:
    """Note work worth about so many bids, and now and then let Python answer a signal."""
    holder.effort += bids
    if holder.effort > _BETWEEN_SIGNALS:
        holder.effort = 0
        check_signals()
