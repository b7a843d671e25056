"""Champion files, and finding them in run directories."""

from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from dataset_gen.files import decode, read_bytes
from gphh._support.errors import InputError
from gphh._support.stored import read_stored, stored_text
from gphh._support.typography import MAX_TYPED_BYTES
from gphh._support.validation import Model, validate
from gphh.evolve.individual import Individual
from gphh.evolve.signature import Signature

CHAMPION_FILE = "champion.json"
VERSION = 2  # Version 1 is one heuristic with its rules, and is still written where that is all.


class StoredChampion(Model):
    """An individual that can be read without its problem."""

    problem: str
    trees: dict[str, str]
    terminals: dict[str, list[str]]  # Of each tree; for the fleet, only the user's own.
    numbers: dict[str, float] = Field(default={})
    rules: dict[str, Any] | None = None  # Only the fleet has any.

    def text(self) -> str:
        return stored_text("champion", VERSION, self.model_dump(exclude_none=True))

    def individual(self, source: object) -> Individual:
        signature = validate(Signature, {"trees": self.terminals}, source)
        # A number needs no range here, but its name must be as harmless as a tree's.
        validate(Signature, {"trees": self.terminals | {each: [] for each in self.numbers}}, source)
        return Individual(signature.read(self.trees, str(source)).trees, self.numbers)


class Found(NamedTuple):
    file: Path
    name: str
    group: str | None


def stored_champion(problem: str, individual: Individual) -> StoredChampion:
    return StoredChampion(
        problem=problem,
        trees={name: str(tree) for name, tree in individual.trees.items()},
        terminals={name: list(tree.terminals) for name, tree in individual.trees.items()},
        numbers=dict(individual.numbers),
    )


def read_champion_file(path: Path) -> StoredChampion | dict[str, Any]:
    """The plain content of a file of version 1."""
    content = read_stored(path, "champion", VERSION)
    return validate(StoredChampion, content, path) if "trees" in content else content


def holds_champion(path: Path) -> bool:
    """Whether a file is JSON, and not formulas. A pipe can be read only once, and so is not."""
    return path.is_file() and typed_text(path).lstrip().startswith("{")


def typed_text(path: Path) -> str:
    """A guess at the code page can spoil only comments."""
    return decode(read_bytes(path, MAX_TYPED_BYTES), path).text


def champion_files(path: Path) -> list[Found]:
    """Those of a file, a run directory or a folder of them, with what results call them."""
    name = path.resolve().name if path.name in ("", "..") else path.name
    if not path.is_dir():
        return [Found(path, path.resolve().parent.name if name == CHAMPION_FILE else name, None)]
    if (path / CHAMPION_FILE).exists():
        return [Found(path / CHAMPION_FILE, name, None)]
    if any(path.glob("checkpoint*.json")):
        raise InputError(f"{path}: this run has no champion yet; finish it with `gphh resume`")
    files = [*path.glob(f"*/{CHAMPION_FILE}"), *path.glob("*/checkpoint*.json")]
    runs = sorted({file.parent for file in files}, key=lambda run: (len(run.name), run.name))
    if not runs:
        raise InputError(f"{path}: neither a run directory nor a folder of them")
    return [Found(champion_files(run)[0].file, f"{name}/{run.name}", name) for run in runs]
