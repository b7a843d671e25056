"""Steady-state training: GENITOR breeds trees, and a generation is a slice of its simulations."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, cast

import numpy as np

from gphh._support.validation import Model
from gphh.evolve.breeding import Breeder
from gphh.evolve.domain import Cutoff, Domain
from gphh.evolve.generation import Generation, Population, Statistics, brood_of, judge
from gphh.evolve.individual import compiled, size_of
from gphh.evolve.sampling import sampling_for
from gphh.evolve.schedule import generation_draws, sample_draws
from gphh.evolve.scores import CUT, Floats, Scores
from gphh.evolve.scoring import Scorer
from gphh.evolve.settings import SearchSettings
from gphh.methods.resampling import Genitor, Resampling, Snapshot
from gphh.methods.resampling.settings import TAKE_SAMPLES, PolicyName

_WORST = 10.0  # No finished run counts as more than this many times the baseline's cost.
_SCALE_SAMPLE = 20


class Search(Model):
    """GENITOR between two slices."""

    members: Snapshot[str]
    simulations: int  # Of all slices so far, with the baseline's.
    scale: float = 1.0  # See `scaled_costs`.


class SteadyStatistics(Statistics):
    """A slice's row in `statistics.csv`, with the three measures of the search's answer."""

    children: int  # So far.
    estimate: float  # Its mean sample.
    reliability: int
    wastefulness: float


def run_slice(number: int, search: Search | None, scorer: Scorer) -> tuple[Generation, Search]:
    """Search until this slice is spent. Then the answer meets new instances, for the statistics.

    After the last slice, other members race it there for the place of champion.
    """
    domain, settings, before = scorer.domain, scorer.domain.settings, scorer.simulations
    genitor, search = _advance(number, search, scorer)
    answer, members = genitor.answer(), search.members
    contenders = [answer.genome]
    if number == settings.generations - 1:
        contenders += _rivals(members, settings.racing.finalists)
    baseline = scorer.submit_baseline(generation_draws(domain, number))
    judged = judge(number, brood_of(contenders, domain.space.signature), baseline, scorer)
    brood = brood_of(members.genomes, domain.space.signature)
    of_all: dict[str, Any] = {
        "simulations": scorer.simulations - before,
        "programs": len(brood.candidates),
        "mean_size": sum(brood.sizes) / len(brood.sizes),
    }
    statistics = SteadyStatistics(
        **judged.statistics.model_dump() | of_all,
        children=members.discarded,
        estimate=answer.cost,
        reliability=answer.reliability,
        wastefulness=answer.wastefulness,
    )
    # By their estimates, but for the winner. The archive picks its newcomers from these.
    ranks = [place * (each != judged.best) for place, each in enumerate(members.genomes, start=1)]
    population = Population(genomes=members.genomes, ranks=ranks)
    return Generation(population, judged.best, statistics), search


def most_steady_simulations(domain: Domain) -> int:
    """An upper bound: the slices, the step that may overrun them, and the trials after each."""
    settings = domain.settings
    last = settings.generations - 1
    final = sampling_for(domain, last).most_simulations(
        1 + 2 * settings.racing.finalists, len(generation_draws(domain, last))
    )
    search = settings.generations * _slice(settings) + 4 * settings.resampling.reliability
    return search + last * len(generation_draws(domain, 0)) + final


def relative_costs(scores: Scores, baseline: Scores) -> Floats:
    """Each cost over the baseline's on its instance. A cut run gets more than any that finishes.

    Where the baseline is cut, a run that is cut too gets 1 to 2, as one that is about as good.
    One that finishes gets less than 1, the less the cheaper it is.
    """
    cost, yardstick = scores["score"], baseline["cost"]
    lateness = cost / CUT  # Of a cut: from 1 for the latest to 2 for the earliest.
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(cost == yardstick, 1.0, np.minimum(cost / yardstick, _WORST))
    usual = np.where(cost < CUT, ratio, _WORST * lateness)
    without_baseline = np.where(cost < CUT, cost / (cost + yardstick + 1), lateness)
    return np.where(baseline["score"] < CUT, usual, without_baseline)


def scaled_costs(scores: Scores, baseline: Scores | None, scale: float) -> Floats:
    """For costs of any sign: the excess over the baseline's, in units of `scale`.

    It is shifted up, since GENITOR takes no negative samples.
    """
    cost = scores["score"]
    yardstick = 0.0 if baseline is None else np.where(baseline["score"] < CUT, baseline["score"], 0)
    excess = np.clip((cost - yardstick) / scale, -_WORST, _WORST)
    return np.asarray(_WORST + np.where(cost < CUT, excess, _WORST * cost / CUT))


class _Individuals:
    """The problem as GENITOR sees it."""

    def __init__(self, scorer: Scorer, created: int, scale: float) -> None:
        domain, self._scorer, self._scale = scorer.domain, scorer, scale
        self._breeder = Breeder(domain.settings, domain.space)
        self._firsts = self._first_generation(created)
        self._candidate = lru_cache(domain.settings.population)(
            lambda genome: compiled(domain.space.signature.individual(genome))
        )

    def create(self, rng: np.random.Generator) -> str:
        return next(self._firsts)

    def breed(self, mother: str, father: str, rng: np.random.Generator) -> str:
        return self._breeder.child(int(rng.integers(2**62)), mother, father)

    def sample(self, genomes: Sequence[str], count: int, rng: np.random.Generator) -> list[float]:
        """All meet the same new instances, and so share the baseline's simulations."""
        domain = self._scorer.domain
        draws, candidates = sample_draws(domain, count, rng), list(map(self._candidate, genomes))
        rows = {candidate: row for row, candidate in enumerate(dict.fromkeys(candidates))}
        wait = self._scorer.submit_baseline(draws)
        scores, baseline = self._scorer.score(list(rows), draws, Cutoff.EARLY), wait()
        places = [rows[each] for each in candidates]
        shares = domain.settings.breeding.size_pressure * np.array(list(map(size_of, genomes)))
        if domain.by_ratio and baseline is not None:
            means = _means(relative_costs(scores, baseline))[places] * (1 + shares)
        else:
            means = _means(scaled_costs(scores, baseline, self._scale))[places] + shares
        return list(map(float, means))

    def _first_generation(self, created: int) -> Iterator[str]:
        yield from self._breeder.first_generation()[created:]  # Made only if needed.


