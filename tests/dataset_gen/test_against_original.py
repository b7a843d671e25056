"""Our scenarios against those of the original generator, class by class.

Gaps within a scenario depend on each other and on parameters drawn once a scenario, so pooling them
would overstate the evidence. They are compared through one number a scenario.
"""

import numpy as np
import pytest
from scipy import stats

from dataset_gen import dynamism, generate, parse_classes, read_scenarios, urgency

SMALL = parse_classes("mixed")
LARGE = [each for each in parse_classes("all") if each.scale == 5]


def gaps(scenario):
    return np.diff([order.announce for order in scenario.orders])


OF_A_SCENARIO = {
    "dynamism": dynamism,
    "first announcement": lambda scenario: scenario.orders[0].announce,
    "last announcement": lambda scenario: scenario.orders[-1].announce,
    "short gaps": lambda scenario: np.quantile(gaps(scenario), 0.1),
    "median gap": lambda scenario: np.median(gaps(scenario)),
    "longest gap": lambda scenario: gaps(scenario).max(),
    "deviation of gaps": lambda scenario: gaps(scenario).std(),
    "delivery window": lambda scenario: np.mean(
        [order.delivery.close - order.delivery.open for order in scenario.orders]
    ),
}
# These are independent between orders, but for a weak tie through the announce times.
OF_AN_ORDER = {
    "pickup window": lambda order: order.pickup.close - order.pickup.open,
    "delivery window": lambda order: order.delivery.close - order.delivery.open,
    "wait for delivery": lambda order: order.delivery.open - order.pickup.open,
    "trip": lambda order: np.hypot(
        order.delivery.x - order.pickup.x, order.delivery.y - order.pickup.y
    ),
}
# Bonferroni: a faithful generator fails any of these tests with a chance of at most 1%.
THRESHOLD = 0.01 / (len(SMALL + tuple(LARGE)) * (len(OF_A_SCENARIO) + len(OF_AN_ORDER)))


@pytest.fixture(scope="module")
def originals(shared_data):
    return read_scenarios([shared_data / "original" / name for name in ("scenarios", "large")])


def p_values(theirs, ours):
    found = {}
    for name, measure in OF_A_SCENARIO.items():
        a, b = ([measure(each) for each in group] for group in (theirs, ours))
        if len(a) > 1:
            found[name] = stats.ks_2samp(a, b).pvalue
        elif name in ("dynamism", "median gap", "delivery window"):
            # Ranks say little of a single scenario; these three are near enough to normal.
            found[name] = stats.ttest_ind(a, b).pvalue
    for name, measure in OF_AN_ORDER.items():
        a, b = ([measure(o) for each in group for o in each.orders] for group in (theirs, ours))
        found[f"{name}, by order"] = stats.ks_2samp(a, b, method="asymp").pvalue
    return found


def sample(scenario_class):
    count = 100 if scenario_class.scale == 1 else 20
    return [generate(scenario_class, 0, index) for index in range(count)]


@pytest.mark.parametrize("scenario_class", [*SMALL, *LARGE], ids=str)
def test_indistinguishable(originals, scenario_class):
    theirs = [each for each in originals if each.scenario_class == scenario_class]
    assert len(theirs) == (10 if scenario_class.scale == 1 else 1)
    found = p_values(theirs, sample(scenario_class))
    assert {name: p for name, p in found.items() if not p > THRESHOLD} == {}


@pytest.mark.parametrize(
    ("text", "measure"), [("54-20-1", "dynamism"), ("50-22-1", "pickup window, by order")]
)
def test_a_nearby_class_is_told_apart(originals, text, measure):
    theirs = [each for each in originals if str(each.scenario_class) == "50-20-1"]
    assert p_values(theirs, sample(*parse_classes(text)))[measure] < THRESHOLD


def test_our_measures_put_the_originals_in_their_classes(originals):
    for scenario in originals:
        levels = scenario.scenario_class
        assert -1 <= dynamism(scenario) - levels.dynamism < 1
        assert urgency(scenario) == levels.urgency
        assert (len(scenario.orders), scenario.vehicles) == (120 * levels.scale, 10 * levels.scale)
