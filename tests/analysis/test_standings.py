import math

import pandas as pd
import pytest

from gphh.analysis import standings
from gphh.analysis.report_plots import plot_heat_map
from gphh.analysis.statistics import pairwise_tests, summary
from gphh.fleet.result import TERMS

pytestmark = pytest.mark.filterwarnings("error")

BASE = [10, 11, 12]


@pytest.fixture
def results(make_results):
    """`new` is far better, a little better, equal, far worse, cut, and absent."""
    new = {
        "20-5-1": [1, 2, 3],
        "50-5-1": [9, 10, 11],
        "80-5-1": BASE,
        "50-20-1": [21, 22, 23],
        "50-20-10": [-1, 1, 1],
    }
    parts = [make_results({"old": BASE, "new": costs}, name) for name, costs in new.items()]
    return pd.concat([*parts, make_results({"old": [99, 99]}, "unclassified")])


def test_classes_come_in_the_papers_order():
    names = ["other", "20-5-10", "20-20-1", "80-5-1", "20-5-5", "20-5-1"]
    assert standings.sorted_classes(names) == [names[n] for n in (5, 3, 2, 4, 1, 0)]


def test_wins_are_counted_from_both_sides(results):
    assert standings.wins(pairwise_tests(results), ["old", "new"]).to_numpy().tolist() == [
        ["old", "new", 1, 1, 1, 0, 1, 1, 2, 1],
        ["new", "old", 1, 0, 1, 1, 1, 1, 1, 2],
    ]


def test_best_counts_by_level(results):
    counts = standings.best_counts(summary(results), ["old", "new"])
    best = counts.groupby(["factor", "level"])["best"].agg(list)
    assert best["all", ""] == [4, 3]
    assert best["urgency", "5"] == [1, 3]
    assert best["urgency", "20"] == [2, 0]


def test_the_overview_averages_only_the_shared_classes(results):
    overview = standings.overview(summary(results, TERMS.parts), ["old", "new"], TERMS.parts)
    assert list(overview["mean"]) == [11, math.inf]
    assert list(overview["spent"]) == pytest.approx([11, 9.2])
    assert list(overview["average_rank"]) == [1.4, 1.4]


def test_the_heat_map_shows_percent_above_the_best(results):
    cells = [
        t.get_text() for t in plot_heat_map(summary(results), ["old", "new"], TERMS).axes[0].texts
    ]
    assert cells[:6] == ["450", "10.0", "0.0", "0.0", "0.0", "0.0"]
    assert cells[6:] == ["0.0", "0.0", "0.0", "100", "cut", "–"]
