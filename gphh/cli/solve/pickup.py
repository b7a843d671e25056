"""`gphh solve pickup`."""

from statistics import fmean, stdev
from typing import Annotated

from typer import Option

from gphh.cli.output import AsJson, Seed, print_json
from gphh.cli.terminal import print_table, say


def pickup(
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="hill-climber, list, threshold-expected or threshold-scenarios.  [default: all]",
        ),
    ] = None,
    clusters: Annotated[int, Option(metavar="1|4", help="Where packages appear.")] = 1,
    runs: Annotated[int, Option(min=1, help="Days, with the seeds from --seed on.")] = 1,
    packages: Annotated[int, Option(help="In a day.")] = 100,
    population: Annotated[int, Option(help="Strategies in a generation.")] = 120,
    generations: Annotated[int, Option(help="Before each decision.")] = 50,
    scenarios: Annotated[int, Option(help="In a generation of threshold-scenarios.")] = 125,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Decide which packages a truck fetches, with and without looking ahead."""
    from gphh.problems.pickup import METHODS, solve

    sizes = {
        "packages": packages,
        "population": population,
        "generations": generations,
        "scenarios": scenarios,
    }
    profits: dict[str, list[float]] = {
        name: [] for name in (METHODS if method is None else [method])
    }
    for run in range(runs):
        for name, found in profits.items():
            found.append(solve(name, clusters, seed=seed + run, **sizes).profit)
        if runs > 1:
            say(f"run {run + 1} of {runs}")
    if as_json:
        methods = {name: {"profit": fmean(each), "runs": each} for name, each in profits.items()}
        print_json({"clusters": clusters, **sizes, "seed": seed, "methods": methods})
    elif runs == 1:
        print_table(("method", "profit"), [(name, *each) for name, each in profits.items()])
    else:
        rows = [(name, fmean(each), stdev(each) / runs**0.5) for name, each in profits.items()]
        print_table(("method", "mean profit", "standard error"), rows)
