"""Time and memory to read each scenario format, at one, ten and a hundred times the usual size."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dataset_gen import generate, read_scenario, write_scenario

USUAL_ORDERS = 200
USUAL_MATRIX_ORDERS = 50
RNG = np.random.default_rng(0)


def write_rows(path: Path, rows: Iterable[Iterable[object]]) -> None:
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))


def point() -> list[float]:
    return [round(50 * RNG.random(), 5) for _ in "xy"]


def nodes(orders: int) -> list[list[float]]:
    rows: list[list[float]] = [[0, *point(), 0, 0, 900, 0, 0, 0]]
    for n in range(1, 2 * orders, 2):
        rows.append([n, *point(), 10, 100, 400, 5, 0, n + 1])
        rows.append([n + 1, *point(), -10, 200, 800, 5, n, 0])
    return rows


def generated(path: Path, factor: int, format: str) -> None:
    day = generate("50-20-1", 1)
    write_scenario(replace(day, orders=day.orders * factor), path, format=format)


def gendreau(path: Path, factor: int) -> None:
    times = np.linspace(0, 9000, USUAL_ORDERS * factor).round(2)
    write_rows(path, ([t, 300, *point(), t, 12000, 300, *point(), t, 14100] for t in times))


def li_lim(path: Path, factor: int) -> None:
    write_rows(path, [[25, 200, 1], *nodes(USUAL_ORDERS * factor)])


def sartori_buriol(path: Path, factor: int) -> None:
    rows = nodes(round(USUAL_MATRIX_ORDERS * factor**0.5))
    times = RNG.integers(1, 60, (len(rows), len(rows))) * (1 - np.eye(len(rows), dtype=int))
    header = ["TYPE: PDPTW", f"SIZE: {len(rows)}", "ROUTE-TIME: 900", "CAPACITY: 200", "NODES"]
    write_rows(path, [*zip(header), *rows, ["EDGES"], *times, ["EOF"]])


def whole_metres() -> list[int]:
    return [round(1000 * each) for each in point()]


def grubhub(path: Path, factor: int) -> None:
    some = range(USUAL_ORDERS * factor // 4)
    tables: dict[str, tuple[str, list[list[object]]]] = {
        "orders": (
            "order,x,y,placement_time,restaurant,ready_time",
            [[n, *whole_metres(), 100, n // 4, 110] for n in range(4 * len(some))],
        ),
        "restaurants": ("restaurant,x,y", [[n, *whole_metres()] for n in some]),
        "couriers": ("courier,x,y,on_time,off_time", [[n, *whole_metres(), 0, 240] for n in some]),
        "instance_parameters": (
            "meters_per_minute,pickup service minutes,dropoff service minutes,target click-to-door",
            [[300, 5, 5, 45]],
        ),
    }
    path.mkdir()
    for name, (header, rows) in tables.items():
        write_rows(path / f"{name}.txt", [header.split(","), *rows])


WRITERS: dict[str, Callable[[Path, int], None]] = {
    "JSON": partial(generated, format="json"),
    ".scen": partial(generated, format="scen"),
    "Gendreau": gendreau,
    "Li & Lim": li_lim,
    "Sartori & Buriol": sartori_buriol,
    "Grubhub": grubhub,
}


def measure(path: Path) -> str:
    """The size, the least CPU time of three readings, and the peak of memory allocated in one."""
    seconds = []
    for _ in range(3):
        began = time.process_time()
        read_scenario(path)
        seconds.append(time.process_time() - began)
    tracemalloc.start()
    read_scenario(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    size = sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
    return f"{size / 1e3:,.0f} kB: {1e3 * min(seconds):,.1f} ms, {peak / 1e6:.1f} MB"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, write in WRITERS.items():
            cells = []
            for factor in 1, 10, 100:
                write(path := Path(folder) / f"{name} {factor}", factor)
                cells.append(measure(path))
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
