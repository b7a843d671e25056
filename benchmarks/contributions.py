"""What each rule and the evolved heuristics contribute, on generated scenarios of all 27 classes.

    python -m benchmarks.contributions [POLICY...]

Each POLICY, such as a file of champions or a run, is added under the improved rules. Figures are
the mean change in a class's cost against insertion under the original rules.
"""

import math
import sys
from dataclasses import replace

import pandas as pd

import gphh
from dataset_gen import generate, parse_classes
from gphh.compute import Pool
from gphh.compute.workers import open_workers
from gphh.evolve.domain import Cutoff
from gphh.evolve.individual import compiled
from gphh.evolve.scores import costs
from gphh.evolve.scoring import Scorer
from gphh.fleet.training.domain import FleetDomain
from gphh.fleet.training.draws import Draw

COUNTS = {1: 16, 5: 2, 10: 1}  # Scenarios a class, by scale.
SEED = 606
ROUTE_LIMIT = 45  # A heuristic that hoards would take hours at scale 10; it counts as infinite.


def contenders() -> list[gphh.Policy]:
    insertion, champion = gphh.load_policies(["insertion", "champion-1"])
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


def costs_per_order(policy: gphh.Policy, draws: list[Draw], pool: Pool) -> list[float]:
    if policy.solver:
        results = gphh.evaluate(policy, [generate(*draw) for draw in draws])
        return (results["cost"] / results["orders"]).where(results["finished"], math.inf).tolist()
    scorer = Scorer(pool, FleetDomain(gphh.Settings(rules=policy.rules, route_limit=ROUTE_LIMIT)))
    bid = compiled(gphh.Individual({"bid": policy.heuristic}))
    return costs(scorer.score([bid], draws, Cutoff.EARLY))[0].tolist()


def main() -> None:
    draws = [
        Draw(kind, SEED, index, "test")
        for kind in parse_classes("all")
        for index in range(COUNTS[round(kind.scale)])
    ]
    rows = []
    with open_workers(None) as pool:
        for policy in contenders():
            found = costs_per_order(policy, draws, pool)
            group = policy.group or policy.name
            rows += [
                (group, str(d.scenario_class), policy.name, c)
                for d, c in zip(draws, found, strict=True)
            ]
            print(f"{policy.name}: {found.count(math.inf)} runs were cut", file=sys.stderr)
    results = pd.DataFrame(rows, columns=["group", "class", "policy", "cost"])
    means = results.groupby(["group", "class", "policy"], sort=False)["cost"].mean()
    # The median of a group, so that one champion that is lost under new rules does not decide.
    medians = means.groupby(["class", "group"], sort=False).median().unstack(sort=False)
    change = medians.div(medians.iloc[:, 0], axis=0) - 1
    by_scale = change.groupby(lambda name: int(name.split("-")[2])).mean().T
    print(
        pd.concat([by_scale, change.mean().rename("all")], axis=1).map("{:+.1%}".format).to_string()
    )


if __name__ == "__main__":
    main()
