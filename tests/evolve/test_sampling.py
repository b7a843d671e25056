import numpy as np
import pytest

from dataset_gen import generate, parse_classes
from gphh import load_settings, simulate
from gphh.evolve import schedule
from gphh.evolve.domain import Cutoff
from gphh.evolve.estimate import most_simulations
from gphh.evolve.generation import Population, run_generation
from gphh.evolve.individual import compiled
from gphh.evolve.sampling import Full, Race, sampling_for
from gphh.evolve.scores import CUT
from gphh.evolve.settings import Racing
from gphh.fleet.objective import PAPER
from gphh.fleet.training.simulator import fleet_score_type
from tests.runs import bid, domain_of, scorer_for


class Table:
    """Trials that look up given costs, and count them."""

    def __init__(self, costs):
        self.scores = np.zeros(np.shape(costs), fleet_score_type(PAPER))
        self.scores["score"] = self.scores["behaviour"] = costs
        self.spent = 0

    def __call__(self, contenders, scenarios):
        scores = self.scores[contenders, scenarios]
        self.spent += scores.size
        return scores


def test_full_sampling_ranks_by_the_mean_and_equals_share_a_rank():
    ranking = Full().rank(Table([[3, 3], [1, 2], [2, 1], [0, CUT]]), 4, 2)
    assert ranking.ranks.tolist() == [1, 0, 0, 2]


def test_a_race_finds_the_best_with_a_fifth_of_the_simulations():
    rng, race, found = np.random.default_rng(1), Race(Racing(), 3), []
    for _ in range(20):
        quality = rng.exponential(2, 500) + rng.normal(0, 0.2, 500)
        table = Table(quality[:, None] + rng.normal(20, 3, 50) + rng.normal(0, 0.5, (500, 50)))
        ranking = race.rank(table, 500, 50)
        winner = ranking.ranks.argmin()
        found.append((quality < quality[winner]).sum())
        assert len(ranking.finalists[winner]) == 50
        assert table.spent <= race.most_simulations(500, 50) < 500 * 50 / 5
    assert np.median(found) <= 1


def test_a_race_drops_the_clearly_worse_at_once():
    costs = np.random.default_rng(1).normal(20, 0.1, (100, 48))
    costs[30:] += 5
    table = Table(costs)
    Race(Racing(finalists=1, keep=1.0), 3).rank(table, 100, 48)
    assert table.spent <= 100 * 3 + 30 * 45


def test_contenders_that_behave_alike_are_raced_as_one():
    table = Table([[5.0, 6.0, 1.0, 1.0], [5.0, 6.0, 1.0, 1.0], [4.0, 9.0, 1.0, 1.0]])
    ranking = Race(Racing(), 2).rank(table, 3, 4)
    assert ranking.ranks.tolist() == [0, 1, 2]
    assert (table.spent, sorted(ranking.finalists)) == (3 * 2 + 2 * 2, [0, 2])


def test_a_late_cut_in_a_race_ranks_below_an_early_drop():
    costs = np.array([[10.0] * 8, [9.0] * 7 + [CUT], [20.0] * 8])
    ranking = Race(Racing(finalists=2), 2).rank(Table(costs), 3, 8)
    assert ranking.ranks.tolist() == [0, 2, 1]


def test_a_later_cut_scores_better_than_an_earlier_one_and_worse_than_any_finish():
    texts = [
        "insertioncost",
        "(if4 timeleft 150.0 (neg routelength) insertioncost)",
        "(neg routelength)",
    ]
    scorer, candidates = scorer_for(load_settings()), [compiled(bid(text)) for text in texts]
    draws = scorer.domain.draws("training", 0, 1)
    finished, late, early = scorer.score(candidates, draws)["score"][:, 0]
    assert finished == pytest.approx(simulate("insertion", generate(*draws[0])).cost / 120)
    assert CUT < late < early < 2 * CUT


@pytest.mark.parametrize(
    ("classes", "each", "last", "total"),
    [("50-20-1", 50, 250, 2_600_000), ("mixed", 54, 270, 2_808_000)],
)
def test_the_paper_preset_spends_what_the_paper_does(classes, each, last, total):
    domain = domain_of(load_settings("paper", classes=classes))
    assert [len(schedule.generation_draws(domain, n)) for n in (0, 98, 99)] == [each, each, last]
    assert most_simulations(domain) == total
    assert most_simulations(domain_of(load_settings(classes="50-20-1"))) < 2_600_000 / 4


def test_every_round_of_a_race_covers_each_class():
    domain = domain_of(load_settings(classes="mixed"))
    table = Table(np.random.default_rng(1).normal(20, 1, (100, 54)))
    draws, seen = schedule.generation_draws(domain, 0), []

    def trial(contenders, scenarios):
        seen.append([draw.scenario_class for draw in draws[scenarios]])
        return table(contenders, scenarios)

    sampling_for(domain, 0).rank(trial, 100, len(draws))
    assert len(seen) > 2
    assert all(each == list(parse_classes("mixed")) * (len(each) // 9) for each in seen)


def test_no_scenario_is_met_twice_and_the_final_race_is_on_validation_scenarios():
    domain = domain_of(load_settings(generations=3))
    groups = [schedule.generation_draws(domain, number) for number in range(3)]
    groups += [
        schedule.refinement_draws(domain, name, 50) for name in ("archive", "pruning", "choice")
    ]
    groups += [schedule.refinement_draws(domain, "tuning", 50, turn) for turn in range(2)]
    groups.append(domain.test_draws())
    assert [{draw.stream for draw in group} for group in groups] == [
        {name} for name in ["training"] * 2 + ["validation"] * 6 + ["test"]
    ]
    assert len(set().union(*groups)) == sum(map(len, groups))


def test_a_route_limit_cuts_only_those_that_pass_it():
    def cost(limit):
        scorer = scorer_for(load_settings(route_limit=limit))
        draws = scorer.domain.draws("training", 0, 1)
        return scorer.mean_costs([bid("routelength")], draws, Cutoff.EARLY)

    assert cost(0) == cost(30) != [np.inf]
    assert cost(4) == [np.inf]


def generation_of(*texts, **changes):
    settings = load_settings(population=len(texts), initial=list(texts), scenarios=4, **changes)
    return run_generation(0, None, scorer_for(settings))


def test_trees_with_one_program_are_simulated_once():
    found = generation_of("(x 1.0 insertioncost)", "insertioncost", "routelength", sampling="full")
    assert (found.statistics.programs, found.statistics.simulations) == (2, (2 + 1) * 4)
    assert found.population == Population(genomes=found.population.genomes, ranks=[0, 0, 1])
    assert (found.best, found.statistics.relative_cost) == ("insertioncost", 1)


def test_size_pressure_prefers_the_smaller_of_near_equals():
    better = "(- insertioncost (x 0.00001 insertionflexibility))", "insertioncost"
    assert generation_of(*better).statistics.best_size == 5
    pressed = generation_of(*better, breeding={"size_pressure": 0.1})
    assert (pressed.statistics.best_size, pressed.statistics.relative_cost) == (1, 1)
