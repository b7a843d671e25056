"""A finished run on the fleet, as users see it."""

from dataclasses import replace
from pathlib import Path

from gphh.evolve.checkpoint import Checkpoint
from gphh.evolve.run import Run, finished_run
from gphh.fleet.costs import terms_for
from gphh.fleet.heuristic import BID
from gphh.fleet.own_terminals import OwnTerminal
from gphh.fleet.policy import policy_from
from gphh.fleet.rules import with_numbers
from gphh.fleet.training.days import caveat
from gphh.fleet.training.settings import Settings
from gphh.trees.expression import nodes


def fleet_run(
    path: Path, checkpoint: Checkpoint, settings: Settings, terminals: tuple[OwnTerminal, ...] = ()
) -> Run:
    ending, own = checkpoint.ending, checkpoint.problem.signature.trees[BID]
    assert ending is not None
    champion = policy_from(ending.champion, path.resolve().name, own, f"{path}: champion")
    champion = replace(
        champion,
        rules=with_numbers(settings.rules, ending.rules),
        terminals=terminals if set(own) & set(nodes(champion.heuristic)) else (),
        is_trained=True,
    )
    run = finished_run(path, checkpoint, settings, champion, terms_for(settings.rules.objective))
    if checkpoint.grown and ending.constants:
        constants = policy_from(ending.constants, "constants", own, f"{path}: constants")
        rules = with_numbers(settings.rules, checkpoint.grown.constants.numbers)
        run = replace(
            run,
            constants=replace(
                constants, rules=rules, terminals=champion.terminals, is_trained=True
            ),
        )
    return replace(run, caveat=f"{run.caveat} {caveat(settings.days)}".strip())
