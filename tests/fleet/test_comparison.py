from dataclasses import replace

import pandas as pd
import pytest
from scipy import stats

import gphh
from dataset_gen import generate, read_scenarios
from gphh import Compute, Conditions, InputError, RealTime
from gphh.fleet import evaluation

HERE = Compute(workers=1)
POLICIES = ["insertion", "(+ insertioncost routelength)"]
DAYS = [generate(name, 1, index) for name in ("50-20-1", "80-5-1") for index in range(5)]


@pytest.fixture
def simulated(monkeypatch):
    """The names of the policies that are simulated, once for each scenario."""
    names, real = [], evaluation.simulate_all

    def counting(policies, *arguments):
        names.extend(policy.name for policy in policies)
        return real(policies, *arguments)

    monkeypatch.setattr(evaluation, "simulate_all", counting)
    return names


def test_the_tests_are_scipys_on_cost_per_order(tmp_path):
    gphh.compare(POLICIES, DAYS, tmp_path, compute=HERE)
    results, tests = (pd.read_csv(tmp_path / name) for name in ("results.csv", "tests.csv"))
    a, b = ([gphh.simulate(policy, day).cost / 120 for day in DAYS[5:]] for policy in POLICIES)
    assert results["class"].tolist() == (["50-20-1"] * 5 + ["80-5-1"] * 5) * 2
    assert tests.loc[1, ["class", "a", "b"]].tolist() == ["80-5-1", *POLICIES]
    assert tests.loc[1, "welch_p"] == pytest.approx(stats.ttest_ind(a, b, equal_var=False).pvalue)
    assert tests.loc[1, "paired_p"] == pytest.approx(stats.ttest_rel(a, b).pvalue)


def test_an_interrupted_comparison_resumes(tmp_path, simulated):
    whole = gphh.compare(POLICIES, DAYS, tmp_path, compute=HERE)
    journal = tmp_path / "journal.jsonl"
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(lines[:14]) + lines[14][:40])
    simulated.clear()
    assert gphh.compare(POLICIES, DAYS, tmp_path, compute=HERE).results.equals(whole.results)
    assert len(simulated) == 20 - 13
    assert journal.read_text() == "".join(lines)


def test_only_what_has_changed_is_run_again(tmp_path, simulated):
    gphh.compare(POLICIES, DAYS, tmp_path, compute=HERE)
    simulated.clear()
    changed = replace(gphh.load_policy("insertion-1:2"), name="insertion")
    gphh.compare([changed, POLICIES[1]], DAYS, tmp_path, compute=HERE)
    assert simulated == ["insertion"] * 10
    gphh.compare(POLICIES, DAYS, tmp_path, conditions=Conditions(seed=1), compute=HERE)
    assert len(simulated) == 10 + 20


def test_namesakes_are_told_apart_and_bids_timed_in_real_time(tmp_path):
    conditions = Conditions(realtime=RealTime(latency=1))
    report = gphh.compare(
        ["insertion"] * 2, DAYS[:1] * 2, tmp_path, conditions=conditions, compute=HERE
    )
    assert report.tests[["a", "b"]].to_numpy().tolist() == [["insertion", "insertion (2)"]]
    assert report.results["scenario"].nunique() == 2
    times = pd.read_csv(tmp_path / "bid-times.csv")
    assert (
        times["bids"].sum()
        == (10 * report.results["auctions"] - report.results["reauctions"]).sum()
    )


def test_a_report_does_not_replace_a_users_files(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match=r"could replace results\.csv"):
        gphh.compare(POLICIES, DAYS, tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_workers_give_what_one_process_gives(tmp_path):
    two = Compute(workers=2)
    gphh.generate_files("50-20-1,80-5-1", 5, tmp_path, compute=two)
    assert read_scenarios(tmp_path) == DAYS
    there = gphh.evaluate(POLICIES, tmp_path, compute=two)
    assert there.equals(gphh.evaluate(POLICIES, tmp_path, compute=HERE))


def test_generating_does_not_replace_other_content(tmp_path):
    (path,) = gphh.generate_files("50-20-1", 1, tmp_path)
    assert gphh.generate_files("50-20-1", 1, tmp_path) == [path]
    path.write_text("mine")
    with pytest.raises(InputError, match="exists with other content"):
        gphh.generate_files("50-20-1", 1, tmp_path)


@pytest.mark.parametrize("policies", [[], ["champion-1", "insertion"]])
def test_explain_takes_one_policy(policies):
    with pytest.raises(InputError, match=f"holds {len(policies)} policies, where one is needed"):
        gphh.explain(policies, DAYS, compute=HERE)


def test_explain_tells_the_terminal_that_matters_from_one_that_does_not():
    found = gphh.explain("(x 1.0 (max insertioncost (neg pickupdistance)))", DAYS, compute=HERE)
    assert found.formula == "max(insertioncost, -pickupdistance)"
    assert found.terminals["terminal"].tolist() == ["insertioncost", "pickupdistance"]
    assert found.terminals["rise"].iloc[0] > 0.2
    assert found.terminals["rise"].iloc[1] <= 0
