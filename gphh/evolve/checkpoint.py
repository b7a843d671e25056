"""All that is needed to go on with a run, and its file format."""

from pathlib import Path
from typing import Any

from pydantic import Field

from gphh._support.stored import checksummed_text, read_checksummed
from gphh._support.validation import Model, validate
from gphh.evolve.archive import Entry
from gphh.evolve.domain import Description
from gphh.evolve.generation import Population, Statistics
from gphh.evolve.growth.stages import Grown
from gphh.evolve.migration import upgraded_checkpoint
from gphh.evolve.steady_state import Search, SteadyStatistics

_VERSION = 3


class Timing(Model):
    """A generation's row in `timing.csv`. Unlike its statistics, this differs from run to run."""

    generation: int
    wall_seconds: float
    kernel_seconds: float  # Summed over the workers.


class Ending(Model):
    """The champion, and its costs on the test instances; None where a run was cut."""

    champion: str
    rules: dict[str, float]  # Those of the settings that tuning changed.
    front: list[Entry]  # The archive's best, scored anew.
    costs: list[float | None]
    baseline_costs: list[float | None]
    fallback: str = ""  # Which given individual became the champion, if one did.
    yardsticks: dict[str, list[float | None]] = Field(default={})  # Further costs, by name.
    constants: str = ""  # The trees of the yardstick that growth has tuned.


class Checkpoint(Model):
    """A run between two generations.

    No random state is kept, since each generation seeds its own. The last generation meets more
    instances than it would in a longer run, so `parents`, `search` and `archive` stay at the one
    before. Generations that are added later start from there, and give what that longer run would.
    """

    problem: Description
    settings: dict[str, Any]  # Which keys they have depends on the problem.
    fingerprint: str
    parents: Population | None = None
    search: Search | None = None  # In their place, in a steady state.
    grown: Grown | None = None  # Or in a growing run.
    archive: list[Entry] = Field(default=[])
    history: list[SteadyStatistics | Statistics]
    timings: list[Timing]
    ending: Ending | None = None


def checkpoint_text(checkpoint: Checkpoint) -> str:
    return checksummed_text("checkpoint", _VERSION, checkpoint.model_dump(by_alias=True))


def read_checkpoint(path: Path) -> Checkpoint:
    state = read_checksummed(path, "checkpoint", _VERSION)
    return validate(Checkpoint, upgraded_checkpoint(state), path)
