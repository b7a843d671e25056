"""A finished run, as users see it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gphh._support.validation import Model
from gphh.evolve.archive import Entry
from gphh.evolve.checkpoint import Checkpoint, Ending
from gphh.evolve.settings import Settings
from gphh.fleet.policy import Policy
from gphh.fleet.training.days import caveat
from gphh.trees.expression import parse

if TYPE_CHECKING:
    import pandas as pd

    from gphh.analysis.inference import Comparison


@dataclass(frozen=True, kw_only=True)
class Run:
    """A finished training run.

    Attributes:
        path: Its run directory.
        champion: The best heuristic, with the rules that it was trained under.
        history: A row for each generation, as in `statistics.csv`.
        test: The champion (a) against insertion (b) under those rules, in cost per order, on
            scenarios that training never met. A mean is infinite if a simulation was cut short.
        test_scenarios: How many those were.
        archive: With `refinement.archive`, the `size`, validation `cost` and `heuristic` of each
            tree that beat all smaller ones in training. The champion is the last row.
        caveat: A warning if the user's days were too few for the test to show anything.
    """

    path: Path
    settings: Settings
    champion: Policy
    history: pd.DataFrame
    test: Comparison
    test_scenarios: int
    archive: pd.DataFrame
    caveat: str = ""


def finished_run(path: Path, checkpoint: Checkpoint, ending: Ending) -> Run:
    from gphh.analysis.inference import compare_samples

    heuristic = parse(ending.champion, f"{path}: champion")
    samples = [
        [math.inf if cost is None else cost for cost in sample]
        for sample in (ending.costs, ending.baseline_costs)
    ]
    return Run(
        path=path,
        settings=checkpoint.settings,
        champion=Policy(name=path.resolve().name, heuristic=heuristic, rules=ending.rules),
        history=_frame(type(checkpoint.history[0]), checkpoint.history),
        test=compare_samples(*samples),
        test_scenarios=len(ending.costs),
        archive=_frame(Entry, ending.front),
        caveat=caveat(checkpoint.settings.days),
    )


def _frame(kind: type[Model], models: Sequence[Model]) -> pd.DataFrame:
    import pandas as pd

    rows = [{k: math.nan if v is None else v for k, v in dict(row).items()} for row in models]
    return pd.DataFrame(rows, columns=list(kind.model_fields))
