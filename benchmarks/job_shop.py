"""The job shop beside the jasima simulator, and what training reaches on it.

    python -m benchmarks.job_shop [OUT]

With a folder, it also trains three seeds there. Runs that it already holds are kept.
"""

import statistics
import sys
import time
from pathlib import Path

import gphh
from gphh.problems.job_shop import JobShop

JASIMA = {"spt": (738, 1447), "2pt+winq+npt": (721, 1336), "hildebrandt": (684, 1198)}
RUNS, MANY_RUNS = 200, 1000
FRESH = gphh.Conditions(seed=2011)
ALONE = gphh.Compute(workers=1)


def measure(policy: object, shop: JobShop, runs: int = RUNS) -> tuple[float, float, float]:
    """The mean flowtime, its standard error, and the milliseconds of a run with its instance."""
    began = time.process_time()
    costs = gphh.evaluate(policy, runs, problem=shop, conditions=FRESH, compute=ALONE)["cost"]
    return costs.mean(), costs.sem(), (time.process_time() - began) / runs * 1e3


def main() -> None:
    gphh.evaluate("spt", 2, problem=JobShop)  # Compiles.
    for column, shop in enumerate((JobShop(0.85), JobShop(0.95))):
        for rule, theirs in JASIMA.items():
            mean, error, milliseconds = measure(rule, shop, MANY_RUNS)
            print(
                f"{shop.utilisation} {rule}: {mean:.0f} ± {error:.0f} (jasima {theirs[column]}), "
                f"{milliseconds:.1f} ms a run"
            )
    if not sys.argv[1:]:
        return
    baseline, ratios = measure("baseline", JobShop())[0], []
    print(f"hildebrandt: {measure('hildebrandt', JobShop())[0] / baseline:.3f} of the baseline")
    for seed in (1, 2, 3):
        folder = Path(sys.argv[1], f"seed-{seed}")
        if not folder.exists():
            began = time.perf_counter()
            gphh.train(gphh.load_settings(seed=seed), folder, problem=JobShop)
            print(f"seed {seed} trained in {time.perf_counter() - began:.0f} s")
        run = gphh.load_run(folder)
        mean, _, milliseconds = measure(run.champion, JobShop())
        ratios.append(mean / baseline)
        print(
            f"seed {seed}: {ratios[-1]:.3f} of the baseline, {run.champion.size} nodes, "
            f"{run.history['simulations'].sum():,} simulations, {milliseconds:.1f} ms a run"
        )
    print(f"median: {statistics.median(ratios):.3f}")


if __name__ == "__main__":
    main()
