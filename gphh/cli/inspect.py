"""`gphh inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from gphh.cli.output import AsJson, print_json
from gphh.cli.terminal import print_table


def inspect(
    scenarios: Annotated[
        list[Path], Argument(metavar="SCENARIO...", help="Scenario files, or folders of them.")
    ],
    as_json: AsJson = False,
) -> None:
    """Give scenarios' size, dynamism (%), urgency (minutes), scale and nearest class."""
    from dataset_gen import read_scenarios
    from gphh.fleet.scenarios.inspection import inspect_scenario

    found = [inspect_scenario(scenario) for scenario in read_scenarios(scenarios)]
    if as_json:
        rows = [vars(each) | {"nearest_class": str(each.nearest_class)} for each in found]
        print_json({"scenarios": rows})
        return
    header = ("scenario", "orders", "vehicles", "day", "dynamism", "urgency", "scale")
    has_clocks = any(each.start for each in found)
    print_table(
        (*header, "nearest class", *["time 0"] * has_clocks),
        [
            (
                each.scenario,
                each.orders,
                each.vehicles,
                f"{each.day:g} min",
                f"{each.dynamism:.1f}%",
                f"{each.urgency:.1f} min",
                f"{each.scale:.2f}",
                each.nearest_class,
                *[each.start] * has_clocks,
            )
            for each in found
        ],
    )
