"""`gphh solve inventory`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gphh.cli.output import AsJson, Seed, print_json
from gphh.cli.progress import meter
from gphh.cli.terminal import print_table

if TYPE_CHECKING:
    from gphh.methods.resampling import Resampling
    from gphh.methods.sarsa import Sarsa
    from gphh.problems.inventory import PlanCost, Solution


def inventory(
    mean: Annotated[
        str | None, Option(metavar="LIST", help="Mean demand, such as 40,55,70.  [default: 50]")
    ] = None,
    deviation: Annotated[
        str | None, Option(metavar="LIST", help="Its standard deviation.  [default: 10]")
    ] = None,
    demand: Annotated[
        Path | None, Option(metavar="FILE", help="A table with the columns mean and deviation.")
    ] = None,
    periods: Annotated[
        int | None, Option(help="Repeat the demand to so many.  [default: as given, or 100]")
    ] = None,
    order_cost: Annotated[float, Option(help="For each order.")] = 400,
    holding_cost: Annotated[float, Option(help="For a unit in stock, each period.")] = 1,
    shortage_cost: Annotated[float, Option(help="For a unit backordered, each period.")] = 10,
    stock: Annotated[float, Option(help="Before the first period.")] = 0,
    plan: Annotated[
        str | None,
        Option(metavar="PERIOD:LEVEL,...", help="Cost this plan, and do not search."),
    ] = None,
    every: Annotated[int | None, Option(help="Repeat --plan after so many periods.")] = None,
    sampling: Annotated[
        str | None,
        Option(
            metavar="POLICY",
            help="static, incremental, kalman, kalman-averaged or greedy; or sarsa, which is no "
            "genetic algorithm.  [default: greedy]",
        ),
    ] = None,
    budget: Annotated[
        int | None, Option(help="Simulations for the search.  [default: 2000000]")
    ] = None,
    samples: Annotated[
        int | None, Option(help="At a time.  [default: 25 for greedy, 250 for kalman-averaged]")
    ] = None,
    reliability: Annotated[
        int | None, Option(help="The samples that make a cost reliable.  [default: 1000]")
    ] = None,
    population: Annotated[int | None, Option(help="Plans kept.  [default: 30]")] = None,
    levels: Annotated[int | None, Option(help="How many to choose from.  [default: 100]")] = None,
    highest_level: Annotated[
        float | None, Option(help="Of those.  [default: from the demand and the costs]")
    ] = None,
    test_samples: Annotated[int, Option(help="Fresh simulations that cost the plan.")] = 100_000,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Plan when to order stock, and up to what level, under uncertain demand."""
    from gphh._support.errors import InputError
    from gphh.problems.inventory import Inventory, cost_plan, solve_inventory
    from gphh.problems.inventory.costing import check_samples
    from gphh.problems.inventory.search import BUDGET

    means, deviations = _demand(mean, deviation, demand, periods)
    costs = {"order_cost": order_cost, "holding_cost": holding_cost, "shortage_cost": shortage_cost}
    instance = Inventory(means=means, deviations=deviations, stock=stock, **costs)
    check_samples(test_samples)
    genetic = _given(samples=samples, reliability=reliability, population=population)
    search = _given(budget=budget, levels=levels, highest_level=highest_level)
    solution = None
    if plan is not None:
        _refuse(_given(sampling=sampling) | genetic | search, "--plan")
        orders = _orders(plan, every, instance.periods)
    elif every is not None:
        raise InputError("--every needs --plan; add that")
    else:
        method, total = _method(sampling or "greedy", genetic), budget or BUDGET
        with meter() as shown:
            solution = solve_inventory(
                instance,
                method,
                seed=seed,
                on_progress=lambda so_far: shown.simulations(min(so_far.spent, total), total),
                **search,
            )
        orders = solution.plan
    cost = cost_plan(instance, orders, samples=test_samples, seed=seed)
    if as_json:
        rows = [{"period": period, "level": level} for period, level in orders.items()]
        found = {} if solution is None else asdict(solution)
        print_json({"periods": instance.periods, **asdict(cost), **found, "plan": rows})
    else:
        _print(orders, instance.periods, cost, solution)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _refuse(given: dict[str, Any], other: str) -> None:
    from gphh._support.errors import InputError

    if given:
        option = next(iter(given)).replace("_", "-")
        raise InputError(f"--{option} does not go with {other}; leave one of them out")


