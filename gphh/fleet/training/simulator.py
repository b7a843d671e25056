"""Score candidates on a scenario, on a worker."""

import time
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dataset_gen.model.limits import MINUTE
from gphh.evolve.domain import Simulated
from gphh.evolve.individual import Candidate, split
from gphh.evolve.scores import CUT, part_field, score_type
from gphh.fleet.conditions import Conditions
from gphh.fleet.costs import is_complete, terms_for, unit_of
from gphh.fleet.heuristic import BID, Heuristic
from gphh.fleet.objective import Objective
from gphh.fleet.own_terminals import OwnTerminal
from gphh.fleet.programs import programs_for
from gphh.fleet.rules import Rules, with_numbers
from gphh.fleet.training.cuts import Cuts
from gphh.fleet.training.draws import Source
from gphh.trees.compiler import Library, Program, link

if TYPE_CHECKING:
    from gphh.fleet.kernel.world import World

_WORK_AROUND = 10_000  # What Python's part of a simulation takes, in the kernel's unit.


def fleet_score_type(objective: Objective) -> np.dtype[Any]:
    return score_type(terms_for(objective).parts, "behaviour", "longest_route", "work", "floor")


class _Range(NamedTuple):
    """Candidates that differ only in the bid."""

    rules: Rules
    further: tuple[Program | None, ...]
    start: int
    stop: int


class FleetSimulator(NamedTuple):
    """A `Simulator`, whose costs are per order."""

    library: Library  # The bids.
    ranges: list[_Range]
    cuts: Cuts
    terminals: tuple[OwnTerminal, ...]
    objective: Objective  # That of the costs, which the rules need not follow.
    genomes: list[str]  # Only with own terminals, whose faults name the tree.

    def __call__(self, source: Source, start: int, stop: int) -> Simulated:
        from gphh.fleet import bridge  # Only workers need Numba.
        from gphh.fleet.kernel.world import OUTCOME

        scenario, pieces, conditions = source.scenario(), [], Conditions(cut=self.cuts.late)
        world = bridge.build_world(
            self.library, scenario, self.ranges[0].rules, conditions, terminals=self.terminals
        )
        self.cuts.apply(world.setup)
        began = time.perf_counter()
        for rules, further, low, high in self.ranges:
            if (first := max(start, low)) < (end := min(stop, high)):
                world = bridge.with_further_trees(bridge.with_rules(world, rules), further)
                library = self.library._replace(headers=self.library.headers[first:end])
                pieces.append(bridge.run_world(world, library).view(np.uint8))
        seconds = time.perf_counter() - began
        outcomes = np.concatenate(pieces).view(OUTCOME)
        for failed in np.flatnonzero(outcomes["failed_hook"]):
            tree = Heuristic(tuple(split(self.genomes[start + failed])[0][0].split()))
            bridge.require_sound_hooks(outcomes[failed], self.terminals, tree, scenario.name)
        parts, orders = terms_for(self.objective).parts, len(world.orders)
        scores = np.zeros(len(outcomes), fleet_score_type(self.objective))
        for part, (measure, weight) in zip(parts, self.objective.weights.items(), strict=True):
            scores[part_field(part)] = weight * outcomes[measure] / (unit_of(measure) * orders)
            scores["cost"] += scores[part_field(part)]
        # A single other award changes a day's travel time.
        scores["behaviour"] = outcomes["travel_time"] / (MINUTE * orders)
        scores["longest_route"] = outcomes["longest_route"]
        scores["work"] = outcomes["work"] + _WORK_AROUND
        scores["floor"] = _floor(world, self.objective)
        lasted = outcomes["end_time"] / world.setup["time_limit"]
        is_done = is_complete(outcomes, self.objective)
        scores["score"] = np.where(is_done, scores["cost"], CUT * (2 - lasted))
        return Simulated(scores, seconds)


def _floor(world: "World", objective: Objective) -> float:
    """Nine tenths of what it costs an order to wait for its pickup and be driven straight on."""
    if not (objective.order_to_door or objective.on_board):
        return 0.0
    pickups, deliveries = (world.stops[side : 2 * len(world.orders) : 2] for side in range(2))
    if len(world.matrix):
        drives = world.matrix[pickups["place"], deliveries["place"]] / world.setup["pace"]
    else:
        drives = np.hypot(pickups["x"] - deliveries["x"], pickups["y"] - deliveries["y"])
    drives = drives * world.vehicles["pace"][:-1].min()
    loaded = (pickups["open"] - world.orders["announce"]).clip(0) + pickups["service"]
    costs = objective.on_board * drives + objective.order_to_door * (loaded + drives)
    return 0.9 * float(np.minimum(costs / MINUTE, objective.unserved or np.inf).mean())


def fleet_simulator(
    candidates: Sequence[Candidate],
    rules: Rules,
    cuts: Cuts,
    terminals: tuple[OwnTerminal, ...],
    trees: Sequence[str] = (BID,),
    objective: Objective | None = None,
) -> FleetSimulator:
    """`trees` names a candidate's programs. Its numbers take the place of the rules so named."""
    ranges, bids = list[_Range](), list[Program]()
    for numbers, alike in groupby(candidates, lambda candidate: candidate.numbers):
        own = with_numbers(rules, dict(numbers))
        for each in alike:
            bid, further = programs_for(
                dict(zip(trees, each.programs, strict=True)), own, terminals
            )
            is_like_last = ranges and ranges[-1].rules is own and ranges[-1].further == further
            first = ranges.pop().start if is_like_last else len(bids)
            bids.append(bid)
            ranges.append(_Range(own, further, first, len(bids)))
    genomes = [each.genome for each in candidates] if terminals else []
    return FleetSimulator(
        link(bids), ranges, cuts, terminals, objective or rules.objective, genomes
    )
