"""From the last generation's winner to a tested champion."""

import logging
from dataclasses import replace

from gphh.evolve.archive import Entry, entries
from gphh.evolve.checkpoint import Ending
from gphh.evolve.generation import BASELINE, baseline_rules, known
from gphh.evolve.path_pruning import prune_by_path
from gphh.evolve.pruning import prune
from gphh.evolve.schedule import held_out_draws, refinement_draws
from gphh.evolve.scoring import Scorer, costs
from gphh.evolve.settings import Settings
from gphh.evolve.tuning import tune
from gphh.fleet.rules import Rules
from gphh.trees.compiler import compile_tree
from gphh.trees.expression import Heuristic, nodes

_LOG = logging.getLogger("gphh")


def conclude(winner: Heuristic, archive: list[Entry], settings: Settings, scorer: Scorer) -> Ending:
    champion, rules = _refine(winner, settings, scorer)
    draws = held_out_draws(settings)
    tester = replace(scorer, cut=False, room=0) if settings.days.path else scorer
    baseline = tester.submit([BASELINE], draws, baseline_rules(settings.rules))
    scores = tester.score([compile_tree(nodes(champion))], draws, rules)
    return Ending(
        champion=str(champion),
        rules=rules,
        front=_rescored(archive, champion, rules, settings, scorer),
        costs=list(map(known, costs(scores)[0].tolist())),
        baseline_costs=list(map(known, costs(baseline())[0].tolist())),
    )


def _refine(champion: Heuristic, settings: Settings, scorer: Scorer) -> tuple[Heuristic, Rules]:
    refinement, rules = settings.refinement, settings.rules
    if refinement.prune:
        _LOG.info("Pruning the champion.")
        pruner = prune_by_path if refinement.pruner == "path" else prune
        champion = pruner(champion, rules, settings, scorer)
    if refinement.tuning_rounds:
        _LOG.info("Tuning the champion's constants.")
        tuned, tuned_rules = tune(champion, rules, settings, scorer)
        draws = refinement_draws(settings, "choice", refinement.scenarios)
        before = scorer.mean_costs([champion], draws, rules)
        if scorer.mean_costs([tuned], draws, tuned_rules) < before:
            champion, rules = tuned, tuned_rules
    return champion, rules


def _rescored(
    archive: list[Entry], champion: Heuristic, rules: Rules, settings: Settings, scorer: Scorer
) -> list[Entry]:
    """The archive and then the champion, on scenarios that chose none of them."""
    if not archive:
        return []
    draws = refinement_draws(settings, "choice", settings.refinement.scenarios, turn=1)
    trees = [Heuristic.parse(entry.heuristic) for entry in archive]
    best = entries(trees, scorer.mean_costs(trees, draws, settings.rules))
    last = entries([champion], scorer.mean_costs([champion], draws, rules))
    return best + last if last else []
