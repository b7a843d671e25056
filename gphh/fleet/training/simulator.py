"""Score candidates on a scenario, on a worker."""

import time
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dataset_gen.model.limits import MINUTE
from gphh.evolve.domain import Simulated
from gphh.evolve.individual import Candidate
from gphh.evolve.scores import CUT, part_field, score_type
from gphh.fleet.conditions import Conditions
from gphh.fleet.heuristic import Heuristic
from gphh.fleet.own_terminals import OwnTerminal, with_needs
from gphh.fleet.result import TERMS
from gphh.fleet.rules import Rules
from gphh.fleet.training.cuts import Cuts
from gphh.fleet.training.draws import Source
from gphh.trees.compiler import Library, link

SCORE = score_type(TERMS.parts, "behaviour", "longest_route")


class FleetSimulator(NamedTuple):
    """A `Simulator`, whose costs are minutes per order."""

    library: Library
    rules: list[tuple[Rules, int, int]]  # Each for a range of the programs.
    cuts: Cuts
    terminals: tuple[OwnTerminal, ...]
    genomes: list[str]  # Only with own terminals, whose faults name the tree.

    def __call__(self, source: Source, start: int, stop: int) -> Simulated:
        from gphh.fleet import bridge  # Only workers need Numba.

        scenario, pieces, seconds = source.scenario(), [], 0.0
        for rules, low, high in self.rules:
            if (first := max(start, low)) >= (end := min(stop, high)):
                continue
            library = self.library._replace(headers=self.library.headers[first:end])
            conditions = Conditions(cut=self.cuts.late)
            world = bridge.build_world(
                library, scenario, rules, conditions, terminals=self.terminals
            )
            self.cuts.apply(world.setup)
            began = time.perf_counter()
            outcomes = bridge.run_world(world, library)
            seconds += time.perf_counter() - began
            for failed in np.flatnonzero(outcomes["failed_hook"]):
                tree = Heuristic(tuple(self.genomes[first + failed].partition(" ;")[0].split()))
                bridge.require_sound_hooks(outcomes[failed], self.terminals, tree, scenario.name)
            scores = np.zeros(len(outcomes), SCORE)
            for part in TERMS.parts:
                scores[part_field(part)] = outcomes[part] / (MINUTE * len(world.orders))
                scores["cost"] += scores[part_field(part)]
            # A single other award changes a day's travel time.
            scores["behaviour"] = scores[part_field("travel_time")]
            scores["longest_route"] = outcomes["longest_route"]
            lasted = outcomes["end_time"] / world.setup["time_limit"]
            scores["score"] = np.where(outcomes["finished"], scores["cost"], CUT * (2 - lasted))
            pieces.append(scores)
        return Simulated(np.concatenate(pieces), seconds)


def fleet_simulator(
    candidates: Sequence[Candidate], rules: Rules, cuts: Cuts, terminals: tuple[OwnTerminal, ...]
) -> FleetSimulator:
    """A candidate's numbers take the place of the rules of those names."""
    ranges, first = [], 0
    for numbers, alike in groupby(candidates, lambda candidate: candidate.numbers):
        end = first + len(list(alike))
        ranges.append((rules.model_copy(update=dict(numbers)), first, end))
        first = end
    library = link(with_needs(each.programs[0], terminals) for each in candidates)
    genomes = [each.genome for each in candidates] if terminals else []
    return FleetSimulator(library, ranges, cuts, terminals, genomes)
