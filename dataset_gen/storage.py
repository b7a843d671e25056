"""Reading and writing scenario files and folders."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from dataset_gen import document, json_format, scen_format
from dataset_gen.files import InputError, read_text, write_atomic
from dataset_gen.scenario import Scenario

_SUFFIXES = (".json", ".scen")


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a file in our JSON format or RinSim's `.scen`, whichever its content shows it to be.

    The scenario takes the file's name. Any fault in the file raises `InputError`.
    """
    path = Path(path)
    text = read_text(path)
    try:
        root = document.members(document.parse(text), "the file")
        if "format" in root:
            return json_format.scenario_from_data(root, path.name)
        if "events" in root:
            return scen_format.decode(root, path.name)
        raise InputError("not a scenario: it has neither the key 'format' nor 'events' (.scen)")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_scenarios(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
) -> list[Scenario]:
    """Read files and folders, in the order given.

    A folder gives its `.json` and `.scen` files in natural order (2 before 10), without hidden
    files or subfolders. One that has none is an error.
    """
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    return [read_scenario(file) for path in paths for file in _files(Path(path))]


def write_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario in our JSON format, replacing any file at the path in one step."""
    write_atomic(Path(path), json_format.encode(scenario))


def _files(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        files = [
            file
            for file in path.iterdir()
            if file.suffix.lower() in _SUFFIXES
            and not file.name.startswith(".")
            and not file.is_dir()
        ]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not files:
        raise InputError(f"{path}: this folder holds no .json or .scen files")
    return sorted(files, key=_natural)


def _natural(path: Path) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", path.stem.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name
