"""Turn a table of orders, or an instance of the field's formats, into scenario files."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from dataset_gen import Scenario, read_scenario
from dataset_gen.faults import faults_of
from dataset_gen.files import decode, read_bytes
from dataset_gen.formats.instances import folders, reading, recognition
from dataset_gen.formats.instances.announcing import DEFAULT_RULE, announced
from dataset_gen.formats.instances.recognition import Format
from dataset_gen.formats.storage import write_scenario
from dataset_gen.formats.tables.fleet_override import with_fleet_options
from dataset_gen.formats.tables.log import read_log
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.reading import grids_in
from dataset_gen.formats.tables.writing import write_orders
from gphh._support.errors import InputError

_ONLY_FOR_TABLES = ("travel_times", "sheet", "zone", "start", "dates")
_HEADER = re.compile(r"(?:.*?[,;\t|]){6}")

__all__ = ["ImportOptions", "Imported", "import_file"]


@dataclass(frozen=True)
class Imported:
    """What `import_file` made of a file.

    Attributes:
        scenarios: One for each day, in order.
        paths: Where each was written; empty if nothing was.
        notes: What was assumed, and what looks wrong.
    """

    scenarios: tuple[Scenario, ...]
    paths: tuple[Path, ...]
    notes: tuple[str, ...]


def import_file(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    options: ImportOptions | None = None,
) -> Imported:
    """Read a table of orders, a benchmark instance or a scenario, whichever the content shows.

    `out` is a scenario file, or a folder that gets a file for each date of a log of many days.
    Nothing is written without it, nor unless everything was read.
    """
    path, options = Path(file), options or ImportOptions()
    scenarios, notes = _read(path, options)
    if out is None:
        return Imported(tuple(scenarios), (), tuple(notes))
    paths = _targets(scenarios, out)
    _check_inputs_are_safe(paths, [path, options.fleet, options.travel_times])
    paths[0].parent.mkdir(parents=True, exist_ok=True)
    for scenario, target in zip(scenarios, paths, strict=True):
        if target.suffix.lower() == ".csv":
            write_orders(scenario, target)
            notes.append(f"{target}: it holds the orders, but not the vehicles or travel times.")
        else:
            write_scenario(scenario, target)
    if len(paths) > 1 and (others := set(paths[0].parent.glob("*.json")) - set(paths)):
        notes.append(f"{out}: it also holds {len(others):,} other .json files, left as they were.")
    return Imported(tuple(scenarios), tuple(paths), tuple(notes))


def _read(path: Path, options: ImportOptions) -> tuple[list[Scenario], list[str]]:
    if folders.is_folder(path):
        return _adjusted(read_scenario(path), path, options)
    data = read_bytes(path)
    head = data[: recognition.HEAD].translate(None, b"\0").decode("ascii", "ignore")
    if kind := _instance_format(head.replace("\r", "\n")):
        return _instance(kind, decode(data, path, options.encoding).text, path, options)
    if head.lstrip().startswith("{"):
        if not folders.is_file(path):
            raise InputError(f"{path}: a scenario cannot be imported from a pipe; name its file")
        return _adjusted(read_scenario(path), path, options)
    if options.announce is not None:
        raise InputError(f"{path}: a table gives its own announce times, so leave --announce out")
    grids = grids_in(data, path, sheet=options.sheet, encoding=options.encoding)
    scenarios, notes = read_log(grids, options)
    return [replace(each, name=each.name or path.stem) for each in scenarios], notes


def _instance_format(head: str) -> Format | None:
    """A table of nine numbers a row differs from a Li & Lim instance only by its header."""
    kind = recognition.recognise(head)
    lines = recognition.first_lines(head)
    has_header = any(
        _HEADER.match(line) and not recognition.is_numbers(line) for line in lines[:-1]
    )
    return None if has_header and kind in (Format.LI_LIM, Format.GENDREAU) else kind


def _instance(
    kind: Format, text: str, path: Path, options: ImportOptions
) -> tuple[list[Scenario], list[str]]:
    # A Gendreau file's name gives its fleet, which the options must replace where it has another.
    named = kind is Format.GENDREAU
    choices = (
        reading.Choices(None, options.vehicles, options.day_ms) if named else reading.Choices()
    )
    scenarios, notes = _adjusted(reading.decode(kind, text, path, choices), path, options)
    if kind in reading.STATIC and options.announce is None:
        notes.append(
            f"{path}: a {kind.value} instance has no announce times, so they follow the rule "
            f"{DEFAULT_RULE}; --announce sets another."
        )
    return scenarios, notes


def _adjusted(
    scenario: Scenario, path: Path, options: ImportOptions
) -> tuple[list[Scenario], list[str]]:
    given = [name for name in _ONLY_FOR_TABLES if getattr(options, name) is not None]
    given += ["column"] * bool(options.columns and options.fleet is None)
    with faults_of(path):
        if given:
            raise InputError(f"not a table of orders, so leave --{given[0].replace('_', '-')} out")
        scenario, notes = with_fleet_options(scenario, options)
    if options.announce is not None:
        scenario = replace(announced(scenario, options.announce), scenario_class=None)
    return [replace(scenario, name=re.sub(r"\.(json|scen|txt)$", "", scenario.name))], notes


def _targets(scenarios: list[Scenario], out: str | os.PathLike[str]) -> list[Path]:
    path = Path(out)
    if len(scenarios) == 1 and not folders.is_folder(path) and not os.fspath(out).endswith("/"):
        if path.suffix.lower() in (".xlsx", ".xls", ".tsv"):
            raise InputError(f"{path}: cannot be written; name a .json, .scen or .csv file")
        return [path]
    if os.path.lexists(path) and not folders.is_folder(path):
        raise InputError(f"{path}: this is a file, but the orders need a folder for their days")
    paths = [path / f"{scenario.name}.json" for scenario in scenarios]
    for target in filter(folders.is_folder, paths):
        raise InputError(f"{target}: this is a folder, where a file is to be written")
    return paths


def _check_inputs_are_safe(paths: list[Path], inputs: list[str | os.PathLike[str] | None]) -> None:
    sources = [Path(each) for each in inputs if each is not None]
    if folders.is_grubhub_folder(folder := sources[0]) or _is_grubhub_table(folder):
        sources += folders.grubhub_files(folder if folder.is_dir() else folder.parent).values()
    for target in filter(folders.is_file, paths):
        if any(map(target.samefile, sources)):
            raise InputError(f"{target}: this is an input, and is not overwritten; change --out")


def _is_grubhub_table(path: Path) -> bool:
    return folders.is_file(path) and recognition.recognise(recognition.head(path)) is Format.GRUBHUB
