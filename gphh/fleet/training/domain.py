"""The fleet as the engine's domain."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dataset_gen import generate
from dataset_gen.synthetic.seeding import Stream
from gphh._support.errors import InputError
from gphh.evolve.checkpoint import Checkpoint
from gphh.evolve.domain import Cutoff, Description, Domain, Draws, Recorder, Simulator
from gphh.evolve.individual import Candidate, Individual, compiled
from gphh.evolve.run import Run, finished_run
from gphh.evolve.scores import known, mean_cost
from gphh.evolve.scoring import Scorer
from gphh.evolve.signature import Number, Signature
from gphh.evolve.space import search_space
from gphh.fleet.builtin import INSERTION, builtin_policy
from gphh.fleet.champion_file import champion_text
from gphh.fleet.effort import simulation_seconds
from gphh.fleet.heuristic import BID, BUILT_IN, Heuristic, as_heuristic
from gphh.fleet.overload import warn_of_overload
from gphh.fleet.own_terminals import OwnTerminal
from gphh.fleet.policy import Policy
from gphh.fleet.result import TERMS
from gphh.fleet.rules import Rules
from gphh.fleet.simulation import warm_up
from gphh.fleet.terminals import TERMINAL_SETS
from gphh.fleet.training.cuts import NO_CUTS, Cuts, roomy_cuts, usual_cuts
from gphh.fleet.training.days import DaySet, caveat, split_days, stored_days
from gphh.fleet.training.decisions import FleetRecorder
from gphh.fleet.training.draws import Draw, OwnDraw, Source, own_draw, real_days
from gphh.fleet.training.settings import Settings
from gphh.fleet.training.simulator import fleet_simulator
from gphh.trees.expression import nodes

_LOG = logging.getLogger("gphh")
_TUNED_RULES = ("pickup_haste", "delivery_haste", "lateness_weight")
_TUNED_RANGE = Number(low=0.001, high=100.0)


class FleetDomain(Domain):
    """An individual is a bid. Numbers that it has beside that change the rules of those names."""

    settings: Settings
    by_ratio = True

    def __init__(
        self,
        settings: Settings,
        terminals: tuple[OwnTerminal, ...] = (),
        name: str = "fleet",
        source: object = "settings",
    ) -> None:
        self.settings, self.terminals = settings, terminals
        own, listed = [each.name for each in terminals], settings.primitives.terminals
        if set(own).isdisjoint(listed):  # Whoever writes terminals wants them tried.
            primitives = settings.primitives.model_copy(update={"terminals": [*listed, *own]})
            settings = settings.model_copy(update={"primitives": primitives})
        signature = Signature(trees={BID: [*BUILT_IN, *own]})
        self.space = search_space(signature, settings, source, TERMINAL_SETS)
        self.block = 1 if settings.days.path else len(settings.scenario_classes)
        # Insertion gets the rules of the run, so that only the heuristic differs, but no weight.
        self.baseline = self.named("insertion")
        self.cuts = usual_cuts(settings.route_limit)
        self.days: DaySet | None = None
        self.description = Description(
            name=name if terminals else "fleet",
            is_built_in=not terminals,
            domain="fleet",
            signature=Signature(trees={BID: own}),
            terms=TERMS,
            code="".join(each.digest for each in terminals),
        )

    def draws(self, stream: Stream, first: int, count: int) -> Draws:
        settings = self.settings
        if settings.days.path:
            return [own_draw(settings, stream, first + index) for index in range(count)]
        classes = settings.scenario_classes
        return [
            Draw(
                classes[index % len(classes)], settings.seed, first + index // len(classes), stream
            )
            for index in range(count)
        ]

    def most(self, stream: Stream, wanted: int) -> int:
        only_real = self.settings.days.path and not self.settings.days.draw
        return min(wanted, real_days(self.settings, stream)) if only_real else wanted

    def test_draws(self) -> Draws:
        settings = self.settings
        if not settings.days.path:
            return super().test_draws()
        real = len(settings.days.test or ())
        numbers = range(real or settings.test_scenarios)
        return [OwnDraw(real > 0, settings.seed, number, "test") for number in numbers]

    def validates(self) -> bool:
        return super().validates() or bool(self.settings.days.path)

    def source(self, draw: Any) -> Source:
        if not isinstance(draw, OwnDraw):
            source: Source = draw
            return source
        assert self.days is not None
        return self.days.source(draw)

    def simulator(self, candidates: Sequence[Candidate], cutoff: Cutoff) -> Simulator:
        return fleet_simulator(candidates, self.settings.rules, self.cuts[cutoff], self.terminals)

    def recorder(self, genome: str) -> Recorder:
        bid = as_heuristic(self.space.signature.individual(genome).heuristic)
        return FleetRecorder(bid, self.settings.rules, self.cuts[Cutoff.EARLY], self.terminals)

    def seconds(self, source: Source) -> float:
        return simulation_seconds(*source.size(), self.settings.rules)

    def named(self, name: str) -> Individual:
        policy = builtin_policy(name) if name.startswith("insertion") else None
        if policy is None:
            raise InputError(f"{name!r} is not a form of insertion, such as insertion-1:2")
        return Individual({BID: INSERTION}, {"lateness_weight": policy.rules.lateness_weight})

    def rule_numbers(self) -> dict[str, tuple[float, Number]]:
        values = {name: getattr(self.settings.rules, name) for name in _TUNED_RULES}
        return {name: (value, _TUNED_RANGE) for name, value in values.items() if value}

    def timing_sample(self, individual: Individual) -> Individual:
        """It does all the work of the tree, and then bids like insertion."""
        genome = f"if4 {' '.join(nodes(individual.heuristic))} -1e+300 0.0 insertioncost"
        return self.space.signature.individual(genome)

    def warm_up(self) -> None:
        warm_up()

    def prepare(self) -> None:
        for kind in () if self.settings.days.path else self.settings.scenario_classes:
            generate(kind, self.settings.seed, stream="training")
        self.settings, self.days = split_days(self.settings)
        self._describe(self.days.digest() if self.days else "")

    def begin(self, folder: Path) -> None:
        if self.days:
            self.days.write(folder / "days")
            counts = (len(self.days.days[stream]) for stream in ("training", "validation", "test"))
            _LOG.info("Days: %d for training, %d for validation and %d for the test.", *counts)
            if warning := caveat(self.settings.days):
                _LOG.warning("%s", warning)
            warn_of_overload(day for days in self.days.days.values() for day in days)

    def reopen(self, folder: Path, stored: Description) -> None:
        if self.settings.days.path:
            self.days = stored_days(folder / "days", self.settings, stored.data)
        self._describe(stored.data)

    def fit(self, scorer: Scorer) -> None:
        settings, streams = self.settings, list[Stream](("training", "validation"))
        if settings.days.path:
            counts = {each: max(real_days(settings, each), settings.scenarios) for each in streams}
            self.fit_to(
                [draw for each in streams for draw in self.draws(each, 0, counts[each])], scorer
            )

    def fit_to(self, days: Draws, scorer: Scorer) -> None:
        """Do not cut a heuristic for doing what insertion does on these days.

        Haste shortens its routes, but may be tuned away, so the original rules are tried too.
        """
        plain = FleetDomain(Settings())
        plain.days, plain.cuts = self.days, dict.fromkeys(Cutoff, NO_CUTS)
        self.cuts = dict(plain.cuts)
        scorers = [
            Scorer(scorer.pool, self),
            *[Scorer(scorer.pool, plain)] * (self.settings.rules != Rules()),
        ]
        insertion = [compiled(self.named("insertion"))]
        longest = max(each.score(insertion, days)["longest_route"].max() for each in scorers)
        self.cuts = roomy_cuts(longest, self.settings.route_limit)
        if not math.isfinite(mean_cost(scorers[0].score(insertion, days)[0])):
            self.cuts = dict.fromkeys(
                Cutoff, Cuts(False, False, self.cuts[Cutoff.USUAL].route_limit)
            )
            self.cuts[Cutoff.LATE] = NO_CUTS

    def finished(self, path: Path, checkpoint: Checkpoint) -> tuple[Run, str]:
        run = fleet_run(path, checkpoint, self.settings, self.terminals)
        return run, champion_text(run.champion)

    def _describe(self, data: str) -> None:
        """Each own terminal is tried as the bid on one day."""
        probes = []
        if self.terminals:
            signature = self.space.signature
            bids = [
                compiled(signature.individual(f"+ insertioncost {each.name}"))
                for each in self.terminals
            ]
            day = Draw(Settings().scenario_classes[0], 0, 0, "training")
            scores = fleet_simulator(bids, Rules(), Cuts(), self.terminals)(
                day, 0, len(bids)
            ).scores
            probes = list(map(known, scores["cost"].tolist()))
        self.description = self.description.model_copy(update={"data": data, "probes": probes})


def fleet_run(
    path: Path, checkpoint: Checkpoint, settings: Settings, terminals: tuple[OwnTerminal, ...] = ()
) -> Run:
    ending, own = checkpoint.ending, checkpoint.problem.signature.trees[BID]
    assert ending is not None
    heuristic = Heuristic.read(ending.champion, f"{path}: champion", own)
    champion = Policy(
        name=path.resolve().name,
        heuristic=heuristic,
        rules=settings.rules.model_copy(update=ending.rules),
        terminals=terminals if set(own) & set(nodes(heuristic)) else (),
    )
    run = finished_run(path, checkpoint, settings, champion, TERMS)
    return replace(run, caveat=f"{run.caveat} {caveat(settings.days)}".strip())
