import math

import numpy as np
import pytest
from scipy import stats

from dataset_gen import InputError, dynamism, generate, parse_classes, urgency
from dataset_gen.synthetic.poisson import _Waves
from dataset_gen.synthetic.renewal import NormalGaps, _excess_over

OTHERS = "5-20-1,45-0-1,55-20-2,60-20-1,65-9-1,70-20-1,100-60-1,50-7.5-0.5-8h,20-5-1-90min"


@pytest.mark.parametrize("scenario_class", parse_classes(f"all,{OTHERS}"), ids=str)
def test_a_scenario_belongs_to_its_class(scenario_class):
    scenario = generate(scenario_class, seed=3)
    assert len(scenario.orders) == 30 * scenario_class.scale * scenario_class.day / 3_600_000
    assert scenario.vehicles == 10 * scenario_class.scale
    assert scenario.day == scenario_class.day
    assert -1 <= dynamism(scenario) - scenario_class.dynamism < 1
    assert urgency(scenario) == scenario_class.urgency
    for announce, pickup, delivery, *_ in scenario.orders:
        leg = 72_000 * math.dist(pickup[:2], delivery[:2])
        home = 72_000 * math.dist(delivery[:2], scenario.depot)
        assert announce <= pickup.open
        assert pickup.open + pickup.service + leg < delivery.open + 1
        assert delivery.close + delivery.service + home < scenario.day + 1


@pytest.mark.parametrize(
    ("text", "total", "x", "close"),
    [
        ("20-20-1", 658518061, 6.845121292038837, 13482738),
        ("50-20-1", 689508104, 3.303401967258881, 13159843),
        ("60-20-1", 705668468, 3.512845775801635, 13278594),
        ("80-20-1", 650259891, 3.3544873115779437, 13484426),
    ],
)
def test_the_stream_never_changes(text, total, x, close):
    # Stored runs name their scenarios by seed, so a failure here breaks every one of them.
    scenario = generate(text, seed=1)
    assert scenario.name == f"{text}-s1-0"
    assert sum(order.announce for order in scenario.orders) == total
    assert (scenario.orders[-1].pickup.x, scenario.orders[-1].delivery.close) == (x, close)


def test_no_two_arguments_share_a_place():
    scenarios = [
        generate(text, seed, index, stream)
        for text in ("50-20-1", "50-35-1")
        for seed, index in [(0, 1), (1, 0), (1, 11), (11, 1), (2**32, 0), (0, 0)]
        for stream in ("training", "validation", "test")
    ]
    assert len({scenario.name for scenario in scenarios}) == 36
    assert len({order.pickup.x for each in scenarios for order in each.orders}) == 36 * 120
    assert generate("50-20-1", 0, 1, "training") == scenarios[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("57-20-10", 0), "cannot be reached: its arrival process"),
        (("50-240-1", 0), "cannot be reached: .* lengthen the day"),
        (("50-20-1000", 0), "cannot be reached: it needs 2 to 25,000 orders"),
        (("50-20-1", -1), "seed must be"),
        (("50-20-1", 0, 0.5), "index must be"),
        (("50-20-1", 0, 0, "train"), "stream must be one of training, validation, test"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(*arguments)


@pytest.mark.parametrize("height", [-0.95, 0.0, 0.7, 2.5])
def test_sine_arrivals_follow_their_intensity(height):
    start, span = 2.9, 20.0
    waves = _Waves(np.array([[height]]), np.array([[start]]), span)
    grid = np.linspace(0, span, 200_001)
    intensity = np.maximum(0, height - np.cos(start + grid))
    share = np.cumsum(intensity) / intensity.sum()
    angles = waves.sample(np.random.default_rng(0), 20_000, candidates=20_000)[0]
    assert stats.kstest(angles, lambda at: np.interp(at, grid, share)).pvalue > 0.001
    period = np.maximum(0, height - np.cos(grid * math.tau / span))
    assert waves.relative_load().item() == pytest.approx(intensity.sum() / period.sum(), rel=1e-3)


@pytest.mark.parametrize("cut", [-6.0, -1.0, 0.5, 10.0])
def test_normal_draws_are_cut_off(cut):
    draws = cut + _excess_over(cut, np.random.default_rng(0), 20_000)
    assert stats.kstest(draws, stats.truncnorm(cut, np.inf).cdf).pvalue > 0.001


def test_normal_gaps_keep_their_mean():
    cut = NormalGaps(120, 12_000_000)._cut
    assert 144_000 * (stats.truncnorm(cut, np.inf).mean() - cut) == pytest.approx(100_000)
