"""`gphh cost`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from gphh.cli.terminal import plain, print_table


def cost(
    instance: Annotated[Path, Argument(help="A Li & Lim or Sartori & Buriol instance.")],
    solution: Annotated[Path, Argument(help="Its routes, a line each: 'Route 1 : 5 3 ...'.")],
) -> None:
    """Check and cost given routes under hard windows. Exits with 1 if they are not feasible."""
    import gphh
    from dataset_gen import read_routes, read_scenario

    found = gphh.cost_routes(read_scenario(instance), read_routes(solution, instance))
    columns = ("feasible", "vehicles", "travel_time", "tardiness", "over_time")
    print_table(columns, [[getattr(found, column) for column in columns]])
    for fault in found.faults:
        print(plain(fault))
    if found.faults:
        raise Exit(1)
