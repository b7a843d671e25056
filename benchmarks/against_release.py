"""CPU time beside an earlier commit, on the same days and in turns, and how time grows with load.

    python -m benchmarks.against_release [--commit 5a50fda] [--published CHAMPIONS.txt] [--crowded]

`--crowded` also runs the earlier commit on the crowded days, which takes it some minutes.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
ROUNDS = 3

# It runs in both versions, and so uses only what both have.
SERVER = """
import json, sys, time
from dataclasses import replace
import gphh
from dataset_gen import generate
from gphh.fleet.builtin import NAMES
from gphh.fleet.simulation import simulate_all, warm_up

warm_up()
loaded = {}
for line in sys.stdin:
    name, kind, index, orders, vehicles = json.loads(line)
    name = "champion-1" if name == "champion" and "champion-1" in NAMES else name
    policies = loaded.get(name) or loaded.setdefault(name, gphh.load_policies(name))
    day = generate(kind, 5, index)
    day = replace(day, orders=day.orders[:orders], vehicles=vehicles or day.vehicles)
    began = time.process_time()
    results = simulate_all(policies, day, gphh.Conditions(cut=not vehicles))
    seconds = (time.process_time() - began) / len(results)
    print(json.dumps([seconds, sum(each.cost for each in results)]), flush=True)
"""


class Version:
    def __init__(self, folder: Path) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen([sys.executable, "-c", SERVER], cwd=folder, **pipes)

    def run(
        self, policy: str, kind: str, index: int = 0, orders: int | None = None, vehicles: int = 0
    ) -> list[float]:
        """The seconds of one simulation, and the summed cost."""
        print(
            json.dumps([policy, kind, index, orders, vehicles]), file=self.process.stdin, flush=True
        )
        return json.loads(self.process.stdout.readline())


def side_by_side(label: str, versions: list[Version], policy: str, scale: int, count: int) -> None:
    days = [
        (f"{d}-{u}-{scale}", n) for d in (20, 50, 80) for u in (5, 20, 35) for n in range(count)
    ]
    seconds, unequal = [0.0, 0.0], 0
    for day in days:
        rounds = [[version.run(policy, *day) for version in versions] for _ in range(ROUNDS)]
        seconds = [
            total + sum(each[side][0] for each in rounds) for side, total in enumerate(seconds)
        ]
        unequal += abs(rounds[0][0][1] / rounds[0][1][1] - 1) > 1e-12
    old, new = (1e3 * total / ROUNDS / len(days) for total in seconds)
    print(
        f"{label}: {old:.3f} ms then, {new:.3f} ms now, {old / new:.2f} times as fast; "
        f"costs differ on {unequal} of {len(days)} days"
    )


def crowded(old: Version | None, new: Version) -> None:
    days = [(f"50-20-{scale}", None, 10) for scale in (1, 2, 3, 4, 5, 10, 20)]
    days += [("50-20-1", 20, vehicles) for vehicles in (100, 800, 8000)]
    for kind, orders, vehicles in days:
        seconds, cost = min(new.run("champion", kind, 0, orders, vehicles) for _ in range(ROUNDS))
        count = orders or 120 * int(kind.split("-")[2])
        line = f"{count} orders on {vehicles} vans: {seconds:.4f} s, cost {cost:,.0f}"
        if old and count <= 600 and vehicles <= 800:
            then, its_cost = old.run("champion", kind, 0, orders, vehicles)
            line += f"; then {then:.4f} s, and the cost has changed by {cost / its_cost - 1:+.2%}"
        print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="5a50fda")
    parser.add_argument("--published", type=Path, help="the 40 published champions, one a line")
    parser.add_argument("--crowded", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.check_output(["git", "archive", arguments.commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        old, new = versions = [Version(Path(folder)), Version(ROOT)]
        side_by_side("champion-1, scale 1", versions, "champion", 1, 10)
        side_by_side("champion-1, scale 5", versions, "champion", 5, 2)
        if arguments.published:
            side_by_side("published champions", versions, str(arguments.published.resolve()), 1, 4)
        crowded(old if arguments.crowded else None, new)


if __name__ == "__main__":
    main()
