"""Screening children by their decisions, and falling back on the baseline."""

import numpy as np
import pytest

import gphh
from gphh import Compute
from gphh.evolve.breeding import Breeder
from gphh.evolve.individual import compiled
from gphh.evolve.signature import Signature
from gphh.evolve.surrogate import Phenotypes, promising
from gphh.trees.edits import constants
from tests.evolve.test_problems import like, train
from tests.evolve.test_training import stopped
from tests.evolve.triage import Triage
from tests.runs import domain_of, in_process, outcome, small

SIGNATURE = Signature(trees={"f": ["a", "b"]})
SCREENED = {"surrogate": {"decisions": 100}, "primitives": {"real_constants": True}}


def phenotypes(scale=1.0):
    decisions = np.random.default_rng(0).random((200, 2, 5)) * [[1], [scale]]
    return Phenotypes(SIGNATURE, lambda _: {"f": list(decisions)}, [None], 150)


def candidates(*texts):
    return [compiled(SIGNATURE.read(text, "")) for text in texts]


def test_a_phenotype_is_the_lowest_option_or_the_sign_of_a_single_one():
    decisions = [
        np.array([[3, 1, 1], [0, 0, 0.0]]),
        np.array([[np.nan, 9], [0, 0]]),
        np.array([[2], [0.0]]),
    ]
    found = Phenotypes(SIGNATURE, lambda _: {"f": decisions}, [None], 10)
    assert [found.choices(each).tolist() for each in candidates("a", "(- b a)")] == [
        [1, 1, 1],
        [0, 1, 0],
    ]


def test_children_near_a_good_parent_come_first_and_known_ones_last():
    children = candidates(
        "(x 2 a)", "(+ b (x 0.1 a))", "(+ a (x 0.1 b))", "(+ (x 10 a) (neg (neg b)))"
    )
    order = promising(children, candidates(*"aaabbb"), [0, 0, 0, 1, 1, 1], phenotypes(), 2.0)
    assert order[:2] == [2, 1]


def test_a_smaller_twin_of_a_parent_is_worth_a_place():
    children = candidates("(x 3 (x 2 a))", "a")
    assert promising(children, candidates("(x 2 a)"), [0], phenotypes(), 2.0) == [1, 0]


def test_distrust_puts_back_the_child_that_is_unlike_its_parent():
    children, parents = candidates("b", "(+ a (x 0.1 b))"), candidates("a")
    assert promising(children, parents, [0], phenotypes(), 0.0) == [0, 1]
    assert promising(children, parents, [0], phenotypes(), 2.0) == [1, 0]


def test_a_new_term_is_weighed_by_its_spread():
    settings = small(population=400, breeding={"crossover": 0}, primitives={"real_constants": True})
    space = domain_of(
        settings, like(trees=SIGNATURE.trees, numbers={}, baseline=None, cost=lambda *_: 0)
    ).space
    children = Breeder(settings, space, phenotypes(1e6).spreads()).next_generation(1, ["a"], [0])
    weights = [
        abs(constants(SIGNATURE.individual(each).heuristic)[0])
        for each in children
        if each.startswith("+ a x") and each.endswith(" b") and each.count(" ") == 4
    ]
    assert len(weights) > 3
    assert 1e-8 < min(weights) < max(weights) < 2e-6


def test_the_fleets_decisions_are_its_auctions():
    domain = domain_of(small())
    (draw,) = domain.draws("training", 0, 1)
    auctions = [each for each in domain.recorder("insertioncost")(draw)["bid"] if each.shape[1] > 1]
    bids = gphh.trace("insertion", draw.scenario()).query("kind == 'bid'").groupby("order").head(10)
    assert [each[0].tolist() for each in auctions] == bids.groupby("order")["value"].agg(
        list
    ).tolist()


def test_a_screened_run_repeats_on_two_workers_and_after_a_resume(tmp_path):
    settings = small(**SCREENED)
    whole = gphh.train(settings, tmp_path / "whole", compute=Compute(workers=2))
    with in_process():
        gphh.resume(stopped(settings, tmp_path / "resumed", 2))
        plain = gphh.train(small(primitives=SCREENED["primitives"]), tmp_path / "plain")
    assert outcome(tmp_path / "resumed") == outcome(whole.path)
    assert outcome(plain.path) != outcome(whole.path)


def test_a_user_may_supply_decisions_for_one_tree(tmp_path):
    def decisions(self, trees, jobs):
        queues = np.array(jobs).reshape(5, 5, 3)
        return {"rank": [{"size": q[:, 1], "weight": q[:, 2], "waited": -q[:, 0]} for q in queues]}

    run = train(like(decisions=decisions), tmp_path / "good", **SCREENED)
    assert run.test.mean_a < 0.8 * run.test.mean_b
    assert outcome(run.path) != outcome(train(Triage(), tmp_path / "without", **SCREENED).path)
    with pytest.raises(gphh.InputError, match=r"decisions failed .* must map size, weight, waited"):
        train(like(decisions=lambda *_: {"rank": [{"size": 1}]}), tmp_path / "bad", **SCREENED)


def test_the_champion_is_never_worse_than_the_baseline_but_in_the_papers_way(tmp_path):
    poor = {"population": 4, "generations": 1, "primitives": {"terminals": ["timeleft"]}}
    with in_process():
        run = gphh.train(
            small(**poor, sampling="static", resampling={"reliability": 2}), tmp_path / "a"
        )
        paper = gphh.train(small(**poor, preset="paper"), tmp_path / "b")
    assert (str(run.champion.heuristic), run.test.mean_a) == ("insertioncost", run.test.mean_b)
    assert gphh.load_run(run.path).caveat.startswith("The champion is insertion, which beat")
    assert paper.test.mean_a > paper.test.mean_b


def test_an_initial_heuristic_that_evolution_lost_can_win(tmp_path):
    good = "admit = backlog; rank = (/ size weight); bar = 15.0"
    breeding = {"elites": 0, "crossover": 0, "tournament": 1}
    run = train(Triage(), tmp_path, population=2, generations=12, initial=[good], breeding=breeding)
    assert (str(run.champion), run.caveat[:36]) == (good, "The champion is initial heuristic 1,")
