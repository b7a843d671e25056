"""`gphh adapt` where urgency shifts from 35 to 5 minutes, and between equal heuristics."""

import argparse
import json
import shutil
from pathlib import Path

import numpy as np
from scipy import optimize, stats

import gphh
from dataset_gen import DayModel, generate
from gphh.analysis.inference import compare_samples
from gphh.compute.pool import InlinePool
from gphh.fleet.adapt.adapting import adapt_champion
from gphh.fleet.adapt.forecast import Forecast, genome_of
from gphh.fleet.adapt.settings import AdaptSettings
from gphh.methods.anticipation import challenge

BEFORE, AFTER, HELD_OUT = 20, 30, 200  # Days.
CALM, URGENT = "50-35-1", "50-5-1"
ONE_CORE = gphh.Compute(workers=1)
ARMS = ("frozen", "adapted", "control")


def cost(policy: gphh.Policy, day) -> float:
    result = gphh.simulate(policy, day, conditions=gphh.Conditions(cut=False))
    return result.cost / result.orders


def champions(folder: Path, days: list, seed: int) -> list[gphh.Policy]:
    """The champion in force before each day was seen, and then the last."""
    path, in_force = folder / "champion.json", []

    def stream():
        for day in days:
            in_force.append(gphh.load_policy(path))
            yield day

    settings = AdaptSettings(seed=seed)
    last = adapt_champion(path, stream(), settings, start="insertion", compute=ONE_CORE).champion
    return [*in_force, last]


def run_stream(folder: Path, seed: int) -> dict:
    """The control goes on evolving too, but is shown more calm days in place of the urgent ones."""
    calm = [generate(CALM, seed, index) for index in range(BEFORE + AFTER)]
    urgent = [generate(URGENT, seed, index) for index in range(AFTER + HELD_OUT)]
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "frozen").mkdir(parents=True)
    arms = {"frozen": champions(folder / "frozen", calm[:BEFORE], seed)[-1:] * (AFTER + 1)}
    for arm, days in (("adapted", urgent[:AFTER]), ("control", calm[BEFORE:])):
        arms[arm] = champions(shutil.copytree(folder / "frozen", folder / arm), days, seed)
    return {
        arm: {
            "stream": list(map(cost, policies[:AFTER], urgent)),
            "held out": [cost(policies[-1], day) for day in urgent[AFTER:]],
            "last": str(policies[-1].heuristic),
        }
        for arm, policies in arms.items()
    }


def shift(out: Path, streams: int) -> None:
    results = []
    for seed in range(1, streams + 1):
        path = out / f"stream-{seed}.json"  # Kept, so that a stopped benchmark can go on.
        if not path.exists():
            path.write_text(json.dumps(run_stream(out / f"stream-{seed}", seed)))
        results.append(json.loads(path.read_text()))
    groups = {f"stream {seed}": [each] for seed, each in enumerate(results, 1)} | {"all": results}
    for days in ("stream", "held out"):
        for name, group in groups.items():
            costs = {arm: np.concatenate([each[arm][days] for each in group]) for arm in ARMS}
            for other in ("frozen", "control"):
                test = compare_samples(costs["adapted"], costs[other])
                print(
                    f"{days} days, {name}: adapted {test.mean_a:.2f}, {other} {test.mean_b:.2f} "
                    f"({test.mean_a / test.mean_b - 1:+.1%}), "
                    f"Welch p = {test.welch_p:.2g}, paired p = {test.paired_p:.2g}"
                )


def equals(challenges: int, tuning_days: int = 2000) -> None:
    """One heuristic's weight is set so that it costs what another does, on other scenarios."""
    settings = AdaptSettings()
    model = DayModel(generate("50-20-1", 0, index) for index in range(settings.memory))
    forecast = Forecast(model, gphh.load_policy("insertion"), settings, InlinePool())

    def profits(term: str, weight: float, seeds: range) -> np.ndarray:
        heuristic = gphh.Heuristic.parse(f"(+ insertioncost (x {weight} {term}))")
        return forecast.evaluate([genome_of(gphh.Policy(heuristic=heuristic))], seeds)[0]

    tuning = range(10**9, 10**9 + tuning_days)
    level = profits("pickupdelay", 0.2, tuning).mean()
    weight = optimize.brentq(
        lambda weight: profits("flexibilitygain", weight, tuning).mean() - level,
        -0.04,
        0,
        xtol=2e-4,
    )
    seeds = range(challenges * settings.confirmation)
    a = profits("pickupdelay", 0.2, seeds).reshape(challenges, -1)
    b = profits("flexibilitygain", weight, seeds).reshape(challenges, -1)
    print(
        f"0.2 pickupdelay: {-a.mean():.3f}; {weight:.4f} flexibilitygain: {-b.mean():.3f}; "
        f"difference {(b - a).mean():+.4f} ± {stats.sem((a - b).ravel()):.4f}; they differ on "
        f"{(a != b).mean():.1%} of days, correlation {np.corrcoef(a.ravel(), b.ravel())[0, 1]:.2f}"
    )
    for name, (ours, theirs) in {"first": (a, b), "second": (b, a)}.items():
        paired = stats.ttest_rel(ours, theirs, axis=1)
        verdicts = {
            "as adapt does": [each.won for each in map(challenge, ours, theirs)],
            "scenarios apart": [each.won for each in map(challenge, ours, np.roll(theirs, 1, 0))],
            "paired test": (paired.statistic > 0) & (paired.pvalue < settings.alpha),
        }
        for how, won in verdicts.items():
            low, high = stats.binomtest(int(np.sum(won)), challenges).proportion_ci()
            print(
                f"the {name} challenges, {how}: {np.sum(won)} of {challenges}, {low:.1%}-{high:.1%}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for the results")
    parser.add_argument("--streams", type=int, default=3)
    parser.add_argument("--challenges", type=int, default=300)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    if options.streams:
        shift(options.out, options.streams)
    if options.challenges:
        equals(options.challenges)


if __name__ == "__main__":
    main()
