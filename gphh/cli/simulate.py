"""`gphh simulate`."""

from __future__ import annotations

import time
from operator import attrgetter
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
from gphh.cli.terminal import plain, print_table, say

if TYPE_CHECKING:
    from gphh import Compute, Conditions, Result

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
    solution: Annotated[
        Path | None, Option(metavar="DIR", help="For Grubhub days: write their solution files.")
    ] = None,
) -> None:
    """Run a policy on scenarios, and give its cost and service."""
    import gphh
    from dataset_gen.files import write_atomic
    from gphh._support.csvfile import csv_text
    from gphh.fleet.evaluation import evaluate_all, load_scenarios
    from gphh.fleet.result import COLUMNS

    chosen = cases(read_policies.factory, scenarios, instances, 200)
    require_writable(csv)
    if not read_policies.factory.is_fleet and solution is None:
        _simulate_instances(policy, chosen, conditions, compute, read_policies, csv)
        return
    began = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal began
        if done < total and time.monotonic() - began > _SECONDS_BETWEEN_LINES:
            began = time.monotonic()
            say(f"{done:,}/{total:,} simulations")

    if solution is None:
        policies, days = read_policies([policy]), load_scenarios(chosen or [])
        results = evaluate_all(policies, days, conditions, compute, report)
    else:
        policies = [read_policies.one(policy)]
        results = gphh.write_solutions(
            policies[0], chosen or [], solution, conditions=conditions, compute=compute
        )
    count = len(results) // len(policies)
    by_policy = [results[first : first + count] for first in range(0, len(results), count)]
    rows = list(map(attrgetter(*COLUMNS), results))
    if csv is None:
        shown = COLUMNS.index("on_time")
        print_table(COLUMNS[:shown], [row[:shown] for row in rows], text=2)
    else:
        write_atomic(csv, csv_text(COLUMNS, rows))
        means = []
        for runs in by_policy:
            cut = sum(not run.finished for run in runs)
            mean = sum(run.cost / run.orders for run in runs) / len(runs)
            means.append((runs[0].policy, len(runs), cut, f"{'>' * (cut > 0)}{mean:.3f}"))
        print_table(("policy", "scenarios", "cut short", "cost per order"), means)
    _print_service(by_policy)
    unfinished = [result for result in results if not result.finished]
    if any(result.unserved for result in unfinished):
        say("Some orders went unserved. Unless the objective prices `unserved`, costs are partial.")
    if conditions.cut and not all(result.unserved for result in unfinished):
        say("Some simulations were cut short, so their cost is partial; --no-cut lets them finish.")


def _print_service(by_policy: list[list[Result]]) -> None:
    from gphh.fleet.service import HEADINGS, service_of

    print()
    rows = [(runs[0].policy, *service_of(runs).cells()) for runs in by_policy]
    print_table(("policy", *HEADINGS), rows)
    print(f"\nObjective: {by_policy[0][0].objective}")
    terms = {(first.planned_for, first.rules): first.policy for first, *_ in reversed(by_policy)}
    for (planned_for, rules), name in reversed(terms.items()):
        whose = f" of {plain(name):.60}" * (len(terms) > 1)
        differs = planned_for != by_policy[0][0].objective
        print(f"Rules{whose}: {rules}{f'; planned for {planned_for}' * differs}")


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
