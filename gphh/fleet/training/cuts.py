"""When a training simulation is stopped early."""

import math
from typing import Any, NamedTuple

from gphh.evolve.domain import Cutoff

_HEADROOM = 1.5
_ROOM_TO_HOLD = 100  # Stops.
_MOST_AUCTIONS = 300


class Cuts(NamedTuple):
    """Which simulations are stopped early.

    Attributes:
        late: One that runs far past the day.
        hoarding: One in which a vehicle holds about half of all stops.
        route_limit: If not 0, one with a longer route.
        auction_limit: If not 0, one with more auctions for each order, which is passed on and on.
    """

    late: bool = True
    hoarding: bool = True
    route_limit: int = 0
    auction_limit: int = 0

    def apply(self, setup: Any) -> None:
        """Tell a world, which was built with or without the cut for being `late`."""
        setup["route_limit"], setup["cut_long_routes"] = self.route_limit, self.hoarding
        setup["auction_limit"] = self.auction_limit


NO_CUTS = Cuts(late=False, hoarding=False)


def usual_cuts(route_limit: int) -> dict[Cutoff, Cuts]:
    """For the generator's days."""
    return {Cutoff.EARLY: Cuts(route_limit=route_limit), Cutoff.USUAL: Cuts(), Cutoff.LATE: Cuts()}


def roomy_cuts(longest_route: float, route_limit: int) -> dict[Cutoff, Cuts]:
    """For days on which insertion's routes get so long.

    With few vehicles or wide windows, good routes are long enough to pass for hoarding.
    """
    from gphh.fleet.kernel.world import LONG_ROUTE

    room, cuts = math.ceil(_HEADROOM * longest_route), usual_cuts(route_limit)
    if room > LONG_ROUTE or 0 < route_limit < room:
        cuts = dict.fromkeys(Cutoff, Cuts(hoarding=False, route_limit=max(room, route_limit)))
    return cuts | {Cutoff.LATE: NO_CUTS}


def holding_cuts(longest_route: float, route_limit: int) -> dict[Cutoff, Cuts]:
    """A policy that holds orders on purpose has far longer routes than insertion."""
    limit = route_limit or max(math.ceil(2 * longest_route), _ROOM_TO_HOLD)
    cuts = Cuts(hoarding=False, route_limit=limit, auction_limit=_MOST_AUCTIONS)
    return dict.fromkeys(Cutoff, cuts) | {Cutoff.LATE: NO_CUTS}
