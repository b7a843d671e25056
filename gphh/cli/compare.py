"""`gphh compare`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gphh.cli.options import (
    Instances,
    PolicyNames,
    PolicyReader,
    cases,
    with_compute,
    with_conditions,
    with_rules,
)
from gphh.cli.progress import meter
from gphh.cli.terminal import plain, print_table, say

if TYPE_CHECKING:
    from gphh import Compute, Conditions


@with_compute
@with_conditions
@with_rules
def compare(
    compute: Compute,
    conditions: Conditions,
    read_policies: PolicyReader,
    policies: PolicyNames,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the report.")],
    scenarios: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="A scenario file or folder; may be repeated."),
    ] = None,
    instances: Instances = None,
) -> None:
    """Test policies against each other, and write a report. Run it again to resume."""
    import gphh

    factory = read_policies.factory
    if factory.is_fleet and not scenarios:
        raise gphh.InputError("Missing option '--scenarios'; name a scenario file or folder")
    contenders = read_policies(policies) if factory.is_fleet else policies
    with meter() as shown:
        report = gphh.compare(
            contenders,
            cases(factory, scenarios, instances, 200),
            out,
            conditions=conditions,
            compute=compute,
            on_progress=shown.simulations,
            problem=factory,
            options=read_policies.options,
        )
    if report.tests.empty:
        means = report.summary[["class", "group", "mean"]].itertuples(index=False)
        print_table(
            ("class", "policy", "cost per order" if factory.is_fleet else "cost"), means, text=2
        )
    else:
        columns = ["class", "a", "b", "mean_a", "mean_b", "welch_p", "paired_p"]
        tests = report.tests[columns].itertuples(index=False)
        print_table(
            columns, [(*row[:5], f"{row[5]:.2g}", f"{row[6]:.2g}") for row in tests], text=3
        )
    if factory.is_fleet:
        if conditions.cut and not report.results["finished"].all():
            say("Some simulations did not finish, so their cost is inf; see --no-cut.")
        print(f"Objective: {report.results['objective'].iloc[0]}")
    print(f"Report: {plain(str(report.page))}")
