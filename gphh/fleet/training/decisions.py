"""Record a day's auctions, by which the engine tells how bids behave."""

import ctypes
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gphh.evolve.domain import Decisions
from gphh.fleet.conditions import Conditions
from gphh.fleet.heuristic import BID, Heuristic
from gphh.fleet.own_terminals import OwnTerminal
from gphh.fleet.rules import Rules
from gphh.fleet.terminals import FURTHER_TREES, IDLE, IdleTerminal, StopTerminal
from gphh.fleet.training.cuts import Cuts
from gphh.fleet.training.draws import Source
from gphh.trees.compiler import LANES, compile_tree, link
from gphh.trees.expression import Tree, nodes

_MOST_ORDERS = 500
_MOST_SAMPLES = 3000
_MOST_BIDDERS = 32  # Of a larger fleet, the first so many stand for all.


class FleetRecorder(NamedTuple):
    """A `Recorder`.

    The decisions are each order's first auction, and the first time that its owner asks whether to
    offer it again. Further trees decide for each stop, and for each idle vehicle.
    """

    bid: Heuristic
    rules: Rules
    cuts: Cuts
    terminals: tuple[OwnTerminal, ...]
    further: Mapping[str, Tree]

    def __call__(self, source: Source) -> Decisions:
        from gphh.fleet import bridge
        from gphh.fleet.terminal_hooks import PYTHON_HOOK, address_of

        scenario, count = source.scenario(), len(self.bid.terminals)
        auctions: dict[int, dict[int, list[float]]] = {}
        offers: dict[int, list[float]] = {}

        def listen(*call: int) -> int:
            """A last terminal, which sees all the others."""
            bidder, order = call[6:8]
            if order < _MOST_ORDERS and order not in offers:
                lane = ctypes.cast(call[3], ctypes.POINTER(ctypes.c_double))
                if bidder == scenario.vehicles:  # The draft of its owner's route.
                    offers[order] = lane[: count * LANES : LANES]
                elif len(bids := auctions.setdefault(order, {})) < _MOST_BIDDERS:
                    bids.setdefault(bidder, lane[: count * LANES : LANES])
            return 0

        program = compile_tree(Heuristic(nodes(self.bid), (*self.bid.terminals, "_listener")))
        library, hook = link([program._replace(needs=2 ** (count + 1) - 1)]), PYTHON_HOOK(listen)
        conditions = Conditions(cut=self.cuts.late)
        world = bridge.build_world(
            library, scenario, self.rules, conditions, terminals=self.terminals
        )
        further = [
            compile_tree(self.further[name])._replace(needs=-1) if name in self.further else None
            for name in FURTHER_TREES
        ]
        world = bridge.with_further_trees(world, further)
        samples = np.zeros((_MOST_SAMPLES * any(further), 1 + len(StopTerminal), LANES))
        world = world._replace(trees=world.trees._replace(samples=samples))
        self.cuts.apply(world.setup)
        world.setup["hooks"][len(self.terminals)] = address_of(hook)
        (outcome,) = bridge.run_world(world, library)
        bridge.require_sound_hooks(outcome, self.terminals, self.bid, scenario.name)
        chosen = [np.array(list(bids.values())).T for bids in auctions.values() if len(bids) > 1]
        samples = samples[: world.progress["samples"]]
        is_idle = samples[:, 0, 0] == IDLE
        stops = [each[1:, lane, None] for each in samples[~is_idle] for lane in range(2)]
        places = list(samples[is_idle, 1 : 1 + len(IdleTerminal)])
        return {BID: chosen + [np.array([values]).T for values in offers.values()][::4]} | {
            name: places if name == "idle" else stops for name in self.further
        }
