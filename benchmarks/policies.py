"""Whole policies beside their yardsticks, and what each of their trees is worth.

    python -m benchmarks.policies days TRAINING TEST RUN
    python -m benchmarks.policies classes RUN [POLICY...]

`days` trains the preset `auto` on one folder of days, unless RUN holds that run already, and tests
on another. `classes` tests a finished run on generated scenarios of the paper's 27 classes, beside
any further policies, which get the run's replanning.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import gphh
from dataset_gen import Scenario, generate, parse_classes, read_scenarios
from gphh.fleet.policy import with_trees
from gphh.fleet.programs import NEUTRAL

COUNTS = {1: 12, 5: 3, 10: 2}  # Scenarios a class, by scale.
SEED = 707
HINDSIGHT_DAYS = 10  # It takes seconds for each.
UNCUT = gphh.Conditions(cut=False)


def costs(policies: dict[str, gphh.Policy], days: list[Scenario]) -> pd.DataFrame:
    """Per order, with a row for each day and a column for each policy."""
    results = gphh.evaluate(list(policies.values()), days, conditions=UNCUT)
    each = (results["cost"] / results["orders"]).to_numpy()
    return pd.DataFrame(each.reshape(len(policies), -1).T, columns=list(policies))


def taken_apart(run: gphh.Run) -> dict[str, gphh.Policy]:
    """The champion, the tuned constants, and the champion with one tree as in those."""
    champion, constants = run.champion, run.constants
    policies = {"champion of the run": champion, "tuned constants": constants}
    for name in champion.trees | constants.trees:
        trees = {key: tree for key, tree in champion.trees.items() if key != name}
        trees |= {name: constants.trees[name]} if name in constants.trees else {}
        policies[f"its {name} as in the constants"] = with_trees(champion, trees)
    return policies


def tuned_central(run: gphh.Run, name: str = "central") -> gphh.Policy:
    """With the hastes and the weight of the run's constants. A solver can follow no tree."""
    constants, central = run.constants, gphh.load_policy(name)
    haste = gphh.Individual({"haste": constants.haste or NEUTRAL["haste"]}).functions()["haste"]
    none = dict.fromkeys(NEUTRAL["haste"].terminals, 0.0)
    changes = {
        f"{side}_haste": max(haste(**none | {side: 1.0}), 0) for side in ("pickup", "delivery")
    }
    changes["lateness_weight"] = constants.rules.lateness_weight
    return replace(central, rules=central.rules.model_copy(update=changes))


def show(table: pd.DataFrame, weights: list[float] | None = None) -> None:
    """Each column against the first, day by day."""
    first = table.iloc[:, 0]
    for name, column in table.items():
        change = np.average(first / column - 1, weights=weights)
        p_value = stats.ttest_1samp(np.log(first / column), 0).pvalue if change else np.nan
        mean = np.average(column, weights=weights)
        print(f"{name:<34}{mean:8.3f}   the first is {change:+.1%}, paired p = {p_value:.1g}")


def on_days(training: Path, test: Path, out: Path) -> None:
    if not out.exists():
        began = time.perf_counter()
        gphh.train(gphh.load_settings("auto", days={"path": str(training.absolute())}), out)
        print(f"Trained in {time.perf_counter() - began:.0f} s.")
    run, days = gphh.load_run(out), read_scenarios(test)
    print(gphh.export(run.champion, "infix"), run.champion.rules, f"{run.champion.size} nodes")
    built_in = ("insertion", "champion-1", "champion", "planner")
    policies = taken_apart(run) | {name: gphh.load_policy(name) for name in built_in}
    calm = gphh.Rules.named("improved").model_copy(update={"pickup_haste": 0, "delivery_haste": 0})
    policies["insertion, improved without haste"] = replace(policies["insertion"], rules=calm)
    policies["central:50, tuned"] = tuned_central(run, "central:50")
    table = costs(policies, days)
    show(table)
    hindsight = costs({"hindsight": gphh.load_policy("hindsight")}, days[:HINDSIGHT_DAYS])
    show(pd.concat([table.iloc[:HINDSIGHT_DAYS, :1], hindsight], axis=1))


def on_classes(path: str, *others: str) -> None:
    kinds = [each for each in parse_classes("all") for _ in range(COUNTS[round(each.scale)])]
    days = [generate(kind, SEED, index) for index, kind in enumerate(kinds)]
    run = gphh.load_run(path)
    policies, steps = taken_apart(run), {"replan_steps": run.champion.rules.replan_steps}
    for each in gphh.load_policies(others):
        policies[each.name] = replace(each, rules=each.rules.model_copy(update=steps))
    show(costs(policies, days), [1 / COUNTS[round(kind.scale)] for kind in kinds])


if __name__ == "__main__":
    if sys.argv[1] == "days":
        on_days(*map(Path, sys.argv[2:]))
    else:
        on_classes(*sys.argv[2:])
