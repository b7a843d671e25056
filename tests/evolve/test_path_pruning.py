import pytest

from gphh import Heuristic, load_settings
from gphh.evolve.path_pruning import prune_by_path
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scoring import Scorer
from gphh.trees.edits import Pruning, pruned_by
from tests.runs import bid, scorer_for

USEFUL = "(- insertioncost (x insertionflexibility 2e-06))"
PADDED = bid(f"(if4 routelength -1.0 (pow ado slack) (+ timeleft {USEFUL}))")


class Watched(Scorer):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.met = set()

    def score(self, candidates, draws, *cutoff):
        self.met.update(draws)
        return super().score(candidates, draws, *cutoff)


def watched(**refinement):
    return scorer_for(load_settings(refinement=refinement), kind=Watched)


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
    scorers = watched(scenarios=30), watched(scenarios=30)
    assert [str(prune_by_path(PADDED, each)) for each in scorers] == [USEFUL] * 2
    assert scorers[0].simulations == scorers[1].simulations
    assert scorers[0].met == set(refinement_draws(scorers[0].domain, "pruning", 30))


def test_a_wide_tolerance_allows_a_costly_cut_but_is_kept():
    scorer = watched(scenarios=6, tolerance=0.5)
    pruned = prune_by_path(PADDED, scorer)
    before, after = scorer.mean_costs([PADDED, pruned], list(scorer.met))
    assert pruned.size == 1
    assert before < after <= 1.5 * before


@pytest.mark.parametrize("text", ["insertioncost", "(neg (+ routelength insertioncost))"])
def test_a_leaf_and_a_tree_whose_runs_are_cut_short_stay_as_they_are(text):
    tree = bid(text)
    assert prune_by_path(tree, watched(scenarios=2)).size == tree.size
