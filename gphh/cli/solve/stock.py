"""`gphh solve stock`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from gphh.cli.output import AsJson, Seed, print_json
from gphh.cli.terminal import print_table, say


def stock(
    problem: Annotated[
        str, Option(metavar="A|B", help="A is steady; B has chance, a cycle and two suppliers.")
    ] = "A",
    setting: Annotated[
        str, Option(metavar="small|large", help="The effort that evolution gets.")
    ] = "small",
    exhaustive: Annotated[
        bool, Option("--exhaustive", help="Give problem A's best fixed (s, Q) instead.")
    ] = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the strategy: .png, .svg or .pdf.")
    ] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Run a shop for 90 days while its (s, Q) strategy evolves."""
    from gphh._support.errors import InputError
    from gphh.problems.stock import exhaustive_search, plot_strategy, solve

    if exhaustive:
        if (problem.upper(), setting, plot) != ("A", "small", None):
            raise InputError("--exhaustive is for problem A, and takes no --setting or --plot")
        best = exhaustive_search()
        if as_json:
            print_json(asdict(best))
        else:
            print_table(("s", "Q", "profit"), [(best.s, best.q, best.profit)], text=0)
        return

    if plot is not None:
        _check_picture(plot)
    solution = solve(problem, setting, seed=seed, progress=_tell if setting == "large" else None)
    last = solution.history[-1]
    totals = {
        "problem": problem.upper(),
        "setting": setting,
        "profit": solution.profit,
        "demand": solution.demand,
        "sold": last.sold,
        "rushed": last.rushed,
        "replacements": solution.replacements,
    }
    if as_json:
        days = [asdict(moment) for moment in solution.history if moment.day.is_integer()]
        print_json({**totals, "seed": seed, "days": days})
    else:
        print_table(list(totals), [list(totals.values())], text=2)
    if plot is not None:
        plot_strategy(solution, plot)


def _tell(day: float) -> None:
    if day % 10 == 0:
        say(f"day {day:.0f} of 90")


def _check_picture(path: Path) -> None:
    """Before the work, which may take a minute."""
    from gphh._support.errors import InputError
    from gphh.analysis.figures import FIGURE_SUFFIXES

    if path.suffix.lower() not in FIGURE_SUFFIXES or path.is_dir() or not path.parent.is_dir():
        raise InputError(
            f"{path}: cannot be drawn; name a file in a folder that exists, "
            f"and end the name with one of {', '.join(FIGURE_SUFFIXES)}"
        )
