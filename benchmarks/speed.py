"""Simulations a second, memory, two workers against one, and start-up. It takes a few minutes."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import gphh
from benchmarks.trees import LARGE, late_generations
from dataset_gen import generate, parse_classes, write_scenario
from tests.oracle import Oracle

HERE = gphh.Compute(workers=1)
TURNS = 5


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The best of some tries, since other load can only add."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def simulation_speed(name: str, policies: list[gphh.Policy], scale: int) -> None:
    scenarios = [generate(f"50-20-{scale}", 1, index) for index in range(max(1, 20 // scale**2))]
    results = gphh.evaluate(policies, scenarios, compute=HERE)
    taken = seconds(lambda: gphh.evaluate(policies, scenarios, compute=HERE), 5)
    each = taken / (results["auctions"].sum() * 10 * scale) * 1e9
    print(f"{name}, scale {scale}: {len(results) / taken:,.1f} a second, {each:.0f} ns a bid")


def oracle_speed(name: str, policy: gphh.Policy) -> None:
    scenario = generate("50-20-1", 1)
    taken = seconds(lambda: Oracle(policy.heuristic, scenario).run(), 2)
    print(f"{name}, scale 1, plain Python: {1 / taken:.2f} a second")


def generation_seconds(workers: int, folder: Path) -> float:
    run = gphh.train(
        late_generations(2), folder / str(workers), compute=gphh.Compute(workers=workers)
    )
    timing = pd.read_csv(run.path / "timing.csv")[1:].mean()
    wall = float(timing["wall_seconds"])
    outside = 1 - timing["kernel_seconds"] / (workers * wall)
    print(f"{workers} worker(s): {wall:.1f} s a generation, {outside:.1%} outside the kernel")
    return wall


def two_workers(folder: Path) -> None:
    """In turns, since a machine's speed can drift by more than the second worker loses."""
    ratios = []
    for turn in range(TURNS):
        one, two = (generation_seconds(workers, folder / str(turn)) for workers in (1, 2))
        ratios.append(one / two)
    print(
        f"two workers are {statistics.median(ratios):.2f} times as fast as one, "
        f"and {min(ratios):.2f} to {max(ratios):.2f} in single turns"
    )


def start_up(folder: Path) -> None:
    write_scenario(generate("50-20-1", 1), folder / "day.json")
    environment = os.environ | {"GPHH_CACHE_DIR": str(folder / "cache")}

    def command(*arguments: str) -> Callable[[], object]:
        line = [sys.executable, "-m", "gphh", *arguments]
        return lambda: subprocess.run(line, check=True, capture_output=True, env=environment)

    simulate = command("simulate", "insertion", str(folder / "day.json"))
    print(f"one simulation, cold cache: {seconds(simulate):.1f} s")
    print(f"one simulation, warm cache: {seconds(simulate, 3):.2f} s")
    print(f"--help: {seconds(command('--help'), 3):.2f} s")


def main() -> None:
    insertion, classes = gphh.load_policy("insertion"), parse_classes("mixed")
    taken = seconds(
        lambda: [generate(kind, 1, index) for kind in classes for index in range(20)], 3
    )
    print(f"generating, scale 1: {taken / len(classes) / 20 * 1e3:.1f} ms a scenario")
    print(f"large trees: {sum(each.heuristic.size for each in LARGE) / len(LARGE):.0f} nodes")
    for name, policies in (("insertion", [insertion] * 10), ("large trees", LARGE)):
        for scale in (1, 5, 10):
            simulation_speed(name, policies, scale)
        oracle_speed(name, policies[0])
    print(f"peak memory so far: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")
    with tempfile.TemporaryDirectory() as name:
        two_workers(Path(name))
        start_up(Path(name))


if __name__ == "__main__":
    main()
