"""Where an import writes, and that none of its inputs is among those files."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from dataset_gen import Scenario
from dataset_gen.formats.instances import folders, recognition
from dataset_gen.formats.instances.recognition import Format
from gphh._support.errors import InputError

_UNSAFE = re.compile(r"[^\w.+ -]|^[. -]|[. ]$")
_LONGEST_NAME = 60  # Characters, each of which may take four bytes.


def scenario_paths(scenarios: Sequence[Scenario], out: str | os.PathLike[str]) -> list[Path]:
    path = Path(out)
    if len(scenarios) == 1 and not folders.is_folder(path) and not os.fspath(out).endswith("/"):
        if path.suffix.lower() in (".xlsx", ".xls", ".tsv"):
            raise InputError(f"{path}: cannot be written; name a .json, .scen or .csv file")
        return [path]
    if os.path.lexists(path) and not folders.is_folder(path):
        raise InputError(f"{path}: this is a file, but the orders need a folder for their days")
    paths = [path / f"{name}.json" for name in _file_names(each.name for each in scenarios)]
    for target in filter(folders.is_folder, paths):
        raise InputError(f"{target}: this is a folder, where a file is to be written")
    return paths


def bad_rows_path(source: Path, out: str | os.PathLike[str], paths: Sequence[Path]) -> Path:
    """Beside the scenario, or beside the folder of days."""
    path = Path(out)
    if path in paths and path.exists() and not path.is_file():  # A device or a pipe.
        return Path(f"{source.stem}.bad-rows.csv")
    if path in paths:
        return path.with_name(f"{path.stem}.bad-rows.csv")
    is_named = path.name not in ("", "..")
    return path.with_name(f"{path.name}.bad-rows.csv") if is_named else path / "bad-rows.csv"


def check_inputs_are_safe(
    paths: Iterable[Path], inputs: Iterable[str | os.PathLike[str] | None]
) -> None:
    sources = [Path(each) for each in inputs if each is not None]
    if folders.is_grubhub_folder(folder := sources[0]) or _is_grubhub_table(folder):
        sources += folders.grubhub_files(folder if folder.is_dir() else folder.parent).values()
    for target in filter(folders.is_file, paths):
        if any(map(target.samefile, sources)):
            raise InputError(f"{target}: this is an input, and is not overwritten; change --out")


def _is_grubhub_table(path: Path) -> bool:
    return folders.is_file(path) and recognition.recognise(recognition.head(path)) is Format.GRUBHUB


def _file_names(labels: Iterable[str]) -> list[str]:
    """A label from a log may hold anything, and differ from another only in letter case."""
    names: dict[str, str] = {}
    for label in labels:
        name = plain = _UNSAFE.sub("_", label[:_LONGEST_NAME])
        count = 1
        while name.casefold() in names:
            name = f"{plain}-{(count := count + 1)}"
        names[name.casefold()] = name
    return [*names.values()]
