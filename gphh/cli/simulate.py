"""`gphh simulate`."""

from __future__ import annotations

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gphh.cli.options import (
    Instances,
    OnePolicy,
    PolicyReader,
    cases,
    with_compute,
    with_conditions,
    with_rules,
)
from gphh.cli.output import require_writable
from gphh.cli.terminal import print_table, say

if TYPE_CHECKING:
    from gphh import Compute, Conditions

_SECONDS_BETWEEN_LINES = 5.0


@with_compute
@with_conditions
@with_rules
def simulate(
    compute: Compute,
    conditions: Conditions,
    read_policies: PolicyReader,
    policy: OnePolicy,
    scenarios: Annotated[
        list[Path] | None,
        Argument(metavar="SCENARIO...", help="Scenario files, or folders of them."),
    ] = None,
    instances: Instances = None,
    csv: Annotated[
        Path | None, Option(metavar="FILE", help="Write every result here, and print only means.")
    ] = None,
) -> None:
    """Run a policy on scenarios, and give the cost with its parts."""
    from dataset_gen.files import write_atomic
    from gphh._support.csvfile import csv_text
    from gphh.fleet.evaluation import evaluate_all, load_scenarios
    from gphh.fleet.result import COLUMNS

    chosen = cases(read_policies.factory, scenarios, instances, 200)
    require_writable(csv)
    if not read_policies.factory.is_fleet:
        _simulate_instances(policy, chosen, conditions, compute, read_policies, csv)
        return
    policies, days = read_policies([policy]), load_scenarios(chosen or [])
    began = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal began
        if done < total and time.monotonic() - began > _SECONDS_BETWEEN_LINES:
            began = time.monotonic()
            say(f"{done:,}/{total:,} simulations")

    results = evaluate_all(policies, days, conditions, compute, report)
    rows = [[getattr(result, column) for column in COLUMNS] for result in results]
    if csv is None:
        print_table(COLUMNS, rows, text=2)
    else:
        write_atomic(csv, csv_text(COLUMNS, rows))
        means = []
        for first in range(0, len(results), len(days)):
            runs = results[first : first + len(days)]
            cut = sum(not run.finished for run in runs)
            mean = sum(run.cost / run.orders for run in runs) / len(runs)
            means.append((runs[0].policy, len(runs), cut, f"{'>' * (cut > 0)}{mean:.3f}"))
        print_table(("policy", "scenarios", "cut short", "cost per order"), means)
    if conditions.cut and not all(result.finished for result in results):
        say("Some simulations were cut short, so their cost is partial; --no-cut lets them finish.")


def _simulate_instances(
    policy: str,
    count: int,
    conditions: Conditions,
    compute: Compute,
    reader: PolicyReader,
    csv: Path | None,
) -> None:
    import gphh
    from dataset_gen.files import write_atomic
    from gphh._support.csvfile import csv_text

    results = gphh.evaluate(
        policy,
        count,
        conditions=conditions,
        compute=compute,
        problem=reader.factory,
        options=reader.options,
    )
    if csv is not None:
        write_atomic(csv, csv_text(list(results.columns), results.itertuples(index=False)))
    means = [
        (name, len(runs), int((~runs["finished"]).sum()), float(runs["cost"].to_numpy().mean()))
        for name, runs in results.groupby("policy", sort=False)
    ]
    print_table(("policy", "instances", "cut short", "mean cost"), means)
