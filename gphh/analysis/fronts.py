"""Draw how policies trade one measure for another."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from gphh.analysis.figures import add_legend, colour, new_figure, style_axes

_Place = tuple[float, float]

_MARKERS = "osD^vP"
_MARKER_RADIUS = 3  # In points, like the next.
_SIDES = ((6, 7), (0, 12), (-6, 7), (6, -7), (0, -12), (-6, -7))
_NEAR = 0.03  # Of the plot.
_WIDE_RANGE = 10  # From this ratio of the highest value to the lowest, the axis is logarithmic.


class Point(NamedTuple):
    """Those of one kind and label are repeats. Those of one kind are joined by their means."""

    kind: str
    label: str
    x: float
    y: float


def plot_front(points: Sequence[Point], title: str, x: str, y: str) -> Figure:
    """Draw each policy's two measures against each other.

    Args:
        points: One for each policy and repeat.
        title: Above the plot.
        x: The label of the horizontal axis.
        y: That of the vertical one.

    Returns:
        A Matplotlib figure.
    """
    figure = new_figure(7.5, 5.2)
    axes, legend = figure.add_subplot(), list[tuple[Artist, str]]()
    notes, marks = list[tuple[Annotation, int]](), list[_Place]()
    for index, kind in enumerate(dict.fromkeys(point.kind for point in points)):
        own, ink = [point for point in points if point.kind == kind], colour(index)
        repeats = {p.label: [q for q in own if q.label == p.label] for p in own}
        means = {k: (fmean(p.x for p in v), fmean(p.y for p in v)) for k, v in repeats.items()}
        axes.plot([p.x for p in own], [p.y for p in own], ".", color=ink, alpha=0.4)
        (line,) = axes.plot(
            *zip(*means.values(), strict=True),
            marker=_MARKERS[index % len(_MARKERS)],
            color=ink,
            linestyle="-" if len(means) > 1 else "",
        )
        legend.append((line, kind))
        way = 1 if index else -1  # The first kind is expected to lie below the others.
        for label, place in _apart(means, points).items():
            note = axes.annotate(
                label, place, (0, 0), textcoords="offset points", va="center", size=8, color=ink
            )
            notes.append((note, way))
        marks += means.values()
    style_axes(axes, title=title, x=x, y=y)
    heights = [point.y for point in points]
    if heights and max(heights) > _WIDE_RANGE * min(heights) > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.margins(0.08)
    add_legend(figure, legend, columns=3)
    figure.draw_without_rendering()  # Only now do the labels and markers have places.
    for note, way in notes:
        _set_beside(note, way, axes.transData.transform(marks), figure.dpi)
    return figure


def _set_beside(note: Annotation, way: int, marks: ArrayLike, dpi: float) -> None:
    """Put a label on the first side of its point where it covers the fewest markers."""

    def put(side: _Place) -> int:
        x, y = way * side[0], way * side[1]
        note.set(position=(x, y), ha="left" if x > 0 else "right" if x < 0 else "center")
        box = note.get_window_extent().padded(_MARKER_RADIUS * dpi / 72)
        return box.count_contains(marks)

    put(min(_SIDES, key=put))


def _apart(places: dict[str, _Place], points: Sequence[Point]) -> dict[str, _Place]:
    """Places that are too near for two labels share one."""
    ranges = np.ptp([(point.x, point.y) for point in points], axis=0)
    shared: dict[_Place, list[str]] = {}
    for label, place in places.items():
        near = (old for old in shared if all(abs(np.subtract(old, place)) <= _NEAR * ranges))
        shared.setdefault(next(near, place), []).append(label)
    return {" and ".join(labels): place for place, labels in shared.items()}
