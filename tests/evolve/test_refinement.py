import numpy as np

from gphh import Heuristic, Rules, load_settings
from gphh.compute.pool import InlinePool
from gphh.evolve.archive import Entry, front
from gphh.evolve.pruning import prune
from gphh.evolve.schedule import held_out_draws
from gphh.evolve.scoring import Scorer
from gphh.evolve.tuning import tune
from gphh.trees.edits import constants

SCORER = Scorer(InlinePool())


def test_pruning_cuts_what_never_matters_and_keeps_what_does():
    useful = "(- insertioncost (x insertionflexibility 2e-06))"
    padded = Heuristic.parse(f"(if4 routelength -1.0 (pow ado slack) (+ timeleft {useful}))")
    settings = load_settings(refinement={"scenarios": 30})
    assert str(prune(padded, Rules(), settings, SCORER)) == useful


def test_tuning_mends_a_poor_constant_and_a_poor_rule_repeatably():
    heuristic = Heuristic.parse("(+ insertioncost (x routelength 0.05))")
    rules, refinement = Rules(delivery_haste=0.02), {"tuning_rounds": 8, "tune_rules": True}
    settings = load_settings(scenarios=12, test_scenarios=40, refinement=refinement)
    state = np.random.get_state()[1].copy()
    tuned, tuned_rules = tune(heuristic, rules, settings, SCORER)
    assert (np.random.get_state()[1] == state).all()
    assert (tuned, tuned_rules) == tune(heuristic, rules, settings, SCORER)
    assert constants(tuned)[0] > 0.05
    assert tuned_rules.delivery_haste > 0.04
    assert tuned_rules.pickup_haste == 0
    (before,), (after,) = (
        SCORER.mean_costs([tree], held_out_draws(settings), its_rules)
        for tree, its_rules in ((heuristic, rules), (tuned, tuned_rules))
    )
    assert after < 0.95 * before


def test_the_front_keeps_those_that_no_smaller_one_beats():
    pairs = [(5, 9.0), (1, 10.0), (3, 10.5), (5, 8.0), (9, 8.0), (11, 7.0)]
    found = front(Entry(size=size, cost=cost, heuristic="") for size, cost in pairs)
    assert [(entry.size, entry.cost) for entry in found] == [(1, 10), (5, 8), (11, 7)]
