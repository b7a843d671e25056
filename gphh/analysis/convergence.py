"""How training went: the paper's Figures 6 to 8."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from gphh._support.errors import InputError
from gphh.analysis.figures import (
    INK,
    MUTED,
    PART_STYLES,
    add_legend,
    colour,
    new_figure,
    plot_labels,
    save_figure,
    style_axes,
)
from gphh.analysis.names import counted

__all__ = ["plot_archive", "plot_convergence", "plot_experiment", "save_figure"]


def plot_convergence(history: pd.DataFrame) -> Figure:
    """One run by generation: the best cost relative to insertion, its parts, and tree size."""
    figure = new_figure(12, 4)
    relative, parts, size = figure.subplots(1, 3)
    history = history.replace([np.inf, -np.inf], np.nan)

    def draw(axes: Axes, column: str, label: str, shade: str, line: str = "-") -> None:
        # Markers keep a generation visible when its neighbours have no value.
        values = history[column].astype(float)
        axes.plot(history["generation"], values, line, color=shade, label=label, marker=".", ms=4)

    draw(relative, "relative_cost", "best individual", INK)
    _draw_baseline(relative)
    style_axes(relative, title="Cost relative to insertion")

    draw(parts, "best_cost", "total", INK)
    for part, (label, shade) in PART_STYLES.items():
        draw(parts, f"best_{part}", label, shade)
    parts.plot(history["generation"], history["baseline_cost"], ":", c=MUTED, label="insertion")
    style_axes(parts, title="The best individual's cost", y="minutes per order")

    draw(size, "best_size", "best individual", INK)
    draw(size, "mean_size", "population mean", colour(3))
    style_axes(size, title="Tree size", y="nodes")

    parts.set_ylim(bottom=0)
    size.set_ylim(bottom=0)
    for axes in (relative, parts, size):
        _generation_axis(axes, len(history))
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.17),
            ncols=3,
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
        )
    return figure


def plot_archive(archive: pd.DataFrame) -> Figure:
    """What size buys: the best cost at each size, and the champion, which is the last row."""
    figure = new_figure(7, 4.2)
    axes = figure.subplots()
    front, champion = archive.iloc[:-1], archive.iloc[-1]
    axes.plot(front["size"], front["cost"], "o", color=INK, label="best of its size")
    axes.plot(champion["size"], champion["cost"], "*", color=colour(1), ms=15, label="champion")
    style_axes(axes, title="Cost on validation scenarios", x="nodes", y="minutes per order")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def plot_experiment(
    histories: Mapping[str, Sequence[pd.DataFrame]],
    references: Mapping[str, Sequence[pd.DataFrame]] = MappingProxyType({}),
) -> Figure:
    """Each set-up's relative cost, as the mean over its runs in a band from least to greatest.

    A generation is averaged over the runs that reached it. `references` are fixed policies that
    were measured on the same scenarios; they are drawn dashed.
    """
    figure = new_figure(9, 5)
    axes = figure.subplots()
    labels = plot_labels([*histories, *references])
    entries: list[tuple[Artist, str]] = []
    generations = 0
    for fixed, named_runs in ((False, histories), (True, references)):
        for name, runs in named_runs.items():
            if not runs:
                raise InputError(f"{labels[name]}: there are no runs to draw")
            costs = _relative_costs(runs)
            shade = colour(len(entries))
            mean = costs.mean()
            (line,) = axes.plot(mean.index, mean, "--" if fixed else ".-", color=shade, ms=4)
            label = labels[name]
            if not fixed:
                axes.fill_between(mean.index, costs.min(), costs.max(), fc=shade, alpha=0.15)
                label += f" ({counted(len(runs), 'run')})"
            entries.append((line, label))
            generations = max(generations, len(mean))
    entries.append((_draw_baseline(axes), "insertion"))
    style_axes(axes, title="Best cost relative to insertion: mean and range over runs")
    _generation_axis(axes, generations)
    add_legend(figure, entries, columns=3)
    return figure


def _relative_costs(runs: Sequence[pd.DataFrame]) -> "pd.api.typing.SeriesGroupBy[float, int]":
    """The runs' relative costs, by generation."""
    rows = pd.concat([run[["generation", "relative_cost"]] for run in runs], ignore_index=True)
    costs = rows["relative_cost"].astype(float)
    # A run whose best was cut leaves a gap: the mean of the others would flatter the set-up.
    all_finished = costs.lt(np.inf).groupby(rows["generation"]).transform("all")
    return costs.where(all_finished).groupby(rows["generation"].astype(int))


def _draw_baseline(axes: Axes) -> Artist:
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    return axes.axhline(1.0, color=MUTED, linestyle=":", label="insertion")


def _generation_axis(axes: Axes, generations: int) -> None:
    axes.set_xlabel("generation")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    if generations < 2:
        axes.set_xlim(-0.5, 0.5)
