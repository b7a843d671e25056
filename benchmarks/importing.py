"""CPU time and peak memory to import large logs, and to find travel times on a large network.

Each import is the whole command in a process of its own, with reading, checking and writing.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from tests.streets import write_map

ORDERS_A_DAY = 5_000
HEADER = (
    "ride_id,vendor,request_datetime,passenger_count,pickup_longitude,pickup_latitude,"
    "dropoff_longitude,dropoff_latitude,payment_type,fare"
)
RULES = ["--pickup-within", "10", "--deliver-within", "30", "--drive-allowance", "1.5"]
BLOCK = 0.0009  # Degrees between junctions: 100 m on the equator.


def write_log(path: Path, rows: int) -> None:
    """Invented taxi trips, of which one in a hundred has a place at 0,0."""
    rng, first = np.random.default_rng(1), datetime(2024, 3, 1)
    with path.open("w") as file:
        print(HEADER, file=file)
        for day in range(rows // ORDERS_A_DAY):
            seconds = np.sort(rng.integers(6 * 3600, 24 * 3600, ORDERS_A_DAY)).tolist()
            places = rng.normal((-73.98, 40.75) * 2, 0.03, (ORDERS_A_DAY, 4))
            places[::100, :2] = 0
            for n, (second, (a, b, c, d)) in enumerate(zip(seconds, places.tolist(), strict=True)):
                time = first + timedelta(days=day, seconds=second)
                trip = f"{a:.6f},{b:.6f},{c:.6f},{d:.6f}"
                print(f"R{day}-{n},CMT,{time},1,{trip},card,12.5", file=file)


def write_wide_log(path: Path, rows: int) -> None:
    """The same with all five times as American dates, a long id, and 20 quoted columns."""
    write_log(narrow := path.with_suffix(".narrow"), rows)
    with narrow.open() as source, path.open("w") as file:
        windows = "pickup_open,pickup_close,delivery_open,delivery_close"
        print(next(source).strip(), windows, *"abcdef", sep=",", file=file)
        for line in source:
            label, vendor, stamp, *rest = line.strip().split(",")
            times = (
                datetime.fromisoformat(stamp) + timedelta(minutes=n) for n in (0, 2, 12, 5, 45)
            )
            first, *others = (f"{time:%m/%d/%Y %I:%M:%S %p}" for time in times)
            cells = [label.zfill(32), vendor, first, *rest, *others, *["0.50"] * 6]
            print(",".join(f'"{cell}"' for cell in cells), file=file)


def write_city(folder: Path, junctions: int, places: int) -> None:
    """A grid with uneven blocks and speed limits, in which every third street is one-way."""
    rng, side = np.random.default_rng(1), int(np.ceil(junctions**0.5))
    grid = np.stack(np.meshgrid(*[np.arange(side)] * 2), axis=-1)
    degrees = 1 + BLOCK * (grid + rng.uniform(-0.2, 0.2, grid.shape)).reshape(-1, 2)
    ids, ways = np.arange(side * side).reshape(side, side) + 1, []
    for n, street in enumerate([*ids, *ids.T]):
        one_way = {"oneway": ("yes", "-1")[n % 2]} if n % 3 == 1 else {}
        for first in range(0, side - 1, 5):
            tags = {"highway": "residential", "maxspeed": str(rng.choice([20, 30, 50]))}
            ways.append((street[first : first + 6].tolist(), tags | one_way))
    write_map(folder / "city.osm.pbf", dict(enumerate(degrees.tolist(), start=1)), ways)
    trips = degrees[rng.choice(len(degrees), places, replace=False)].reshape(-1, 4)
    rows = [f"{n / 2},{a},{b},{c},{d}\n" for n, (a, b, c, d) in enumerate(trips.tolist())]
    (folder / "city.csv").write_text("announce,from_lat,from_lon,to_lat,to_lon\n" + "".join(rows))


def measured(folder: Path, *arguments: str) -> tuple[float, float]:
    """The CPU seconds and the peak resident MB of an import."""
    command = [sys.executable, "-m", "gphh", "import", *arguments, *RULES, "--skip-bad-rows"]
    with (folder / "output.txt").open("w") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "output.txt").read_text())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("logs", "roads"))
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        logs = [(write_log, 10**5), (write_log, 10**6), (write_wide_log, 10**6)]
        for write, rows in logs if only != "roads" else ():
            write(log := folder / "log.csv", rows)
            seconds, peak = measured(folder, "log.csv", "--dates", "mdy", "--out", f"days-{rows}")
            size = f"{rows:,} rows, {log.stat().st_size / 1e6:.0f} MB"
            each = f"{1e6 * seconds / rows:.1f} µs a row"
            print(f"| {size} | {seconds:.1f} s, {each} | {peak:,.0f} MB |", flush=True)
        if only != "logs":
            write_city(folder, 100_000, 2_000)
            seconds, peak = measured(
                folder, "city.csv", "--roads", "city.osm.pbf", "--out", "a.json"
            )
            print(f"| 2,000 places, 100,000 junctions | {seconds:.1f} s | {peak:,.0f} MB |")


if __name__ == "__main__":
    main()
