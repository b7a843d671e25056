"""`gphh train`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gphh.cli.endings import resumable
from gphh.cli.options import (
    assignments,
    with_compute,
)
from gphh.cli.progress import meter
from gphh.cli.terminal import plain

if TYPE_CHECKING:
    from gphh import Compute, Run


@with_compute
def train(
    compute: Compute,
    preset: Annotated[
        str | None, Option(help="quick, standard, paper or best.  [default: standard]")
    ] = None,
    classes: Annotated[
        str | None, Option("--class", help="Such as 50-20-1, several with commas, or mixed.")
    ] = None,
    config: Annotated[Path | None, Option(help="A TOML file of settings.")] = None,
    population: Annotated[int | None, Option(help="Trees in a generation.")] = None,
    generations: Annotated[int | None, Option(help="How many are bred.")] = None,
    seed: Annotated[int | None, Option(help="Decides the trees and the scenarios.")] = None,
    sampling: Annotated[str | None, Option(help="racing or full.")] = None,
    rules: Annotated[str | None, Option(metavar="NAME", help="original or improved.")] = None,
    rule: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Change one rule: route_search=true.")
    ] = None,
    initial: Annotated[
        list[str] | None, Option(metavar="POLICY", help="Put these in the first generation.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="RUN", help="The run directory.  [default: a new one in runs/]")
    ] = None,
) -> None:
    """Evolve a champion, and test it against cheapest insertion."""
    import gphh
    from gphh.evolve.run_directory import RunDirectory
    from gphh.fleet.policy import heuristic_of
    from gphh.fleet.rules import named_rules

    given = {
        "classes": classes,
        "population": population,
        "generations": generations,
        "seed": seed,
        "sampling": sampling,
        "initial": initial and [str(heuristic_of(each)) for each in gphh.load_policies(initial)],
        "rules": ({} if rules is None else named_rules(rules)) | assignments("--rule", rule),
    }
    changes = {name: value for name, value in given.items() if value is not None}
    settings = gphh.load_settings(preset, config, **changes)
    folder = out or _new_folder(f"{settings.classes.replace(',', '+'):.60}-seed{settings.seed}")
    with resumable(folder, RunDirectory(folder).has_checkpoint), meter() as shown:
        run = gphh.train(settings, folder, compute=compute, on_progress=shown.generations)
    print_run(run)


def print_run(run: Run) -> None:
    test, champion = run.test, run.champion.heuristic
    print(f"Champion ({champion.size} nodes):\n{champion}\n")
    print(f"Cost per order in minutes, on {run.test_scenarios} scenarios that training never met:")
    for name, mean in (("champion", test.mean_a), ("insertion", test.mean_b)):
        print(
            f"  {name:<10}{f'{mean:.3f}' if mean < float('inf') else 'a simulation was cut short'}"
        )
    if run.settings.rules != type(run.settings.rules)():
        print("Insertion ran under the rules that this run was trained under.")
    if max(test.mean_a, test.mean_b) < float("inf"):
        change = test.mean_a / test.mean_b - 1
        print(
            f"The champion costs {abs(change):.1%} {'less' if change < 0 else 'more'} "
            f"(Welch p = {test.welch_p:.2g}, paired p = {test.paired_p:.2g})."
        )
    print(f"Saved in {plain(str(run.path))}")


def _new_folder(name: str) -> Path:
    folder, count = Path("runs", name), 1
    while folder.exists():
        count += 1
        folder = Path("runs", f"{name}-{count}")
    return folder
