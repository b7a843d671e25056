"""What each rule and the evolved heuristics contribute, on generated scenarios of all 27 classes.

    python -m benchmarks.contributions [POLICY...]

Each POLICY, such as a file of champions or a run, is added under the improved rules. Figures are the
mean change in a class's cost against insertion under the original rules.
"""

import sys
from dataclasses import replace

import pandas as pd

import gphh
from dataset_gen import generate, parse_classes

COUNTS = {1: 16, 5: 2, 10: 1}  # Scenarios a class, by scale.
SEED = 606


def contenders() -> list[gphh.Policy]:
    insertion, champion = gphh.load_policies(["insertion", "champion"])
    original, improved = gphh.Rules(), gphh.Rules.named("improved")
    rules = {"original rules": original, "improved rules": improved}
    for name, value in improved.model_dump(exclude_defaults=True).items():
        alone = {name: value} | (
            {"offer_every": improved.offer_every} if name == "exchanges" else {}
        )
        without = {name: getattr(original, name)} | (
            {"exchanges": False} if name == "offer_every" else {}
        )
        rules[f"original with {name}"] = original.model_copy(update=alone)
        rules[f"improved without {name}"] = improved.model_copy(update=without)
    policies = [
        replace(insertion, name=f"insertion, {name}", rules=its) for name, its in rules.items()
    ]
    policies += [replace(champion, name="champion's heuristic, improved rules", rules=improved)]
    policies += [
        replace(insertion, name="insertion, champion's rules", rules=champion.rules),
        champion,
    ]
    for given in gphh.load_policies(sys.argv[1:]):
        policies.append(given if given.solver else replace(given, rules=improved))
    return policies


def main() -> None:
    scenarios = [
        generate(kind, SEED, index)
        for kind in parse_classes("all")
        for index in range(COUNTS[round(kind.scale)])
    ]
    policies = contenders()
    results = gphh.evaluate(policies, scenarios, conditions=gphh.Conditions(cut=False))
    results["group"] = [each.group or each.name for each in policies for _ in scenarios]
    results["class"] = [str(each.scenario_class) for each in scenarios] * len(policies)
    results["cost"] = results["cost"].where(results["finished"], float("inf"))
    means = results.groupby(["group", "class", "policy"], sort=False)["cost"].mean()
    # The median of a group, so that one champion that is lost under new rules does not decide.
    costs = means.groupby(["class", "group"], sort=False).median().unstack(sort=False)
    change = costs.div(costs.iloc[:, 0], axis=0) - 1
    by_scale = change.groupby(lambda name: int(name.split("-")[2])).mean().T
    print(
        pd.concat([by_scale, change.mean().rename("all")], axis=1).map("{:+.1%}".format).to_string()
    )


if __name__ == "__main__":
    main()
