"""From the last generation's winner to a tested champion."""

import logging

from gphh.evolve.archive import Entry, entries
from gphh.evolve.checkpoint import Ending
from gphh.evolve.domain import Cutoff
from gphh.evolve.individual import Individual, compiled
from gphh.evolve.path_pruning import prune_by_path
from gphh.evolve.pruning import prune
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scores import costs, known
from gphh.evolve.scoring import Scorer
from gphh.evolve.terms import with_terms
from gphh.evolve.tuning import tune

_LOG = logging.getLogger("gphh")


def conclude(winner: Individual, archive: list[Entry], scorer: Scorer) -> Ending:
    return tested(_refine(winner, scorer), archive, scorer)


def tested(evolved: Individual, archive: list[Entry], scorer: Scorer) -> Ending:
    champion, fallback = _choose(evolved, scorer)
    signature = scorer.domain.space.signature
    draws = scorer.domain.test_draws()
    baseline = scorer.submit_baseline(draws, Cutoff.LATE)
    (scores,), yardstick = scorer.score([compiled(champion)], draws, Cutoff.LATE), baseline()
    return Ending(
        champion=signature.text(champion),
        rules={
            name: value for name, value in champion.numbers.items() if name not in signature.numbers
        },
        front=_rescored(archive, champion, scorer),
        costs=list(map(known, costs(scores).tolist())),
        baseline_costs=[] if yardstick is None else list(map(known, costs(yardstick).tolist())),
        fallback=fallback,
    )


def _refine(champion: Individual, scorer: Scorer) -> Individual:
    refinement = scorer.domain.settings.refinement
    if refinement.prune:
        _LOG.info("Pruning the champion.")
        champion = (prune_by_path if refinement.pruner == "path" else prune)(champion, scorer)
    if refinement.tuning_rounds:
        _LOG.info("Tuning the champion's constants.")
        champion = _better(champion, tune(champion, scorer), scorer, turn=0)
    if refinement.new_terms:
        _LOG.info("Weighing new terms for the champion.")
        champion = _better(champion, with_terms(champion, scorer), scorer, turn=3)
    return champion


def _better(old: Individual, new: Individual, scorer: Scorer, turn: int) -> Individual:
    domain = scorer.domain
    draws = refinement_draws(domain, "choice", domain.settings.refinement.scenarios, turn)
    before, after = scorer.mean_costs([old, new], draws)
    return new if after < before else old


def _choose(evolved: Individual, scorer: Scorer) -> tuple[Individual, str]:
    """The evolved individual or, with its name, a given one that is better on new instances."""
    domain = scorer.domain
    given = {
        f"initial heuristic {number}": domain.space.signature.individual(genome)
        for number, genome in enumerate(domain.space.initial, start=1)
    }
    if domain.baseline is not None:
        given = {domain.description.terms.baseline: domain.baseline} | given
    if not (domain.settings.fallback and given):
        return evolved, ""
    draws = refinement_draws(domain, "choice", domain.settings.refinement.scenarios, turn=2)
    own, *others = scorer.mean_costs([evolved, *given.values()], draws)
    if min(others) >= own:
        return evolved, ""
    name = list(given)[others.index(min(others))]
    return given[name], name


def _rescored(archive: list[Entry], champion: Individual, scorer: Scorer) -> list[Entry]:
    """The archive and then the champion, on instances that chose none of them."""
    if not archive:
        return []
    domain = scorer.domain
    draws = refinement_draws(domain, "choice", domain.settings.refinement.scenarios, turn=1)
    kept = [domain.space.signature.read(entry.heuristic, "the archive") for entry in archive]
    best, last = entries(kept, draws, scorer), entries([champion], draws, scorer)
    return best + last if last else []
