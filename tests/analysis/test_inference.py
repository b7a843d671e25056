import math

import numpy as np
import pytest
from scipy import stats

from gphh.analysis.inference import compare_samples, holm, mean_interval

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("size", [2, 10, 200])
def test_lone_policies_get_scipys_results(size):
    a, b = np.random.default_rng(size).normal([[15], [16]], [[1], [3]], (2, size))
    test, paired = compare_samples(a, b), stats.ttest_rel(a, b)
    assert test.welch_p == pytest.approx(stats.ttest_ind(a, b, equal_var=False).pvalue, rel=1e-11)
    assert test.paired_p == pytest.approx(paired.pvalue, rel=1e-11)
    assert test.interval == pytest.approx(tuple(paired.confidence_interval(0.99)))
    assert mean_interval(a) == pytest.approx(stats.ttest_1samp(a, 0).confidence_interval(0.99))


@pytest.mark.parametrize(
    ("a", "b", "welch_p", "paired_p"),
    [
        ([1], [2], math.nan, math.nan),
        ([1, 2, 4], [1, 2, 4], 1, 1),
        ([3, 3], [3, 3], 1, 1),
        ([3, 3], [4, 4], 0, 0),
        ([[0.1, 0.1]] * 3, [0.1, 0.1], 1, 1),
        ([1, math.inf], [2, 3], math.nan, math.nan),
        ([1, math.inf], [math.inf, 3], math.nan, math.nan),
    ],
)
def test_degenerate_samples(a, b, welch_p, paired_p):
    test = compare_samples(a, b)
    assert (test.welch_p, test.paired_p) == pytest.approx((welch_p, paired_p), nan_ok=True)


def test_copies_of_a_champion_add_no_evidence():
    a, b = [10, 12, 11, 15], [11, 12.5, 13, 15.5]
    assert compare_samples([a] * 10, b).welch_p == pytest.approx(compare_samples(a, b).welch_p)


def test_equally_good_algorithms_are_seldom_told_apart():
    rng = np.random.default_rng(1)
    ours = averaged = 0
    for _ in range(500):
        scenarios = rng.normal(15, 2, 20)
        a, b = scenarios + rng.normal(0, 0.5, (2, 5, 1)) + rng.normal(0, 0.5, (2, 5, 20))
        ours += compare_samples(a, b).paired_p < 0.01
        averaged += compare_samples(a.mean(axis=0), b.mean(axis=0)).paired_p < 0.01
    assert ours <= 12
    assert averaged > 200


@pytest.mark.parametrize(("a", "b"), [([1, 2], [1, 2, 3]), ([], [])])
def test_unpaired_and_empty_samples_are_refused(a, b):
    with pytest.raises(ValueError, match="scenario"):
        compare_samples(a, b)


def test_holm():
    adjusted = holm([0.01, math.nan, 0.04, 0.03, 0.005])
    assert adjusted == pytest.approx([0.03, math.nan, 0.06, 0.06, 0.02], nan_ok=True)
    assert list(holm([0.6, 0.9])) == [1, 1]
