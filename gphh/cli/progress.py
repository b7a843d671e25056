"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from gphh.cli.terminal import say

if TYPE_CHECKING:
    import rich.progress

    from gphh.evolve.training import Progress

_SECONDS_BETWEEN_LINES = 5.0


class Meter:
    def __init__(self, bar: rich.progress.Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("starting", total=None)
        self._lock = threading.Lock()
        self._first: tuple[float, float] | None = None
        self._last_line = -_SECONDS_BETWEEN_LINES
        self._runs: dict[Path, float] = {}

    def simulations(self, done: int, total: int) -> None:
        self._show(done / total, f"{done:,}/{total:,} simulations")

    def generations(self, progress: Progress) -> None:
        standing = f"{progress.relative_cost:.1%} of {progress.baseline}"
        if not progress.relative_cost > 0:
            standing = f"best cost {progress.best_cost:.6g}".replace("nan", "unknown")
        self._show(
            progress.done / progress.generations,
            f"generation {progress.done}/{progress.generations}  "
            f"{standing}  "
            f"{progress.simulations_a_second:,.0f} sims/s",
        )

    def runs(self, progress: Progress, count: int) -> None:
        with self._lock:
            self._runs[progress.path] = progress.done / progress.generations
            shares = list(self._runs.values())
            if len(shares) < count:  # Until each has reported, how far they are is not known.
                self._first = None
        self._show(sum(shares) / count, f"{sum(shares) / count:.0%} of {count} runs")

    def _show(self, share: float, text: str) -> None:
        with self._lock:
            now = time.monotonic()
            began, first_share = self._first = self._first or (now, share)
            if first_share < share < 1:
                left = (now - began) * (1 - share) / (share - first_share)
                text += f"  {timedelta(seconds=round(left))} left"
            self._bar.update(self._task, description=text, total=1, completed=share)
            is_due = share == 1 or now - self._last_line >= _SECONDS_BETWEEN_LINES
            if self._bar.disable and is_due:
                self._last_line = now
                say(text)


@contextmanager
def meter() -> Iterator[Meter]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = progress.BarColumn(bar_width=14), progress.TextColumn("{task.description}")
    bar = progress.Progress(
        *columns,
        console=console,
        disable=not console.is_terminal,
        redirect_stdout=False,
        refresh_per_second=2,
    )
    with nullcontext() if bar.disable else bar:  # Older Rich ends a hidden bar with an empty line.
        yield Meter(bar)
