"""The look that all pictures of a scenario share."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from dataset_gen.model.scenario import Scenario
from gphh.analysis.figures import INK, plot_labels, style_axes
from gphh.analysis.names import counted
from gphh.fleet.pictures.geometry import depots, map_square

STOP_STYLES = {"pickup": ("^", "#0072b2"), "delivery": ("o", "#e69f00")}
LATE = "#c9182b"


def scenario_title(scenario: Scenario) -> str:
    """The scenario's name and size. Draw it with `parse_math=False`."""
    size = f"{counted(len(scenario.orders), 'order')}, {counted(scenario.vehicles, 'vehicle')}"
    if not scenario.name:
        return size
    return f"{plot_labels([scenario.name], 40)[scenario.name].removeprefix('[1] ')}: {size}"


def marker_area(count: int) -> float:
    """A size in square points at which this many markers do not crowd a map."""
    return min(40.0, max(3.0, 300.0 / float(count**0.5)))


def draw_map(axes: Axes, scenario: Scenario) -> list[tuple[Artist, str]]:
    """Set the axes up as a map with the scenario's depots, and return their legend entry if any."""
    (left, bottom), side = map_square(scenario)
    style_axes(axes, x="km", y="km")
    axes.set(xlim=(left, left + side), ylim=(bottom, bottom + side), aspect="equal")
    x, y = depots(scenario).T
    if not len(x):
        return []
    size = min(70.0, 2 * marker_area(len(x)))
    return [(axes.scatter(x, y, s=size, marker="s", color=INK, zorder=4), "depot")]
