import math

import pandas as pd
import pytest
from scipy import stats

from gphh._support.errors import InputError
from gphh.analysis.statistics import pairwise_tests, summary
from gphh.fleet.result import TERMS

pytestmark = pytest.mark.filterwarnings("error")

A, B = [10, 12, 11, 15], [11, 12.5, 13, 14.5]


def test_tests_are_on_cost_per_order_and_paired_by_scenario(make_results):
    results = make_results({"z": A, "a": B}).iloc[[0, 7, 2, 5, 1, 4, 6, 3]]
    (row,) = pairwise_tests(results).itertuples()
    assert (row.a, row.b, row.mean_a, row.mean_b, row.difference) == ("z", "a", 12, 12.75, -0.75)
    assert (row.scenarios, row.a_cheaper, row.b_cheaper) == (4, 3, 1)
    assert row.welch_p == pytest.approx(stats.ttest_ind(A, B, equal_var=False).pvalue)
    assert row.paired_p == pytest.approx(stats.ttest_rel(A, B).pvalue)


def test_a_row_for_each_class_and_pair_that_met(make_results):
    parts = [make_results({"z": A, "a": B, "m": B}), make_results({"m": A, "z": B}, "20-5-1")]
    tests = pairwise_tests(pd.concat(parts))
    assert tests[["class", "a", "b"]].to_numpy().tolist() == [
        ["50-20-1", "z", "a"],
        ["50-20-1", "z", "m"],
        ["50-20-1", "a", "m"],
        ["20-5-1", "z", "m"],
    ]
    assert tests["paired_p_holm"][0] == pytest.approx(4 * tests["paired_p"][0])


def test_one_policy_has_no_tests(make_results):
    tests = pairwise_tests(make_results({"a": A}))
    assert tests.empty
    assert list(tests)[:7] == ["class", "a", "b", "mean_a", "mean_b", "welch_p", "paired_p"]


def test_summary_of_champions_and_ties(make_results):
    table = summary(make_results({"group": [A, B], "a": A, "twin": A}), TERMS.parts)
    assert list(table["rank"]) == [3, 1, 1]
    group = table.iloc[0]
    assert list(group[["mean", "travel_time", "policies", "runs"]]) == [12.375, 6.1875, 2, 8]
    assert group["champion_std"] == pytest.approx(0.75 / math.sqrt(2))


def test_being_cut_never_flatters(make_results):
    results = make_results({"twice": [-1, -1, 1, 1], "once": [-2, 2, 2, 2], "whole": A})
    table = summary(results, TERMS.parts)
    assert list(table["rank"]) == [3, 2, 1]
    assert list(table["mean"]) == [math.inf, math.inf, 12]
    assert list(table["spent"]) == [1, 2, 12]
    row = pairwise_tests(results).iloc[2]
    assert list(row[["mean_a", "unfinished_a", "a_cheaper", "b_cheaper"]]) == [math.inf, 1, 3, 1]
    assert row[["welch_p", "paired_p", "paired_p_holm", "ci_low"]].isna().all()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda results: results.iloc[1:], "different scenarios"),
        (lambda results: results.iloc[:0], "no results"),
        (lambda results: pd.concat([results, results]), "twice"),
        (lambda results: results.drop(columns="group"), "lack the columns group"),
        (lambda results: results.assign(group=None), "needs a value"),
    ],
)
def test_unusable_results_are_refused(make_results, spoil, message):
    with pytest.raises(InputError, match=message):
        summary(spoil(make_results({"a": A, "b": B})))
