import pytest

from gphh import Heuristic, Rules, load_settings
from gphh.compute.pool import InlinePool
from gphh.evolve.path_pruning import prune_by_path
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scoring import Scorer
from gphh.trees.edits import Pruning, pruned_by

USEFUL = "(- insertioncost (x insertionflexibility 2e-06))"
PADDED = Heuristic.parse(f"(if4 routelength -1.0 (pow ado slack) (+ timeleft {USEFUL}))")


class Watched(Scorer):
    def __init__(self):
        super().__init__(InlinePool())
        self.met = set()

    def score(self, programs, draws, rules, route_limit=0):
        self.met.update(draws)
        return super().score(programs, draws, rules, route_limit)


def test_several_cuts_apply_at_once():
    tree = Heuristic.parse("(- (- ado (neg mado)) (min slack (x mido timeleft)))")
    assert (
        str(pruned_by(tree, [Pruning(3, 0), Pruning(7, None)]))
        == "(- (- ado mado) (min slack 1.0))"
    )
    assert (
        str(pruned_by(tree, [Pruning(0, 1), Pruning(3, 0), Pruning(7, 0), Pruning(7, 1)]))
        == "(min timeleft slack)"
    )


def test_what_never_matters_is_cut_on_the_pruning_scenarios_repeatably():
    settings, scorers = load_settings(refinement={"scenarios": 30}), (Watched(), Watched())
    assert [str(prune_by_path(PADDED, Rules(), settings, each)) for each in scorers] == [USEFUL] * 2
    assert scorers[0].simulations == scorers[1].simulations
    assert scorers[0].met == set(refinement_draws(settings, "pruning", 30))


def test_a_wide_tolerance_allows_a_costly_cut_but_is_kept():
    settings, scorer = load_settings(refinement={"scenarios": 6, "tolerance": 0.5}), Watched()
    pruned = prune_by_path(PADDED, Rules(), settings, scorer)
    before, after = scorer.mean_costs([PADDED, pruned], list(scorer.met), Rules())
    assert pruned.size == 1
    assert before < after <= 1.5 * before


@pytest.mark.parametrize("text", ["insertioncost", "(neg (+ routelength insertioncost))"])
def test_a_leaf_and_a_tree_whose_runs_are_cut_short_stay_as_they_are(text):
    tree, settings = Heuristic.parse(text), load_settings(refinement={"scenarios": 2})
    assert prune_by_path(tree, Rules(), settings, Watched()).size == tree.size
