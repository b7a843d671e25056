"""Score programs on scenarios, in batches on a pool."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dataset_gen import Scenario
from dataset_gen.model.limits import MINUTE
from gphh.compute import Pool
from gphh.compute.batching import batches
from gphh.evolve.schedule import OwnDraw
from gphh.fleet.conditions import Conditions
from gphh.fleet.effort import simulation_seconds
from gphh.fleet.rules import Rules
from gphh.fleet.training.days import DaySet
from gphh.trees.compiler import Library, Program, compile_tree, link
from gphh.trees.expression import Heuristic, nodes

# A run that is cut short scores between this and twice this, the less the later the cut. Even in a
# mean over many scenarios that is above any real cost, yet small enough to keep cuts in order.
CUT = 1e12

PARTS = ("travel_time", "tardiness", "over_time")  # Like the score, in minutes per order.
SCORE = np.dtype([(name, "f8") for name in ("score", *PARTS, "longest_route")])

Scores = NDArray[Any]  # A row for each program and a column for each scenario.


class Source(Protocol):
    """What a worker makes a scenario from."""

    def size(self) -> tuple[float, float]:
        """Roughly how many orders and vehicles it has."""

    def scenario(self) -> Scenario: ...


Sources = Sequence[Source | OwnDraw]


class _Task(NamedTuple):
    library: Library
    rules: Rules
    cut: bool
    cut_hoarding: bool
    route_limit: int
    spans: list[tuple[Source, int, int]]  # A scenario, and the range of programs to run on it.


@dataclass
class Scorer:
    """Scores on a pool, and counts what that took."""

    pool: Pool
    sharers: Callable[[], int] = lambda: 1  # How many runs use the pool now.
    days: DaySet | None = None  # What an `OwnDraw` refers to.
    cut: bool = True  # Whether hoarding, a long route or a late return ends a simulation.
    room: int = 0  # If not 0, a route is too long only past this, and hoarding is not looked for.
    simulations: int = 0
    kernel_seconds: float = 0.0

    def score(
        self, programs: Sequence[Program], draws: Sources, rules: Rules, route_limit: int = 0
    ) -> Scores:
        return self.submit(programs, draws, rules, route_limit)()

    def mean_costs(
        self,
        heuristics: Sequence[Heuristic],
        draws: Sources,
        rules: Rules,
        route_limit: int = 0,
    ) -> list[float]:
        programs = [compile_tree(nodes(heuristic)) for heuristic in heuristics]
        return (
            list(map(mean_cost, self.score(programs, draws, rules, route_limit)))
            if programs
            else []
        )

    def submit(
        self, programs: Sequence[Program], draws: Sources, rules: Rules, route_limit: int = 0
    ) -> Callable[[], Scores]:
        """Start the work, and return a function that waits for it."""
        library, sharers = link(programs), self.sharers()
        sources = [self._source(draw) for draw in draws]
        seconds = [[simulation_seconds(*each.size(), rules)] * len(programs) for each in sources]
        tasks = [
            _Task(
                library,
                rules,
                self.cut,
                self.cut and not self.room,
                self.room or (route_limit if self.cut else 0),
                [(sources[row], start, stop) for row, start, stop in spans],
            )
            for spans in batches(seconds, self.pool.slots / sharers, taper=sharers == 1)
        ]
        answers = self.pool.map(_run_task, tasks)

        def wait() -> Scores:
            scores, kernel_seconds = zip(*answers, strict=True)
            self.simulations += len(programs) * len(draws)
            self.kernel_seconds += sum(kernel_seconds)
            return np.concatenate(scores).reshape(len(draws), len(programs)).T

        return wait

    def _source(self, draw: Source | OwnDraw) -> Source:
        if not isinstance(draw, OwnDraw):
            return draw
        assert self.days is not None
        return self.days.source(draw)


def costs(scores: Scores) -> NDArray[np.float64]:
    """The costs per order, infinite where a run was cut."""
    return np.where(scores["score"] < CUT, sum(scores[part] for part in PARTS), np.inf)


def mean_cost(scores: Scores) -> float:
    """Of one program's scores."""
    return math.fsum(costs(scores)) / len(scores)


def with_size_pressure(scores: Scores, sizes: ArrayLike, pressure: float) -> Scores:
    """Let each node raise a program's score by a share; the cost's parts stay as they are."""
    scores["score"] *= np.where(scores["score"] < CUT, 1 + pressure * np.c_[sizes], 1.0)
    return scores


def _run_task(task: _Task) -> tuple[Scores, float]:

    from gphh.fleet import bridge  # Only workers need Numba.

    pieces, kernel_seconds = [], 0.0
    for source, start, stop in task.spans:
        library = task.library._replace(headers=task.library.headers[start:stop])
        world = bridge.build_world(library, source.scenario(), task.rules, Conditions(cut=task.cut))
        world.setup["route_limit"] = task.route_limit
        world.setup["cut_long_routes"] = task.cut_hoarding
        began = time.perf_counter()
        outcomes = bridge.run_world(world, library)
        kernel_seconds += time.perf_counter() - began
        scores = np.zeros(len(outcomes), SCORE)
        for part in PARTS:
            scores[part] = outcomes[part] / (MINUTE * len(world.orders))
            scores["score"] += scores[part]
        scores["longest_route"] = outcomes["longest_route"]
        cut = ~outcomes["finished"]
        scores["score"][cut] = CUT * (2 - outcomes["end_time"][cut] / world.setup["time_limit"])
        pieces.append(scores)
    return np.concatenate(pieces), kernel_seconds
