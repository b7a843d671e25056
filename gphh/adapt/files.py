"""A stream of days from files and folders."""

import logging
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from dataset_gen import Scenario, read_scenario
from dataset_gen.storage import scenario_files
from gphh.errors import InputError

_LOG = logging.getLogger("gphh")
_SECONDS_BETWEEN_LOOKS = 1.0

_Version = tuple[int, int] | None  # A file's size and time of change; None if it is gone.


def days_from_files(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]], *, follow: bool = False
) -> Iterator[Scenario]:
    """The days that `dataset_gen.read_scenarios` gives, but a bad file is logged and passed over.

    With `follow` the stream has no end: it waits for files that are new or changed, and reads each
    once it has stayed the same for a second.
    """
    places = [Path(each) for each in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    for place in places:
        if _version(place) is None:
            raise InputError(f"{place}: no such file or folder")
    if follow:
        return _read(_arrivals(places))
    return _read([file for place in places for file in scenario_files(place)])


def _read(files: Iterable[Path]) -> Iterator[Scenario]:
    for file in files:
        try:
            yield read_scenario(file)
        except InputError as error:
            _LOG.warning("%s; going on without it.", error)


def _arrivals(places: list[Path]) -> Iterator[Path]:
    given: dict[Path, _Version] = {}
    before = _look(places)
    while True:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        now = _look(places)
        for file, version in now.items():
            if version is not None and before.get(file) == version != given.get(file):
                given[file] = version
                yield file
        before = now


def _look(places: list[Path]) -> dict[Path, _Version]:
    versions: dict[Path, _Version] = {}
    for place in places:
        with suppress(InputError):  # The folder has no day yet.
            versions |= {file: _version(file) for file in scenario_files(place)}
    return versions


def _version(path: Path) -> _Version:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
