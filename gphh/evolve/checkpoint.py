"""All that is needed to go on with a run, and its file format."""

from pathlib import Path

from pydantic import Field

from gphh._support.stored import checksummed_text, read_checksummed
from gphh._support.validation import Model, validate
from gphh.evolve.archive import Entry
from gphh.evolve.generation import Population, Statistics
from gphh.evolve.settings import Settings
from gphh.evolve.steady_state import Search, SteadyStatistics
from gphh.fleet.rules import Rules

_VERSION = 2  # Version 1 lacks only keys that have defaults.


class Timing(Model):
    """A generation's row in `timing.csv`. Unlike its statistics, this differs from run to run."""

    generation: int
    wall_seconds: float
    kernel_seconds: float  # Summed over the workers.


class Ending(Model):
    """The champion, and its costs per order on the test scenarios; None where a run was cut."""

    champion: str
    rules: Rules
    front: list[Entry]  # The archive's best, scored anew.
    costs: list[float | None]
    baseline_costs: list[float | None]


class Checkpoint(Model):
    """A run between two generations.

    No random state is kept, since each generation seeds its own. The last generation meets more
    scenarios than it would in a longer run, so `parents`, `search` and `archive` stay at the one
    before. Generations that are added later start from there, and give what that longer run would.
    """

    settings: Settings
    fingerprint: str
    days_digest: str = ""  # Of the user's own days, if the run has any.
    parents: Population | None = None
    search: Search | None = None  # In their place, in a steady state.
    archive: list[Entry] = Field(default=[])
    history: list[SteadyStatistics | Statistics]
    timings: list[Timing]
    ending: Ending | None = None


def checkpoint_text(checkpoint: Checkpoint) -> str:
    return checksummed_text("checkpoint", _VERSION, checkpoint.model_dump(by_alias=True))


def read_checkpoint(path: Path) -> Checkpoint:
    return validate(Checkpoint, read_checksummed(path, "checkpoint", _VERSION), path)
