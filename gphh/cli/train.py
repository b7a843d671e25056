"""`gphh train`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gphh.cli.exits import resumable
from gphh.cli.options import (
    ObjectiveName,
    ProblemName,
    ProblemOptions,
    assignments,
    with_compute,
)
from gphh.cli.progress import meter
from gphh.cli.terminal import plain, print_table

if TYPE_CHECKING:
    from gphh import Compute, Run
    from gphh.api.problems import Factory

_NUMBERS = ("lateness_weight", "offer_every", "replan_steps")


@with_compute
def train(
    compute: Compute,
    problem: ProblemName = None,
    option: ProblemOptions = None,
    preset: Annotated[
        str | None, Option(help="auto, quick, lean, standard, paper or best.  [default: standard]")
    ] = None,
    minutes: Annotated[
        float | None, Option(help="For auto: about how long to take.  [default: suits the days]")
    ] = None,
    classes: Annotated[
        str | None, Option("--class", help="Such as 50-20-1, several with commas, mixed or varied.")
    ] = None,
    scenarios: Annotated[
        Path | None, Option(metavar="DIR", help="Your own days, in place of generated scenarios.")
    ] = None,
    draw: Annotated[
        bool | None, Option(help="With --scenarios: draw more days like yours.  [default: draw]")
    ] = None,
    objective: ObjectiveName = None,
    config: Annotated[Path | None, Option(help="A TOML file of settings.")] = None,
    population: Annotated[int | None, Option(help="Trees in a generation.")] = None,
    generations: Annotated[int | None, Option(help="How many are bred.")] = None,
    seed: Annotated[int | None, Option(help="Decides the trees and the scenarios.")] = None,
    sampling: Annotated[
        str | None,
        Option(help="racing, full, static, incremental, kalman, kalman-averaged or greedy."),
    ] = None,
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
    """Evolve a champion, and test it against the baseline: for the fleet, cheapest insertion."""
    import gphh
    from gphh.api.problems import Factory
    from gphh.api.training import settings_for
    from gphh.evolve.run_directory import RunDirectory
    from gphh.fleet.rules import named_rules

    factory, options = Factory(problem), assignments("--option", option)
    if scenarios is not None and classes is not None:
        raise gphh.InputError("--class and --scenarios exclude each other; leave one out")
    days = {"path": scenarios and str(scenarios.absolute()), "draw": draw}
    if classes is not None and factory.is_fleet:
        days["path"] = ""  # An option lies over the settings file.
    given = {
        "days": {name: value for name, value in days.items() if value is not None},
        "classes": classes,
        "population": population,
        "generations": generations,
        "seed": seed,
        "growth": None if minutes is None else {"minutes": minutes},
        "sampling": sampling,
        "initial": initial and _formulas(initial, factory, options),
        "rules": ({} if rules is None else named_rules(rules)) | assignments("--rule", rule),
        "objective": None if objective is None else gphh.load_objective(objective),
        "options": options,
    }
    changes = {name: value for name, value in given.items() if value not in (None, {})}
    settings: Any = settings_for(factory, preset, config, changes)
    source = factory.name
    if factory.is_fleet:
        if draw is not None and not settings.days.path:
            raise gphh.InputError("--draw and --no-draw need --scenarios; add that")
        source = Path(settings.days.path).stem or settings.classes.replace(",", "+")
    folder = out or _new_folder(f"{source:.60}-seed{settings.seed}")
    with resumable(folder, RunDirectory(folder).has_checkpoint, problem), meter() as shown:
        run = gphh.train(
            settings, folder, problem=factory, compute=compute, on_progress=shown.generations
        )
    print_run(run)


def print_run(run: Run) -> None:
    import gphh
    from gphh.evolve.run import terms_of

    terms, is_fleet = terms_of(run), isinstance(run.champion, gphh.Policy)
    is_grown = run.settings.method == "growth"
    formulas = gphh.export(run.champion, "infix" if is_grown else "lisp")
    if is_grown and is_fleet:
        formulas = "bid = " * (len(run.champion.trees) == 1) + formulas
        formulas += "".join(
            f"{name} = {getattr(run.champion.rules, name):g}\n" for name in _NUMBERS
        )
    print(f"Champion ({run.champion.size} nodes):\n{formulas}")
    kind = terms.instance
    if is_fleet and run.settings.days.path:
        kind = "day" if run.settings.days.test else "drawn day"
    tested = f"{run.test_scenarios} {kind}{'s' * (run.test_scenarios > 1)}"
    cost = "Cost per order in minutes" if is_fleet else f"Mean cost{plain(terms.in_unit)}"
    if is_fleet and run.settings.objective != gphh.load_objective("paper"):
        cost = f"Cost per order for {run.settings.objective}"
    print(f"{cost}, on {tested} that training never met:")
    if run.yardsticks:
        _print_yardsticks(run, f"{terms.baseline}, same auctions")
    else:
        _print_test(run, terms.baseline, is_fleet)
    if run.caveat:
        print(run.caveat)
    print(f"Saved in {plain(str(run.path))}")


def _print_yardsticks(run: Run, baseline: str) -> None:
    tests = sorted({baseline: run.test, **run.yardsticks}.items(), key=lambda each: -each[1].mean_b)
    rows = [
        (name, test.mean_b, f"{test.difference / test.mean_b:+.1%}", f"{test.paired_p:.2g}")
        if math.isfinite(test.difference) and test.mean_b
        else (name, test.mean_b, "", "")
        for name, test in tests
    ]
    header = ("policy", "cost", "champion against it", "paired p")
    print_table(header, [*rows, ("this champion", run.test.mean_a, "", "")])


def _print_test(run: Run, baseline: str, is_fleet: bool) -> None:
    import gphh

    test = run.test
    for name, mean in (("champion", test.mean_a), (baseline, test.mean_b)):
        if name:
            print(
                f"  {name:<10}{f'{mean:.3f}' if mean < math.inf else 'a simulation was cut short'}"
            )
    if is_fleet and run.settings.rules != gphh.Rules():
        print("Insertion ran under the rules that this run was trained under.")
    if math.isfinite(test.difference):
        by = (
            f"{abs(test.difference / test.mean_b):.1%}"
            if test.mean_b
            else f"{abs(test.difference):.3f}"
        )
        p_values = f" (Welch p = {test.welch_p:.2g}, paired p = {test.paired_p:.2g})"
        print(
            f"The champion costs {by} {'less' if test.difference < 0 else 'more'}"
            f"{p_values if run.test_scenarios > 1 else ''}."
        )


def _formulas(names: list[str], factory: Factory, options: dict[str, Any]) -> list[str]:
    from gphh.evolve.contenders import contenders
    from gphh.evolve.problem import declaration_of
    from gphh.fleet.policy import formulas, heuristic_of
    from gphh.fleet.policy_files import load_policies

    if factory.is_fleet:
        policies = load_policies(names, factory.terminals(options))
        return [formulas(each) for each in policies if heuristic_of(each)]
    declared = declaration_of(factory.problem(options), factory.name)
    return [str(each.individual) for name in names for each in contenders(name, declared)]


def _new_folder(name: str) -> Path:
    folder, count = Path("runs", name), 1
    while folder.exists():
        count += 1
        folder = Path("runs", f"{name}-{count}")
    return folder
