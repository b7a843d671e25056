"""`gphh adapt`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gphh.cli.options import ObjectiveName, with_compute
from gphh.cli.terminal import plain

if TYPE_CHECKING:
    from dataset_gen import Scenario
    from gphh import Compute
    from gphh.fleet.adapt.store import Contest


@with_compute
def adapt(
    compute: Compute,
    champion: Annotated[Path, Argument(help="The champion file, which is replaced in place.")],
    scenarios: Annotated[
        list[Path],
        Argument(
            metavar="SCENARIO...",
            help="Scenario files or folders of them, or - for orders on standard input.",
        ),
    ],
    start: Annotated[
        str | None, Option(metavar="POLICY", help="The first champion, if the file is not there.")
    ] = None,
    objective: ObjectiveName = None,
    follow: Annotated[bool, Option("--follow", help="Wait for new files until stopped.")] = False,
    fleet: Annotated[
        Path | None,
        Option(metavar="SCENARIO", help="For orders: the vehicles, day and travel times."),
    ] = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="A TOML file of settings.")] = None,
    memory: Annotated[int | None, Option(help="The days in the model.  [default: 5]")] = None,
    generations: Annotated[int | None, Option(help="Bred after each day.  [default: 2]")] = None,
    population: Annotated[int | None, Option(help="Trees in each.  [default: 100]")] = None,
    confirmation: Annotated[
        int | None, Option(help="The fresh scenarios that decide a challenge.  [default: 200]")
    ] = None,
    alpha: Annotated[float | None, Option(help="Of Welch's test.  [default: 0.05]")] = None,
    seed: Annotated[
        int | None, Option(help="Decides the trees and the scenarios.  [default: 1]")
    ] = None,
) -> None:
    """Follow a stream of days, and replace the champion when a challenger beats it."""
    from gphh import export
    from gphh._support.toml import read_toml
    from gphh._support.validation import validate
    from gphh.fleet.adapt.adapting import adapt_champion
    from gphh.fleet.adapt.settings import AdaptSettings

    given = {
        "memory": memory,
        "generations": generations,
        "population": population,
        "confirmation": confirmation,
        "alpha": alpha,
        "seed": seed,
    }
    stored = {} if config is None else read_toml(config)
    changes = {name: value for name, value in given.items() if value is not None}
    source = "settings" if config is None else f"{config}{' with the options' * bool(changes)}"
    settings = validate(AdaptSettings, stored | changes, source)
    days = _days(scenarios, follow, fleet)
    result = adapt_champion(
        champion,
        days,
        settings,
        start=start,
        objective=objective,
        compute=compute,
        on_contest=_print_contest,
    )
    replaced = sum(contest.replaced for contest in result.contests)
    print(f"Days: {result.days}. Challenges: {len(result.contests)}. Replacements: {replaced}.")
    print(f"Champion in {plain(str(champion))}:\n{export(result.champion)}", end="")


def _days(scenarios: list[Path], follow: bool, fleet: Path | None) -> Iterator[Scenario]:
    from dataset_gen import InputError, read_scenario
    from gphh.fleet.adapt.files import days_from_files
    from gphh.fleet.adapt.orders import days_from_orders

    if Path("-") not in scenarios:
        if fleet is not None:
            raise InputError("--fleet is for orders on standard input; a scenario has its own")
        return days_from_files(scenarios, follow=follow)
    if len(scenarios) > 1 or follow:
        raise InputError("- reads standard input to its end; give no other SCENARIO, nor --follow")
    if fleet is None:
        raise InputError("orders need a fleet; name a scenario that has yours with --fleet")
    return days_from_orders(sys.stdin.buffer, read_scenario(fleet))


def _print_contest(contest: Contest) -> None:
    figures = "a simulation never ended"
    if contest.welch_p is not None:
        costs = f"challenger {contest.challenger_cost:.3f}, champion {contest.champion_cost:.3f}"
        figures = f"{costs}, p = {contest.welch_p:.2g}"
    verdict = "replaced" if contest.replaced else "kept"
    print(f"day {contest.day}, generation {contest.generation}: {figures}: {verdict}", flush=True)
