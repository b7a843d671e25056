"""`gphh solve steiner`."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gphh.cli.options import assignments, with_compute
from gphh.cli.output import AsJson, Seed, print_json
from gphh.cli.terminal import say

if TYPE_CHECKING:
    from gphh import Compute
    from gphh.methods.two_stage import Solution


class Method(StrEnum):
    sharing = "sharing"
    evfw = "evfw"


class Heuristic(StrEnum):
    ascent = "ascent"
    mst = "mst"


@with_compute
def steiner(
    compute: Compute,
    file: Annotated[Path, Argument(metavar="FILE", help="An STP file with scenarios.")],
    method: Annotated[
        Method | None, Option(help="evfw is the paper's.  [default: sharing]")
    ] = None,
    heuristic: Annotated[
        Heuristic | None, Option(help="For one tree.  [default: ascent, but mst for evfw]")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop then, with the best solution so far.")
    ] = None,
    setting: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Change one setting: starts=20.")
    ] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Choose the edges to buy now, and those to buy once a scenario's terminals are known."""
    from gphh._support.validation import validate
    from gphh.methods.two_stage import TwoStageSettings
    from gphh.problems.steiner import read_steiner, solve_steiner

    options = {"method": method and method.value, "time_limit": time_limit}
    given = {name: value for name, value in options.items() if value is not None}
    settings = validate(TwoStageSettings, assignments("--setting", setting) | given, "the options")
    solution = solve_steiner(
        read_steiner(file),
        settings,
        heuristic=None if heuristic is None else heuristic.value,
        seed=seed,
        compute=compute,
    )
    (_print_json if as_json else _print_text)(solution)
    if solution.timed_out:
        say("The time limit cut the search short, so another run may give another result.")


def _print_json(solution: Solution) -> None:
    print_json(
        {
            "cost": solution.cost,
            "first_stage": _from_one(solution.first_stage),
            "second_stage": list(map(_from_one, solution.second_stage)),
            "buy_nothing": solution.buy_nothing,
            "timed_out": solution.timed_out,
        }
    )


def _print_text(solution: Solution) -> None:
    print(f"expected cost: {solution.cost:.12g}")
    print(f"buying nothing now: {solution.buy_nothing:.12g}")
    print("edges to buy now:", _listed(solution.first_stage))
    for k, edges in enumerate(solution.second_stage, 1):
        print(f"in scenario {k}:", _listed(edges))


def _listed(positions: tuple[int, ...]) -> str:
    return " ".join(map(str, _from_one(positions))) or "none"


def _from_one(positions: tuple[int, ...]) -> list[int]:
    return [position + 1 for position in positions]
