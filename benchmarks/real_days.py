"""Champions that are trained on published days, against the baselines.

    python -m benchmarks.real_days gendreau DATA/gendreau OUT

Runs are kept in OUT, and one that is finished there is not trained again.
"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import gphh
from benchmarks.policies import tuned_central
from dataset_gen import read_scenario

# These days are slow to simulate, since many orders wait at once. So offers are rarer than usual,
# each tree has one turn, and replanning has more steps.
SMALL: dict[str, Any] = {"generations": 7, "growth": {"work": 6_000_000_000}, "test_scenarios": 20}
RULES = {"offer_every": 10, "replan_steps": 300, "lateness_at": "start"}
UNCUT = gphh.Conditions(cut=False)


def trained(out: Path, preset: str, **settings: Any) -> gphh.Policy:
    if out.exists():
        return gphh.resume(out).champion
    return gphh.train(gphh.load_settings(preset, **settings), out).champion


def under(policy: gphh.Policy, **changes: Any) -> gphh.Policy:
    return replace(policy, rules=policy.rules.model_copy(update=changes))


def gendreau(data: Path, out: Path) -> None:
    """Each class's days 1 and 2 train the champion for its days 3 to 5, and the other way round."""
    published = pd.read_csv(data / "published_best.csv", index_col="instance")["cost"]
    rows = []
    for kind in ("240_24", "240_33", "450_24"):
        for halves in (("12", "345"), ("345", "12")):
            training, test = ([f"req_rapide_{n}_{kind}" for n in half] for half in halves)
            days = {"path": str(data), "training": training, "validation": [], "test": test}
            folder = out / f"{kind}-from-{halves[0]}"
            champion = trained(folder, "auto", days=days, rules=RULES, **SMALL)
            print(folder.name, gphh.export(champion, "infix"), champion.rules, flush=True)
            policies = {name: gphh.load_policy(name) for name in ("insertion", "planner")}
            policies["central"] = tuned_central(gphh.load_run(folder))
            rows += [
                (kind, name, label, result.cost)
                for name in test
                for label, policy in (policies | {"trained": champion}).items()
                for day in [read_scenario(data / name)]
                for result in [
                    gphh.simulate(under(policy, lateness_at="start"), day, conditions=UNCUT)
                ]
            ]
    costs = pd.DataFrame(rows, columns=["class", "instance", "policy", "cost"])
    table = costs.pivot_table("cost", ["class", "instance"], "policy")
    table["published"] = published[table.index.get_level_values("instance")].to_numpy()
    print(table.round(0), table.groupby("class").mean().round(0), sep="\n\n")


if __name__ == "__main__":
    pd.set_option("display.width", 200, "display.max_columns", None)
    {"gendreau": gendreau}[sys.argv[1]](*map(Path, sys.argv[2:]))
