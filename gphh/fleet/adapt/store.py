"""The folder beside a champion file, from which adapting goes on after a stop."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import Field

from dataset_gen import Scenario, read_scenario
from dataset_gen.files import write_atomic
from dataset_gen.formats.json_format import encode
from gphh._support.csvfile import csv_text
from gphh._support.errors import InputError, NewerFormatError
from gphh._support.stored import (
    checksum,
    checksummed_text,
    read_checksummed,
)
from gphh._support.validation import Model, validate

_KIND = "adaptation"
_VERSION = 2  # In version 1 no cost is None.


class Contest(Model):
    """One challenge of the champion.

    Attributes:
        day: How many days had been learned.
        generation: The one that bred the challenger.
        champion_cost: The mean cost per order on the scenarios that decided; None if one of
            those simulations never ended.
        challenger_cost: Likewise.
        welch_p: Two-sided; None if a cost is.
        replaced: Whether the challenger became the champion.
        champion: The trees that were challenged.
        challenger: Its trees.
    """

    day: int
    generation: int
    champion_cost: float | None
    challenger_cost: float | None
    welch_p: float | None
    replaced: bool
    champion: str
    challenger: str


class Progress(Model):
    """All that outlasts a stop. Chance depends on the generation's number alone."""

    population: list[str]
    fitness: list[float] | None = None
    generation: int = 0
    seen: list[str] = Field(default=[])  # The digest of every day, in order.
    remembered: int = 0  # How many of the last are in the model.
    learned_at: int = 0  # The generation after which the last came.
    contests: list[Contest] = Field(default=[])
    is_publishing: bool = False  # The last contest's winner may not be in the champion file yet.


@dataclass(frozen=True)
class Store:
    folder: Path

    def load(self) -> tuple[Progress, list[Scenario]] | None:
        """The progress and the days of the model, or None at the very start."""
        path = self.folder / "state.json"
        if not path.exists():
            return None
        try:
            progress = validate(Progress, read_checksummed(path, _KIND, _VERSION), path)
            return progress, [self._read_day(digest) for digest in _in_model(progress)]
        except NewerFormatError:
            raise
        except InputError as error:
            cure = f"restore it, or remove {self.folder} to start again from the champion"
            raise InputError(f"{error}; {cure}") from None

    def save(self, progress: Progress) -> None:
        state = progress.model_dump()
        write_atomic(self.folder / "state.json", checksummed_text(_KIND, _VERSION, state))
        rows = (contest.values() for contest in state["contests"])
        write_atomic(self.folder / "challenges.csv", csv_text(list(Contest.model_fields), rows))
        for path in set(self.folder.glob("day-*.json")) - set(map(self._path, _in_model(progress))):
            path.unlink()

    def add_day(self, day: Scenario) -> None:
        text = encode(day)
        write_atomic(self._path(_digest(text)), text)

    def _read_day(self, digest: str) -> Scenario:
        day = read_scenario(self._path(digest))
        if day_digest(day) != digest:
            raise InputError(f"{self._path(digest)}: this is not the day that was learned")
        return day

    def _path(self, digest: str) -> Path:
        return self.folder / f"day-{digest}.json"


def day_digest(day: Scenario) -> str:
    return _digest(encode(day))


def _in_model(progress: Progress) -> list[str]:
    return progress.seen[len(progress.seen) - progress.remembered :]


def _digest(text: str) -> str:
    return checksum(text)[:20]
