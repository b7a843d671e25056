import math

import pandas as pd
import pytest

import gphh
from gphh._support.errors import InputError
from gphh.analysis.convergence import plot_convergence, plot_experiment, save_figure

pytestmark = pytest.mark.filterwarnings("error")


def history(*relative):
    frame = pd.DataFrame({"generation": range(len(relative)), "relative_cost": relative})
    best = 20 * frame["relative_cost"]
    return frame.assign(
        baseline_cost=20.0,
        best_cost=best,
        best_travel_time=6.0,
        best_tardiness=best - 7,
        best_over_time=1.0,
        best_size=9,
        mean_size=12.5,
    )


def test_convergence_draws_the_history():
    relative, parts, size = gphh.plot_convergence(history(1.0, 0.75)).axes
    assert list(relative.lines[0].get_ydata()) == [1, 0.75]
    assert {line.get_label(): list(line.get_ydata())[-1] for line in parts.lines} == {
        "total": 15,
        "travel time": 6,
        "tardiness": 8,
        "over time": 1,
        "insertion": 20,
    }
    assert list(size.lines[1].get_ydata()) == [12.5, 12.5]


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_a_lone_generation_without_a_cost_is_saved(tmp_path, name, start):
    save_figure(plot_convergence(history(math.nan)), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.doc: unknown picture format.*\.svg"):
        save_figure(plot_convergence(history(1.0)), tmp_path / "a.doc")
    assert not list(tmp_path.iterdir())


def test_experiment_averages_the_runs_that_reached_a_generation():
    runs = [history(math.nan, 1.0, 0.8), history(1.0, 0.9)]
    evolved, fixed, _ = plot_experiment({"a": runs}, {"b": [history(0.97)]}).axes[0].lines
    assert list(evolved.get_ydata()) == pytest.approx([math.nan, 0.95, 0.8], nan_ok=True)
    assert (evolved.get_linestyle(), fixed.get_linestyle()) == ("-", "--")


def test_names_stay_text():
    names = ["_hidden", r"$\nosuch{$", "漢", "x" * 2000]
    figure = plot_experiment({name: [history(1.0, 0.9)] for name in names})
    figure.draw_without_rendering()
    assert [text.get_text() for text in figure.legends[0].get_texts()][:4] == [
        "_hidden (1 run)",
        r"$\nosuch{$ (1 run)",
        "[3] ? (1 run)",
        "[4] xxxxxxxxxxxxxx…xxxxxxx (1 run)",
    ]
