"""`gphh solve harvest`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gphh.cli.output import AsJson, Seed, print_json, require_writable
from gphh.cli.terminal import plain, print_table, say

if TYPE_CHECKING:
    from gphh.problems.harvest import Forest, Schedule


def harvest(
    stands: Annotated[
        Path | None,
        Argument(metavar="STANDS", help="Stand, area, and volume per unit of area in each period."),
    ] = None,
    adjacency: Annotated[
        Path | None, Argument(metavar="ADJACENCY", help="Two stands that adjoin, in each row.")
    ] = None,
    generated: Annotated[
        int | None,
        Option(metavar="SEED", min=0, help="In place of tables, a generated forest of 87 stands."),
    ] = None,
    target: Annotated[
        float | None, Option(help="Each period's volume.  [default: the greatest even flow]")
    ] = None,
    max_opening: Annotated[
        float | None,
        Option(metavar="AREA", help="Of adjoining cuts in a period.  [default: none may adjoin]"),
    ] = None,
    maturity: Annotated[
        float | None, Option(metavar="YEARS", help="The least age for a cut; needs an age column.")
    ] = None,
    period_years: Annotated[float, Option(help="The length of a period.")] = 5.0,
    exclude: Annotated[
        list[str] | None, Option(metavar="LIST", help="Stands that are never cut: 6,38,58.")
    ] = None,
    max_share: Annotated[float, Option(help="Of the area that may be cut, from 0 to 1.")] = 1.0,
    method: Annotated[
        str, Option(metavar="NAME", help="annealing, path, penalty, stochastic or greedy.")
    ] = "annealing",
    evaluations: Annotated[int | None, Option(help="The effort of annealing or path.")] = None,
    population: Annotated[int | None, Option(help="Of the other three.  [default: 1000]")] = None,
    generations: Annotated[int | None, Option(help="Of the other three.  [default: 5000]")] = None,
    penalty: Annotated[float | None, Option(help="For each stand that breaks a rule.")] = None,
    runs: Annotated[int, Option(min=1, max=10_000, help="Give the best of so many seeds.")] = 1,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write each stand's period here, as CSV.")
    ] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Schedule a forest's harvest for an even flow of timber."""
    from dataset_gen.files import write_atomic
    from gphh._support.csvfile import csv_text
    from gphh.methods.repair import GeneticSettings
    from gphh.problems.cells import listed
    from gphh.problems.harvest import HarvestRules, solve_harvest

    forest = _forest(stands, adjacency, generated)
    require_writable(out)
    excluded = listed(exclude or (), [stand.name for stand in forest.stands])
    rules = HarvestRules(target, max_opening, maturity, period_years, excluded, max_share)
    options = {"population": population, "generations": generations, "penalty": penalty}
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    settings = GeneticSettings(**given) if given else None
    found = []
    for run in range(runs):
        found.append(
            solve_harvest(
                forest,
                rules,
                method,
                evaluations=evaluations,
                settings=settings,
                seed=(seed + run) % 2**63,
            )
        )
        if runs > 1:
            say(f"Run {run + 1} of {runs}: cost {found[-1].cost:,.2f}")
    best = min(found, key=lambda schedule: schedule.cost)
    if out is not None:
        write_atomic(out, csv_text(("stand", "period"), best.periods.items()))
    if as_json:
        costs = [schedule.cost for schedule in found]
        print_json({"forest": forest.name, "method": method, **asdict(best), "run_costs": costs})
    else:
        _print(forest, best)


def _forest(stands: Path | None, adjacency: Path | None, generated: int | None) -> Forest:
    from gphh._support.errors import InputError
    from gphh.problems.harvest import generate_forest, read_forest

    if generated is not None and stands is None:
        return generate_forest(generated)
    if generated is not None or stands is None or adjacency is None:
        raise InputError("name a table of stands and one of neighbours, or else --generated SEED")
    return read_forest(stands, adjacency)


def _print(forest: Forest, schedule: Schedule) -> None:
    print(plain(f"{forest.name}: cost {schedule.cost:,.2f} for a target of {schedule.target:,.2f}"))
    rows, lines = [], []
    for period in (*range(1, forest.periods + 1), 0):
        cut = [stand for stand in forest.stands if schedule.periods[stand.name] == period]
        volume = schedule.harvests[period - 1] if period else 0.0
        rows.append((period or "never", len(cut), sum((stand.area for stand in cut), 0.0), volume))
        lines.append(f"{period or 'never'}: {', '.join(stand.name for stand in cut) or '-'}")
    print_table(("period", "stands", "area", "volume"), rows)
    print("", *map(plain, lines), sep="\n")
