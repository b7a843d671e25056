"""Time and memory to read tables and heuristics, at the usual size and ten times it.

`benchmarks.reading` measures the scenario formats.
"""

import csv
import gc
import random
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import gphh
from gphh.fleet.scenarios.importing import ImportOptions, import_file
from tests.tables import HEADER, as_text, xlsx

USUAL_ORDERS = 500  # In a day.
USUAL_PLACES = 100
USUAL_HEURISTICS = 100

Reader = Callable[[], object]


def orders(days: int, times: Callable[[int, float], object]) -> list[list[object]]:
    rng = random.Random(1)
    rows: list[list[object]] = [["id", *HEADER.split(",")]]
    for n in range(days * USUAL_ORDERS):
        begin = rng.uniform(0, 180)
        a, b, c, d, e = (times(n // USUAL_ORDERS, begin + later) for later in (0, 5, 20, 15, 50))
        x, y, u, v = (round(rng.uniform(0, 10), 4) for _ in range(4))
        rows.append([f"A{n}", a, x, y, b, c, u, v, d, e])
    return rows


def minutes(_day: int, value: float) -> float:
    return round(value, 2)


def dates(day: int, value: float) -> datetime:
    return datetime(2024, 3, 1, 8) + timedelta(days=day, seconds=round(60 * value))


def plain_csv(path: Path, factor: int) -> Reader:
    path.write_text(as_text(orders(factor, minutes)))
    return partial(import_file, path)


def local_csv(path: Path, factor: int) -> Reader:
    rows = [[str(cell).replace(".", ",") for cell in row] for row in orders(factor, dates)]
    path.write_text(as_text(rows, ";", quoting=csv.QUOTE_ALL), encoding="utf-16")
    return partial(import_file, path)


def workbook(path: Path, factor: int) -> Reader:
    path.write_bytes(xlsx(orders=orders(factor, dates)))
    return partial(import_file, path)


def matrix(path: Path, factor: int) -> Reader:
    places = range(round(USUAL_PLACES * factor**0.5))
    rows = ([a, *(abs(a - b) / 4 for b in places)] for a in places)
    path.write_text(as_text([["place", *places], *rows]))
    trip = path.with_suffix(".orders")
    trip.write_text(HEADER.replace("_x", "").replace("_y", "_note") + "\n0,1,,0,20,2,,0,50")
    return partial(import_file, trip, options=ImportOptions(travel_times=path, depot="0"))


def tree(nodes: int) -> str:
    return "(+ ado " * (nodes // 2) + "0.5" + ")" * (nodes // 2) + "\n"


def many_heuristics(path: Path, factor: int) -> Reader:
    path.write_text(tree(51) * USUAL_HEURISTICS * factor)
    return partial(gphh.load_policies, path)


def deep_heuristic(path: Path, factor: int) -> Reader:
    path.write_text(tree(4_000 * factor))
    return partial(gphh.load_policies, path)


def settings(path: Path, factor: int) -> Reader:
    path.write_text("initial = [\n" + f'  "{tree(21).strip()}",\n' * 50 * factor + "]\n")
    return partial(gphh.load_settings, config=path)


CASES = {
    "CSV of 500 orders in minutes": plain_csv,
    "the same with dates, decimal commas and UTF-16": local_csv,
    "the same as xlsx": workbook,
    "a matrix of 100 places": matrix,
    "100 heuristics of 51 nodes": many_heuristics,
    "one heuristic 2,000 levels deep": deep_heuristic,
    "settings with 50 initial heuristics": settings,
}


def figures(path: Path, read: Reader) -> str:
    """The file's size, the least CPU time of three readings, and the peak allocation of one."""
    seconds = min(timeit.repeat(read, gc.enable, time.process_time, repeat=3, number=1))
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{path.stat().st_size / 1e3:,.0f} kB: {1e3 * seconds:,.0f} ms, {peak / 1e6:.1f} MB"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        for name, write in CASES.items():
            cells = [figures(path, write(path, factor)) for factor in (1, 10)]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
