"""`central` against OR-Tools on static days, each with the same time. Needs the `ortools` extra."""

import time

import gphh
from tests.static_days import ortools_cost, static_day

DAYS = 4


def main() -> None:
    gphh.simulate("central", static_day(0, 2, 1))  # Loading the solver is not part of its time.
    for orders, vehicles in ((6, 2), (12, 4), (20, 5)):
        rows = []
        for seed in range(DAYS):
            scenario, began = static_day(seed, orders, vehicles), time.perf_counter()
            ours = gphh.simulate("central:2000ms", scenario).cost
            taken = time.perf_counter() - began
            rows.append((taken, ours, ortools_cost(scenario, 1e3 * taken)))
        taken, ours, theirs = (sum(column) / DAYS for column in zip(*rows, strict=True))
        no_worse = sum(a <= b + 1e-6 for _, a, b in rows)
        print(
            f"{orders} orders, {vehicles} vehicles, {taken:.2f} s: central {ours:.1f}, "
            f"OR-Tools {theirs:.1f}; central is no worse on {no_worse} of {DAYS}"
        )


if __name__ == "__main__":
    main()
