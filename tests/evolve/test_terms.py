"""Adding weighted terms to a champion."""

from typing import ClassVar

import numpy as np
import pytest

import gphh
from gphh.evolve.terms import with_terms
from tests.evolve.test_problems import like
from tests.evolve.triage import Triage
from tests.runs import in_process, outcome, scorer_for, small

TERMS = {"new_terms": 2, "term_rounds": 30, "scenarios": 4}


class Choice:
    """The best rule is a + 0.3 x + 0.0005 b c. The terminal `same` tells no options apart."""

    trees: ClassVar = {"f": ("a", "x", "b", "c", "same")}

    def instance(self, seed):
        a, x, b, c = np.random.default_rng(seed).normal(size=(4, 50, 5))
        return {"a": a, "x": x, "b": 1000 * b, "c": c, "same": 0 * a}

    def cost(self, trees, options):
        truth = options["a"] + 0.3 * options["x"] + 0.0005 * options["b"] * options["c"]
        return (truth[range(50), trees["f"](**options).argmin(axis=1)] - truth.min(axis=1)).mean()

    def decisions(self, trees, options):
        return {"f": [{name: rows[n] for name, rows in options.items()} for n in range(50)]}


def test_the_missing_terms_are_found_whatever_their_units():
    scorer = scorer_for(small(refinement=TERMS), Choice())
    found = with_terms(scorer.domain.named("a"), scorer)
    rule, zero = found.functions()["f"], dict.fromkeys(Choice.trees["f"], 0.0)
    assert found.size == 11
    assert rule(**zero | {"x": 1}) == pytest.approx(0.3, rel=0.2)
    assert rule(**zero | {"b": 1, "c": 1}) == pytest.approx(0.0005, rel=0.2)


@pytest.mark.parametrize(
    "problem",
    [
        Triage(),
        like(decisions=lambda *_: {}),
        like(decisions=lambda *_: {"admit": [{"size": 1, "backlog": 2}]}),
        like(decisions=lambda *_: {"admit": [{"size": [1, 1], "backlog": [2, 2]}]}),
    ],
    ids=["no decisions", "none recorded", "one option", "equal options"],
)
def test_a_tree_without_recorded_choices_stays(problem):
    scorer = scorer_for(small(refinement=TERMS), problem)
    assert with_terms(scorer.domain.baseline, scorer) == scorer.domain.baseline


def test_the_fleet_gains_the_same_terms_on_any_workers(tmp_path):
    refinement = TERMS | {"term_rounds": 8, "tuning_rounds": 1, "tune_rules": True, "scenarios": 40}
    changes = {"generations": 1, "initial": ["insertioncost"], "fallback": False}
    settings = small(refinement=refinement, **changes)
    run = gphh.train(settings, tmp_path / "two", compute=gphh.Compute(workers=2))
    with in_process():
        gphh.train(settings, tmp_path / "one")
        plain = gphh.train(
            small(refinement=refinement | {"new_terms": 0}, **changes), tmp_path / "plain"
        )
    assert outcome(tmp_path / "one") == outcome(run.path)
    assert run.champion.heuristic.size > plain.champion.heuristic.size
