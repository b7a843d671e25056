"""Policies that are trained for other objectives than the paper's.

    python -m benchmarks.objectives goals OUT
    python -m benchmarks.objectives meals OUT DAYS [--check SCRIPT]
    python -m benchmarks.objectives couriers OUT DATA/mitrovic-minic

Runs are kept in OUT, and one that is finished there is not trained again. For `meals`, DAYS holds
Grubhub's 240 days, and SCRIPT has a function `check(day, solution)` that judges each solution.
"""

import argparse
import random
import runpy
from dataclasses import replace
from pathlib import Path

import pandas as pd

import gphh
from benchmarks.real_days import trained, under
from dataset_gen import generate, read_scenarios, write_scenario
from gphh.analysis.inference import compare_samples

HARD_WINDOWS = Path(__file__).with_name("hard_windows.toml")


def goals(out: Path) -> None:
    """Three runs on 50-20-1, and insertion under the improved rules, on 200 new days."""
    names, days = (
        ("paper", "on-time", "kilometres"),
        [generate("50-20-1", 77, n) for n in range(200)],
    )
    policies = [
        trained(out / name, "auto", objective=name, growth={"work": 6 * 10**9}) for name in names
    ]
    improved = replace(gphh.load_policy("insertion"), rules=gphh.Rules.named("improved"))
    policies += [
        replace(under(improved, objective=gphh.load_objective(name)), name=f"insertion, {name}")
        for name in names
    ]
    uncut = gphh.Conditions(cut=False)
    results = gphh.evaluate(policies, days, conditions=uncut, objective="paper")
    by_policy = results.groupby("policy", sort=False)
    columns = ["cost", "late_stops", "on_time", "kilometres", "tardiness", "over_time", "finished"]
    print(by_policy[columns].mean().round(3))
    for name, measure in (("on-time", "late_stops"), ("kilometres", "kilometres")):
        test = compare_samples(*(by_policy.get_group(each)[measure] for each in (name, "paper")))
        print(f"{measure}: {test.mean_a:.1f} against {test.mean_b:.1f}, Welch p {test.welch_p:.2g}")


def meals(out: Path, days: Path, script: Path | None) -> None:
    """The built-in `meals`, and what is left of it without its evolved trees."""
    champion = gphh.load_policy("meals")
    policies = [
        champion,
        gphh.Policy(
            name="without trees",
            heuristic=gphh.Heuristic.parse("insertioncost"),
            rules=champion.rules,
        ),
        gphh.load_policy("insertion"),
    ]
    check = script and runpy.run_path(str(script))["check"]
    for policy in policies:
        results = gphh.write_solutions(policy, days, out / policy.name, objective="meals")
        for each in results if check else ():
            mean, delivered, _ = check(days / each.scenario, out / policy.name / each.scenario)
            assert abs(mean - each.door_mean) < 1e-9
            assert delivered == each.orders - each.unserved
        table = pd.DataFrame(map(vars, results)).set_index("scenario")
        table.to_csv(out / f"{policy.name}.csv")
        table["undelivered %"] = 100 * table["unserved"] / table["orders"]
        sets = {"0, half size": "0.50", "all": "", "0 and 5-9": "[05-9]", "1-4": "[1-4]"}
        sets |= {day: day for day in "056789"}
        rows = {
            name: table.loc[table.index.str.match(pattern), ["door_mean", "undelivered %"]].mean()
            for name, pattern in sets.items()
        }
        print(f"{policy.name}, {len(results) * bool(check)} solutions checked")
        print(pd.DataFrame(rows).round(3), end="\n\n", flush=True)


def mixed_days(data: Path, folder: Path) -> Path:
    """Days of 100 requests, picked at random from days 0 to 9 of both sizes.

    Ten small days are too few to learn from, and gphh's own drawn days pair windows with other
    places, so that some orders cannot be served in time.
    """
    days = read_scenarios(sorted(data.glob("Rnd8_10h_*_00?.txt")))
    orders = [order._replace(id="") for day in days for order in day.orders]
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(300):
        picked = tuple(random.Random(number).sample(orders, 100))
        write_scenario(replace(days[0], orders=picked), folder / f"{number}.json")
    return folder


def couriers(out: Path, data: Path) -> None:
    """At each size, days 0 to 9 train the champion, and days 10 to 29 test it."""
    published = pd.read_csv(data / "published.csv", index_col="instance")["km"]
    for size in (100, 500):
        names = [f"Rnd8_10h_{size}_{number:03}.txt" for number in range(30)]
        days = {"path": str(data), "training": names[:10], "validation": [], "test": names[10:]}
        if size == 100:
            days = {"path": str(mixed_days(data, out / "days")), "validation_share": 0.35}
        champion = trained(
            out / str(size),
            "auto",
            objective=HARD_WINDOWS,
            days=days | {"draw": False},
            generations=9,
            growth={"work": 10**10},
            rules={"offer_every": 15, "replan_steps": 100},
        )
        print(gphh.export(champion, "infix"), champion.rules)
        policies = [
            "insertion",
            gphh.Policy(
                name="without trees",
                heuristic=gphh.Heuristic.parse("insertioncost"),
                rules=champion.rules,
            ),
            gphh.load_run(out / str(size)).constants,
            champion,
        ]
        results = gphh.evaluate(
            policies, [data / name for name in names[10:]], objective=HARD_WINDOWS
        )
        columns = ["kilometres", "tardiness", "vehicles_used", "finished"]
        table = results.groupby("policy", sort=False)[columns].mean()
        theirs = published[[Path(name).stem for name in names[10:]]].mean()
        table["against published"] = table["kilometres"] / theirs - 1
        print(f"{size} requests, published {theirs:.0f} km", table.round(4), sep="\n", flush=True)
        print("The latest day:", results.groupby("policy")["tardiness"].max().to_dict())


if __name__ == "__main__":
    pd.set_option("display.width", 200, "display.max_columns", None)
    parser = argparse.ArgumentParser()
    parser.add_argument("which", choices=("goals", "meals", "couriers"))
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--check", type=Path)
    given = parser.parse_args()
    if given.which == "meals":
        meals(*given.paths, given.check)
    else:
        {"goals": goals, "couriers": couriers}[given.which](*given.paths)
