"""Say how far a simulation is, once it has run for a while."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gphh.fleet.kernel.world import World

_LOG = logging.getLogger("gphh")
_SECONDS = 5.0


@contextmanager
def watched(world: World, scenario: str) -> Iterator[None]:
    """The kernel releases the GIL, so another thread can read the world while it runs."""
    if not _LOG.isEnabledFor(logging.INFO):
        yield
        return
    is_over, progress = threading.Event(), world.progress

    def report() -> None:
        seen = None
        while not is_over.wait(_SECONDS):
            counts = progress["announced"], progress["delivered"], progress["now"]
            if progress["announced"] and counts != seen:
                _LOG.info(
                    "%s: minute %s; of %s orders, %s have come and %s are delivered.",
                    scenario or "Simulating",
                    *(
                        f"{int(each):,}"
                        for each in (counts[2] / 60_000, len(world.orders), *counts[:2])
                    ),
                )
            seen = counts

    threading.Thread(target=report, name="gphh-watch", daemon=True).start()
    try:
        yield
    finally:
        is_over.set()
