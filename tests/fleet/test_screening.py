"""Bounds and budgets: they change no ordinary day, and keep a crowded one valid."""

import logging
import math
import subprocess
import sys
from dataclasses import replace

import pytest

import gphh
from dataset_gen import Vehicle, generate
from gphh import Compute, Conditions, Heuristic, Policy, Rules
from gphh.fleet import watch
from gphh.fleet.kernel.jit import entry
from gphh.fleet.overload import workload
from gphh.trees.compiler import compile_tree, link, loaded_registers
from gphh.trees.slope import steepest_slope
from tests.processes import environment
from tests.samples import MINUTE, RICH, day, mixed_day, order

IMPROVED = Rules.named("improved")
UNCUT = Conditions(cut=False)
CROWDED = replace(generate("50-20-3", 1), vehicles=3)


@entry
def _slope(program, operations, registers):
    return steepest_slope(program, operations, registers, 0, 0b10)


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("(- (x 3 insertioncost) (pow ado 2))", 3),
        ("(+ insertioncost (/ (max insertioncost insertiontraveltime) 4))", 1.25),
        ("(if4 ado 1 insertioncost (x insertioncost 2))", 2),
        ("ado", 0),
        ("(x insertioncost -1)", math.nan),
        ("(x insertioncost ado)", math.nan),
        ("(/ 1 insertioncost)", math.nan),
        ("(neg insertioncost)", math.nan),
        ("(- insertioncost insertiontraveltime)", math.nan),
        ("(if4 insertioncost 1 ado insertioncost)", math.nan),
        ("(min 5 (pow insertioncost 2))", math.nan),
    ],
)
def test_only_a_bid_that_never_falls_has_a_slope(text, slope):
    library = link([compile_tree(Heuristic.parse(text))])
    found = _slope(library.headers[0], library.operations, loaded_registers(library))
    assert found == pytest.approx(slope, nan_ok=True)


@pytest.mark.parametrize(
    "bid",
    [
        "(- insertioncost (x 0.6 neighbours))",
        "(+ (min insertioncost 12) (+ (x 0.3 pickupdelay) (x meanlength routelength)))",
        "(+ (max 9 (x insertioncost 3)) (+ insertiontardiness (x 0.2 (min ado slack))))",
    ],
)
@pytest.mark.parametrize(
    "rules", [IMPROVED, Rules(), Rules(offer_every=1, exchanges=True, lateness_at="start")]
)
def test_screening_changes_no_decision(bid, rules):
    """A power of 1 has the same value, but hides that the bid rises with the cost."""
    days = [generate(kind, 2) for kind in ("20-5-1", "80-35-1", "50-20-2-2h")]
    days += [mixed_day(seed, matrix=False) for seed in range(4)] + [
        replace(CROWDED, orders=CROWDED.orders[:150])
    ]
    screened, plain = (
        Policy(name="", heuristic=Heuristic.parse(text), rules=rules)
        for text in (bid, f"(+ {bid} (min 0 (pow (max insertioncost 1) 1)))")
    )
    for scenario in days:
        a, b = (gphh.simulate(each, scenario, conditions=UNCUT) for each in (screened, plain))
        assert (a.auctions, a.tardiness) == (b.auctions, b.tardiness)
        assert a.cost == pytest.approx(b.cost, rel=1e-12)


def test_the_released_champion_costs_what_it_did():
    costs = [gphh.simulate("champion-1", generate(kind, 5)).cost for kind in ("50-20-1", "20-35-5")]
    assert costs == pytest.approx([1257.234456, 3842.8846701], rel=1e-9)


def test_a_crowded_day_reaches_a_budget_says_so_and_is_still_valid(caplog):
    results = gphh.evaluate(
        "champion", [CROWDED, generate("50-20-1", 1)], conditions=UNCUT, compute=Compute(workers=1)
    )
    assert "1 of 2 simulations reached a budget" in caplog.text
    assert "its 360 orders need at least 5.8 times the shifts of its 3 vehicles" in caplog.text
    assert "more scenarios" not in caplog.text
    audit = gphh.check_trace(CROWDED, gphh.trace("champion", CROWDED, conditions=UNCUT))
    assert audit.cost == pytest.approx(results["cost"][0])
    assert results["finished"].all()


def test_the_workload_counts_service_and_some_of_each_trip():
    assert workload(day(order(0, (0, 0), (8, 0)), vehicles=2)) == (10 + 8 / 4) / 480


@pytest.mark.parametrize(("count", "error"), [(1000, 0), (3000, 0.1)])
def test_neighbours_are_counted_or_in_a_huge_fleet_estimated(count, error):
    places = [(math.cos(n) * n / count * 3.9, math.sin(n) * n / count * 3.9) for n in range(count)]
    fleet = tuple(Vehicle(place, place, (0, 240 * MINUTE), 60.0) for place in places)
    scenario = replace(day(order(0, (0, 0), (1, 0))), vehicles=0, fleet=fleet)
    policy = Policy(name="", heuristic=Heuristic.parse("neighbours"), rules=Rules(reauctions="off"))
    bids = gphh.trace(policy, scenario).query("kind == 'bid'")["value"].tolist()
    expected = [sum(math.dist(a, b) <= 2 for b in places) - 1 for a in places[::50]]
    assert bids[::50] == pytest.approx(expected, rel=error)
    assert gphh.simulate(policy, scenario).over_budget == bool(error)


def test_a_long_simulation_shows_its_progress(caplog, monkeypatch):
    monkeypatch.setattr(watch, "_SECONDS", 0.001)
    with caplog.at_level(logging.INFO, "gphh"):
        gphh.simulate("champion", CROWDED, conditions=UNCUT)
    assert "of 360 orders, " in caplog.text


def test_results_do_not_depend_on_the_processor(tmp_path):
    """Compiled for the plainest one, it has no AVX and no fused multiplication.

    Compiling is slow, so this also shows that a user's loop runs in the process that has done it.
    """
    script = (
        "import gphh, dataset_gen\nday = dataset_gen.generate('50-20-1', 1)\n"
        f"print([gphh.simulate(each, day).cost for each in ('champion', {RICH!r})])\n"
        "print(gphh.evaluate('baseline', 2, problem='job-shop')['cost'].tolist())"
    )
    plain = environment(NUMBA_CPU_NAME="generic", GPHH_CACHE_DIR=str(tmp_path))
    found = subprocess.check_output([sys.executable, "-c", script], env=plain, text=True)
    fleet = [gphh.simulate(each, generate("50-20-1", 1)).cost for each in ("champion", RICH)]
    shop = gphh.evaluate("baseline", 2, problem="job-shop")["cost"].tolist()
    assert found == f"{fleet}\n{shop}\n"
