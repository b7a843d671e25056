"""Fit the cuts of training to days that are not the paper's."""

import math
from dataclasses import replace

from gphh.evolve.generation import BASELINE, baseline_rules
from gphh.evolve.scoring import Scorer, Sources, mean_cost
from gphh.fleet.kernel.world import LONG_ROUTE
from gphh.fleet.rules import Rules

_HEADROOM = 1.5


def fitted_to(days: Sources, scorer: Scorer, rules: Rules, route_limit: int) -> Scorer:
    """A scorer that does not cut a heuristic for doing what insertion does on these days.

    With few vehicles or wide windows, good routes are long enough to pass for hoarding. Haste
    shortens them, but may be tuned away, so the original rules are tried too.
    """
    own_rules, uncut = baseline_rules(rules), replace(scorer, cut=False)
    trials = [uncut.score([BASELINE], days, each) for each in {own_rules, Rules()}]
    room = math.ceil(_HEADROOM * max(trial["longest_route"].max() for trial in trials))
    is_tight = room > LONG_ROUTE or 0 < route_limit < room
    fitted = replace(scorer, room=max(room, route_limit) if is_tight else 0)
    is_in_time = math.isfinite(mean_cost(fitted.score([BASELINE], days, own_rules)[0]))
    return replace(fitted, cut=is_in_time)
