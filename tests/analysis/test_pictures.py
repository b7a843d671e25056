from dataclasses import replace

import numpy as np
import pytest

from dataset_gen import Order, Stop
from gphh.fleet.pictures.plots import plot_routes, plot_scenario, plot_timeline

pytestmark = pytest.mark.filterwarnings("error")


def spans(bars):
    """Each bar's start and end, in minutes."""
    return [list(np.round(60 * path.vertices[[0, 2], 0], 6)) for path in bars.get_paths()]


def test_scenario_shows_places_and_windows(scenario):
    area, windows = plot_scenario(scenario).axes
    assert area.collections[2].get_offsets().tolist() == [[3, 4], [0, 2]]
    assert spans(windows.collections[0]) == [[6, 7], [0, 20]]


def test_routes_have_a_panel_for_each_vehicle(scenario, trace):
    axes = plot_routes(scenario, trace).axes[0]
    labels = [text.get_text() for text in axes.texts]
    assert labels == ["vehicle 0: 2 stops", "vehicle 1: 2 stops", "vehicle 2: 0 stops"]
    panels = [int(leg[0, 0] // 1.05) for leg in axes.collections[0].get_segments()]
    assert panels == [0, 0, 1, 1, 1, 0, 1]


def test_of_a_large_fleet_the_busiest_are_drawn(scenario, trace):
    trace["vehicle"] = trace["vehicle"].replace(1, 149)
    figure = plot_routes(replace(scenario, vehicles=150), trace)
    assert figure.get_suptitle() == "2 orders, 150 vehicles (the 100 busiest)"
    assert figure.axes[0].texts[99].get_text() == "vehicle 149: 2 stops"


def test_timeline_marks_what_is_served_after_the_close(scenario, trace):
    _, pickups, deliveries, late = plot_timeline(scenario, trace).axes[0].collections
    assert spans(pickups) == [[6, 8], [14, 16]]
    assert spans(deliveries) == [[12, 14], [19, 21]]
    assert spans(late) == [[7, 8], [19, 21]]


def test_a_day_on_one_spot_in_which_nothing_happens(scenario, trace):
    stop = Stop(0, 0, 0, 0, 0)
    still = replace(scenario, orders=(Order(0, stop, stop),), vehicles=1, name=r"$\nosuch{$")
    figures = plot_scenario(still), plot_routes(still, trace[:0]), plot_timeline(still, trace[:0])
    for figure in figures:
        figure.draw_without_rendering()
    assert figures[0].get_suptitle() == r"$\nosuch{$: 1 order, 1 vehicle"
