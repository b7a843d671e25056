import math

import numpy as np
import pytest
from scipy import stats

from gphh.methods.anticipation import challenge


@pytest.mark.parametrize("sizes", [(2, 2), (5, 40), (30, 30)])
def test_p_is_scipys(sizes):
    rng = np.random.default_rng(1)
    a, b = rng.normal(1, 1, sizes[0]), rng.normal(0, 3, sizes[1])
    assert challenge(a, b).p == pytest.approx(stats.ttest_ind(a, b, equal_var=False).pvalue)


def test_only_a_significant_lead_wins():
    low, high = [1, 2, 3, 4], [4, 5, 6, 7]  # p = 0.017
    assert challenge(high, low).won
    assert not challenge(low, high).won
    assert not challenge(high, low, alpha=0.01).won


def test_without_variance_any_lead_wins_but_rounding():
    assert challenge([1.001], [1.0]).won
    assert challenge([2, 2], [1, 1]).won
    assert not challenge([0.1 + 0.2], [0.3]).won


def test_equals_win_at_half_the_level():
    samples = np.random.default_rng(2).normal(size=(4000, 2, 10)) * [[1], [4]]
    assert 0.017 < np.mean([challenge(*pair).won for pair in samples]) < 0.033


@pytest.mark.parametrize("sample", [[], [1, math.nan], [[1, 2]], [math.inf]])
def test_bad_samples_are_refused(sample):
    with pytest.raises(ValueError, match="finite profits"):
        challenge(sample, [1, 2])