def _demand(
    mean: str | None, deviation: str | None, file: Path | None, periods: int | None
) -> tuple[list[float], list[float]]:
    from dataset_gen.model.limits import whole
    from gphh._support.errors import InputError
    from gphh.problems.inventory import Inventory, read_demand
    from gphh.problems.inventory.instance import MAX_PERIODS

    if file is not None:
        _refuse(_given(mean=mean, deviation=deviation), "--demand")
        means, deviations = read_demand(file)
    else:
        paper = Inventory()
        means = [paper.means[0]] if mean is None else _numbers("--mean", mean)
        deviations = (
            [paper.deviations[0]] if deviation is None else _numbers("--deviation", deviation)
        )
        if len(means) == len(deviations) == 1 and periods is None:
            periods = paper.periods
    longest = max(len(means), len(deviations))
    if not {len(means), len(deviations)} <= {1, longest}:
        raise InputError(
            f"--mean has {len(means)} numbers and --deviation {len(deviations)}; "
            "give as many of each, or one for all periods"
        )
    count = longest if periods is None else whole(periods, "--periods", 1, MAX_PERIODS)
    return (
        [means[index % len(means)] for index in range(count)],
        [deviations[index % len(deviations)] for index in range(count)],
    )


def _numbers(option: str, text: str) -> list[float]:
    from gphh._support.errors import InputError

    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} {text!r:.60}: write numbers with commas between, such as 40,55.5,70"
        ) from None


def _orders(text: str, every: int | None, periods: int) -> dict[int, float]:
    """A level without a period is that of the first."""
    from dataset_gen.model.limits import whole
    from gphh._support.errors import InputError

    cycle = periods if every is None else whole(every, "--every", 1, 10**9)
    orders: dict[int, float] = {}
    for part in text.split(","):
        when, colon, what = part.rpartition(":")
        try:
            first, level = int(when) if colon else 1, float(what)
        except ValueError:
            raise InputError(
                f"--plan: {part!r:.40} is not an order; write PERIOD:LEVEL, such as 1:205,5:190"
            ) from None
        if whole(first, "--plan: a period", 1, min(cycle, periods)) in orders:
            raise InputError(f"--plan: period {first} has two levels; write PERIOD:LEVEL for each")
        orders |= dict.fromkeys(range(first, periods + 1, cycle), level)
    return dict(sorted(orders.items()))


def _method(name: str, genetic: dict[str, Any]) -> Resampling | Sarsa:
    from gphh._support.errors import InputError
    from gphh.methods.resampling import POLICIES, Resampling
    from gphh.methods.sarsa import Sarsa

    if name == "sarsa":
        _refuse(genetic, "--sampling sarsa")
        return Sarsa()
    if name not in POLICIES:
        raise InputError(f"--sampling {name!r:.40}: choose one of {', '.join(POLICIES)}, sarsa")
    return Resampling(policy=name, **genetic)


def _print(
    orders: dict[int, float], periods: int, cost: PlanCost, solution: Solution | None
) -> None:
    rows = [(period, f"{level:,.12g}") for period, level in orders.items()]
    print_table(("period", "order up to"), rows, text=0)
    print(
        f"\nExpected cost of {periods:,} periods: {cost.cost:,.2f} "
        f"(standard error {cost.error:,.2f}, from {cost.samples:,} fresh simulations)"
    )
    if solution is not None and solution.reliability is not None:
        print(
            f"The search took {solution.spent:,} simulations: {solution.reliability:,} of this "
            f"plan, and on average {solution.wastefulness:,.1f} of each that it discarded."
        )