def _means(samples: Floats) -> Floats:
    return np.asarray(np.ascontiguousarray(samples).mean(axis=1))


def _usual_cost(scorer: Scorer) -> float:
    """The size of the baseline's costs or, where those say nothing, of random individuals'."""
    domain = scorer.domain
    draws = generation_draws(domain, 0)[:_SCALE_SAMPLE]
    scores = scorer.submit_baseline(draws)()
    if scores is None or not (sizes := _sizes(scores)).size:
        genomes = Breeder(domain.settings, domain.space).first_generation()[:_SCALE_SAMPLE]
        candidates = brood_of(genomes, domain.space.signature).candidates
        sizes = _sizes(scorer.score(candidates, draws[:1], Cutoff.EARLY))
    return float(np.median(sizes)) if sizes.size else 1.0


def _sizes(scores: Scores) -> Floats:
    score = scores["score"]
    return np.asarray(np.abs(score[(score < CUT) & (score != 0)]))


def _advance(number: int, search: Search | None, scorer: Scorer) -> tuple[Genitor[str], Search]:
    settings, before = scorer.domain.settings, scorer.simulations
    if search:
        members, spent, scale = search.members, search.simulations, search.scale
    else:
        members, scale = None, 1.0 if scorer.domain.by_ratio else _usual_cost(scorer)
        spent = min(scorer.simulations - before, _slice(settings) - 1)
    trees = _Individuals(scorer, len(members.genomes) if members else 0, scale)
    genitor = Genitor(trees, _method(settings), members)
    rng = np.random.default_rng([settings.seed, number])
    end, budget = (number + 1) * _slice(settings), settings.generations * _slice(settings)
    while spent < end:
        before = scorer.simulations
        genitor.step(rng, spent / budget, end - spent)
        spent += scorer.simulations - before
    members = Snapshot[str](**dict(genitor.snapshot()))  # Older pydantic wants just this type.
    return genitor, Search(members=members, simulations=spent, scale=scale)


def _slice(settings: SearchSettings) -> int:
    """By default about what racing spends on a generation."""
    return settings.resampling.simulations or 10 * settings.population


def _method(settings: SearchSettings) -> Resampling:
    wanted = settings.resampling
    samples = wanted.samples if settings.sampling in TAKE_SAMPLES else 0
    return Resampling(
        policy=cast(PolicyName, settings.sampling),
        reliability=wanted.reliability,
        samples=samples or None,
        population=settings.population,
        batch=wanted.batch or max(settings.population // 10, 1),
        tournament=settings.breeding.tournament,
    )


def _rivals(members: Snapshot[str], count: int) -> list[str]:
    """The most sampled, and those that seem the cheapest."""
    places = sorted(range(len(members.genomes)), key=lambda place: -members.samples[place])
    return [members.genomes[place] for place in places[:count]] + members.genomes[:count]
