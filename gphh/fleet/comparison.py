"""Compare policies: simulate, test and write the report."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from dataset_gen import Scenario
from dataset_gen.formats import json_format
from gphh._support.errors import InputError
from gphh._support.fingerprint import fingerprint
from gphh._support.locking import is_vacant, locked
from gphh.analysis.report import write_report
from gphh.analysis.statistics import pairwise_tests, summary
from gphh.compute import Compute
from gphh.fleet.conditions import DEFAULT, Conditions
from gphh.fleet.evaluation import Job, ScenarioLike, load_scenarios, run_jobs
from gphh.fleet.journal import Journal, key
from gphh.fleet.policy import Policy
from gphh.fleet.policy_files import PolicyLike, load_policies
from gphh.fleet.result import COLUMNS, BidTimes

_LOG = logging.getLogger("gphh")
_JOURNAL = "journal.jsonl"

Named = TypeVar("Named", Policy, Scenario)


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `compare` found.

    Attributes:
        results: A row for each policy and scenario, as in `results.csv`.
        summary: A row for each class and group of policies, in minutes per order.
        tests: A row for each class and pair of groups, as in `tests.csv`.
        page: The HTML report.
    """

    results: pd.DataFrame
    summary: pd.DataFrame
    tests: pd.DataFrame
    page: Path


def compare(
    policies: PolicyLike | Iterable[PolicyLike],
    scenarios: ScenarioLike | Iterable[ScenarioLike],
    out: str | os.PathLike[str],
    *,
    conditions: Conditions = DEFAULT,
    compute: Compute | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Run each policy on each scenario, and write tests, tables and a page into the folder `out`.

    Simulations that an earlier comparison in that folder has finished are not run again.
    `on_progress` is told how many are done, and of how many.
    """
    contenders = _with_distinct_names(load_policies(policies), "policy")
    days = _with_distinct_names(load_scenarios(scenarios), "scenario")
    folder = Path(out)
    if not contenders:
        raise InputError("there are no policies; give at least one")
    if not (folder / _JOURNAL).exists() and not is_vacant(folder):
        _refuse_to_overwrite(folder)
    with locked(folder):
        journal = Journal(folder / _JOURNAL)
        policy_keys = [key(replace(each, name="", group=None)) for each in contenders]
        day_keys = [key(json_format.encode(day), conditions, fingerprint()) for day in days]
        keys = [[key(policy, day) for policy in policy_keys] for day in day_keys]
        _complete(journal, contenders, days, keys, conditions, compute, on_progress)
        rows = [
            vars(journal.results[keys[row][column]])
            | {"policy": policy.name, "scenario": day.name, "group": policy.group or policy.name}
            | {"class": str(day.scenario_class or "unclassified")}
            for column, policy in enumerate(contenders)
            for row, day in enumerate(days)
        ]
        results = pd.DataFrame(rows, columns=[*COLUMNS, "class", "group"])
        notes = _notes(contenders, conditions)
        page = write_report(results, folder, bid_times=_bid_times(rows), notes=notes)
    return Report(
        results=results, summary=summary(results), tests=pairwise_tests(results), page=page
    )


def _refuse_to_overwrite(folder: Path) -> None:
    """A report replaces only the files of an earlier one, which its journal marks as such."""
    for path in folder.iterdir() if folder.is_dir() else ():
        if path.suffix in (".csv", ".md", ".tex", ".html"):
            raise InputError(f"{folder}: a report could replace {path.name}; choose another folder")


def _complete(
    journal: Journal,
    policies: Sequence[Policy],
    scenarios: Sequence[Scenario],
    keys: Sequence[Sequence[str]],
    conditions: Conditions,
    compute: Compute | None,
    on_progress: Callable[[int, int], None] | None,
) -> None:
    """Run what the journal lacks."""
    jobs, missing = [], []
    for scenario, row in zip(scenarios, keys, strict=True):
        columns = [column for column, name in enumerate(row) if name not in journal.results]
        jobs.append(Job(scenario, [policies[column] for column in columns]))
        missing += [row[column] for column in columns]
    total = len(policies) * len(scenarios)
    done, waiting = total - len(missing), iter(missing)
    if done:
        _LOG.info("%d of %d simulations are already done.", done, total)
    for batch in run_jobs(jobs, conditions, compute):
        journal.add((next(waiting), result) for result in batch)
        done += len(batch)
        if on_progress:
            on_progress(done, total)


def _with_distinct_names(items: Sequence[Named], default: str) -> list[Named]:
    """The second of two namesakes becomes `name (2)`, and its group likewise."""
    taken: set[str] = set()
    uses: Counter[str] = Counter()
    renamed = []
    for item in items:
        name, suffix = item.name or default, ""
        while name + suffix in taken:
            uses[name] += 1
            suffix = f" ({uses[name] + 1})"
        taken.add(name + suffix)
        changes: dict[str, Any] = {"name": name + suffix}
        if group := getattr(item, "group", None):
            changes["group"] = group + suffix
        renamed.append(replace(item, **changes))
    return renamed


def _bid_times(rows: Sequence[dict[str, Any]]) -> pd.DataFrame | None:
    tallies = [(row["group"], *times) for row in rows for times in row["bid_times"]]
    if not tallies:
        return None
    frame = pd.DataFrame(tallies, columns=["group", *BidTimes._fields])
    sums = frame.groupby(["group", "route_length"], sort=False).sum().reset_index()
    mean = sums["total"] / sums["bids"]
    variance = (sums["sum_of_squares"] - mean * sums["total"]).clip(lower=0) / (sums["bids"] - 1)
    spread = (variance**0.5).where(sums["bids"] > 1)
    return sums[["group", "route_length", "bids"]].assign(mean_ms=mean, std_ms=spread)


def _notes(policies: Sequence[Policy], conditions: Conditions) -> dict[str, str]:
    notes = {"Conditions": ", ".join(f"{name} {value}" for name, value in vars(conditions).items())}
    for policy in policies:
        rules = policy.rules.model_dump(exclude_defaults=True)
        changed = ", ".join(f"{name} {value}" for name, value in rules.items())
        notes[f"Rules of {policy.group or policy.name:.60}"] = changed or "original"
    return notes
