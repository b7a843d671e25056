"""How a generation's simulations are spent on its individuals."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gphh.evolve.domain import Domain
from gphh.evolve.schedule import effort_factor
from gphh.evolve.scores import CUT, Scores
from gphh.evolve.settings import Racing

Indices = NDArray[np.intp]

# Simulates some contenders on a range of the generation's scenarios.
Trial = Callable[[Indices, slice], Scores]


class Ranking(NamedTuple):
    ranks: Indices  # Of each contender: 0 is the best, and equals share a rank.
    finalists: dict[int, Scores]  # Of those that met every scenario; the best is among them.


class Sampling(Protocol):
    def rank(self, trial: Trial, contenders: int, scenarios: int) -> Ranking:
        """Rank the contenders, with as many trials as this policy thinks worthwhile."""

    def most_simulations(self, contenders: int, scenarios: int) -> int:
        """An upper bound of what `rank` spends."""


class Full:
    """The paper's way: everyone meets every scenario."""

    def rank(self, trial: Trial, contenders: int, scenarios: int) -> Ranking:
        everyone = np.arange(contenders)
        scores = trial(everyone, slice(0, scenarios))
        return _ranking(np.full(contenders, scenarios), _means(scores), everyone, everyone, scores)

    def most_simulations(self, contenders: int, scenarios: int) -> int:
        return contenders * scenarios


@dataclass(frozen=True)
class Race:
    """Rounds of ever more scenarios for ever fewer contenders. Who lasts longer ranks higher."""

    settings: Racing
    first_round: int

    def rank(self, trial: Trial, contenders: int, scenarios: int) -> Ranking:
        scores = trial(np.arange(contenders), slice(0, min(self.first_round, scenarios)))
        stand_ins = _stand_ins(scores) if scores.shape[1] < scenarios else np.arange(contenders)
        running, places = np.unique(stand_ins), contenders
        scores, met, means = scores[running], np.zeros(contenders, np.intp), np.zeros(contenders)
        while True:
            done = scores.shape[1]
            met[running], means[running] = done, _means(scores)
            if done == scenarios:
                return _ranking(met, means, stand_ins, running, scores)
            places = self._most_kept(places)
            kept = self._survivors(scores["score"], means[running], places)
            running = running[kept]
            more = trial(running, slice(done, self._next_mark(done, scenarios, len(running))))
            scores = np.concatenate([scores[kept], more], axis=1)

    def most_simulations(self, contenders: int, scenarios: int) -> int:
        done = min(self.first_round, scenarios)
        total = contenders * done
        while done < scenarios:
            contenders = self._most_kept(contenders)
            mark = self._next_mark(done, scenarios, contenders)
            total, done = total + contenders * (mark - done), mark
        return total

    def _next_mark(self, done: int, scenarios: int, running: int) -> int:
        # A round costs the cluster a pause, so none is held for a few scenarios or to drop nobody.
        last = running <= self.settings.finalists or 2.5 * done > scenarios
        return scenarios if last else 2 * done

    def _most_kept(self, running: int) -> int:
        return min(running, max(math.ceil(self.settings.keep * running), self.settings.finalists))

    def _survivors(
        self, scores: NDArray[np.float64], means: NDArray[np.float64], places: int
    ) -> Indices:
        """The better part, less those that were cut or are clearly behind on paired costs."""
        order = np.argsort(means, kind="stable")[:places]
        finished = np.asarray((scores[order] < CUT).all(axis=1))
        keep = finished.copy()
        if scores.shape[1] > 1 and finished.sum() > 1:
            # A few scenarios give a poor estimate of each pair's noise, so all pairs share one.
            behind = scores[order[finished]] - scores[order[0]]
            error = math.sqrt(np.median(behind[1:].var(axis=1, ddof=1)) / scores.shape[1])
            keep[finished] = behind.mean(axis=1) <= self.settings.threshold * error
        keep[: self.settings.finalists] = True
        return order[keep]


def sampling_for(domain: Domain, generation: int) -> Sampling:
    settings = domain.settings
    if settings.sampling == "full":
        return Full()
    first_round = settings.racing.first_round * effort_factor(settings, generation)
    return Race(settings.racing, domain.whole_blocks(first_round))


def _means(scores: Scores) -> NDArray[np.float64]:
    # A contiguous copy, since the order of summing, and so the last bit, depends on the layout.
    means: NDArray[np.float64] = np.ascontiguousarray(scores["score"]).mean(axis=1)
    return means


def _stand_ins(scores: Scores) -> Indices:
    """For each contender, who runs for it: the best of all that behaved exactly as it did.

    Late in a run they are many, and would take the places of those that try something new.
    """
    if "behaviour" not in (scores.dtype.names or ()):
        return np.arange(len(scores))
    order = np.argsort(_means(scores), kind="stable")
    behaviours = scores["behaviour"][order]
    _, first, group = np.unique(behaviours, axis=0, return_index=True, return_inverse=True)
    stand_ins: Indices = order[first[group.ravel()]][np.argsort(order)]
    return stand_ins


def _ranking(
    met: Indices, means: NDArray[np.float64], stand_ins: Indices, last: Indices, scores: Scores
) -> Ranking:
    """Rank by scenarios met, then by mean score, each just behind its stand-in.

    `scores` are those of the `last` that ran.
    """
    # Having been cut undoes having lasted, but for the leader: someone must have met everything.
    demoted = (means * met >= CUT / 2) & (means > means[last].min())
    standing = np.column_stack([demoted, -met, means])[stand_ins]
    standing = np.column_stack([standing, stand_ins != np.arange(len(stand_ins))])
    ranks = np.unique(standing, axis=0, return_inverse=True)[1].ravel()
    return Ranking(ranks, dict(zip(last.tolist(), scores, strict=True)))
