"""The individuals that a run on the fleet may make."""

from gphh.evolve.individual import Individual
from gphh.evolve.signature import Signature
from gphh.evolve.space import SearchSpace, search_space
from gphh.fleet.heuristic import BID, BUILT_IN
from gphh.fleet.objective import PAPER
from gphh.fleet.policy import policy_from
from gphh.fleet.programs import NEUTRAL
from gphh.fleet.terminals import FURTHER_TREES, TERMINAL_SETS
from gphh.fleet.training.settings import PRESETS, Settings

_OF_FURTHER_TREES = {"all", "outlook", *TERMINAL_SETS["outlook"]}.difference(BUILT_IN)
# The parts of an insertion's cost, and what tells how to weigh them.
_FOR_OTHER_OBJECTIVES = ["insertiontraveltime", "insertiontardiness", "timeleft", "meanlength"]


def fleet_space(settings: Settings, own: list[str], source: object) -> SearchSpace:
    """Whoever writes terminals of their `own`, or asks for further trees, wants theirs tried."""
    listed = settings.primitives.terminals
    added = own * set(own).isdisjoint(listed)
    added += ["outlook"] * (len(settings.trees) > 1 and _OF_FURTHER_TREES.isdisjoint(listed))
    if settings.objective != PAPER and listed == PRESETS["auto"]["primitives"]["terminals"]:
        added += _FOR_OTHER_OBJECTIVES
    primitives = settings.primitives.model_copy(update={"terminals": listed + added})
    initial = [
        _with_these_trees(text, settings.trees, own, f"{source}: initial heuristic {number}")
        for number, text in enumerate(settings.initial, start=1)
    ]
    further = {name: list(FURTHER_TREES[name]) for name in settings.trees[1:]}
    return search_space(
        Signature(trees={BID: [*BUILT_IN, *own]} | further),
        settings.model_copy(update={"primitives": primitives, "initial": initial}),
        source,
        TERMINAL_SETS,
    )


def _with_these_trees(text: str, names: list[str], own: list[str], source: str) -> str:
    """An initial policy loses the trees that the run has not, and gets neutral ones for others."""
    if "=" not in text and len(names) == 1:
        return text
    trees = NEUTRAL | policy_from(text, "", own, source).trees
    return str(Individual({name: trees[name] for name in names}))
