"""How a command ends when it cannot finish: one message, an exit code and no traceback."""

import errno
import logging
import shlex
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gphh.cli.terminal import say


class _Stopped(BaseException):
    """A signal asked us to stop. Typer would swallow a KeyboardInterrupt."""

    def __init__(self, number: int) -> None:
        self.number = number


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def clean_ending() -> Iterator[None]:
    log = logging.getLogger("gphh")
    log.addHandler(_Notices())
    log.setLevel(logging.INFO)
    log.propagate = False
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    try:
        yield
    except (_Stopped, Exception) as error:
        ending = _ending(error)
        if ending is None:
            raise
        say("\n".join([ending[1], *getattr(error, "__notes__", [])]))
        sys.exit(ending[0])


@contextmanager
def resumable(
    folder: Path, has_begun: Callable[[], bool], problem: str | None = None
) -> Iterator[None]:
    """Add how to resume to whatever stops the work, but for bad input."""
    from gphh._support.errors import InputError, ProblemError

    try:
        yield
    except BaseException as error:
        if (isinstance(error, ProblemError) or not isinstance(error, InputError)) and has_begun():
            path = f"./{folder}" if str(folder).startswith("-") else str(folder)
            words = ["gphh", "resume", path, *(["--problem", problem] if problem else [])]
            error.add_note(f"To go on from the last checkpoint: {shlex.join(words)}")
        raise


def _stop(number: int, _frame: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # A second Ctrl-C ends the process at once.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise _Stopped(number)


def _ending(error: BaseException) -> tuple[int, str] | None:
    """The exit code and message, or None for a bug, whose traceback is worth having."""
    from gphh._support.errors import ClusterError, InputError

    if isinstance(error, _Stopped):
        return 128 + error.number, "Stopped."
    if isinstance(error, InputError):
        return 2, f"gphh: {error}"
    if isinstance(error, ClusterError):
        return 1, f"gphh: {error}"
    if isinstance(error, MemoryError):
        return 1, "gphh: out of memory; use smaller scenarios or a smaller population"
    if isinstance(error, OSError) and error.strerror:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return 1, f"gphh: {cause}; make room on the disk"
        return 2, f"gphh: {cause}; check the path and its permissions"
    return None
