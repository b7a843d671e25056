"""Finding instances in a folder, among notes, solutions and tables of results."""

import os
from collections.abc import Sequence
from pathlib import Path

from dataset_gen.files import InputError
from dataset_gen.formats.instances import gendreau, grubhub
from dataset_gen.formats.instances.recognition import (
    Format,
    first_lines,
    head,
    is_numbers,
    recognise,
)

_BACKUPS = ("~", ".bak", ".orig")


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112  `Path.is_dir` raises for a name that is too long.


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  As above.


def entries(folder: Path) -> list[Path]:
    """What a folder holds, without hidden files and editors' backups."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    return [each for each in paths if each.name[0] != "." and not each.name.endswith(_BACKUPS)]


def instances_among(paths: Sequence[Path]) -> list[Path]:
    """Those entries of one folder that are instances, or look like damaged ones.

    A Grubhub day counts once: as its subfolder, or as the first of its files.
    """
    heads = {path: _head(path) for path in paths if is_file(path)}
    formats = {path: recognise(text) for path, text in heads.items()}
    tables = [path for path in heads if formats[path] is Format.GRUBHUB]
    found = [path for path in heads if formats[path] not in (None, Format.GRUBHUB)]
    suffixes = {path.suffix.lower() for path in found}
    damaged = [
        path
        for path, text in heads.items()
        if formats[path] is None and _looks_damaged(path, text, suffixes)
    ]
    days = [path for path in paths if os.access(path, os.R_OK) and is_grubhub_folder(path)]
    return found + damaged + tables[:1] + days


def is_grubhub_folder(path: Path) -> bool:
    return is_folder(path) and any(_table(file) for file in entries(path))


def grubhub_files(folder: Path) -> dict[str, Path]:
    """The file of each table: the one with its header, or else the one with its usual name."""
    files: dict[str, Path] = {}
    for path in entries(folder):
        if (table := _table(path)) and files.setdefault(table, path) != path:
            raise InputError(
                f"{folder}: both {files[table].name} and {path.name} hold Grubhub {table}; "
                "give each day its own folder"
            )
    for table in grubhub.TABLES:
        if not is_file(files.setdefault(table, folder / f"{table}.txt")):
            raise InputError(f"{folder}: a Grubhub day is four files, and {table}.txt is missing")
    return files


def _table(path: Path) -> str | None:
    lines = first_lines(_head(path)) if is_file(path) else []
    return grubhub.table_of(lines[0]) if lines else None


def _head(path: Path) -> str:
    """An unreadable file counts as empty, so that it stands in the way only if it is needed."""
    try:
        return head(path)
    except InputError:
        return ""


def _looks_damaged(path: Path, text: str, suffixes: set[str]) -> bool:
    """Whether a file of no known format is named like an instance, and is not made of words."""
    if gendreau.USUAL_NAME.fullmatch(path.name):
        return True
    if path.suffix.lower() not in suffixes:
        return False
    lines = first_lines(text)
    if not lines or lines[0].upper().startswith("NAME:"):
        return True
    is_binary = not "".join(text.split()).isprintable()
    return is_binary or all(is_numbers(line.replace(",", " ").replace(";", " ")) for line in lines)
