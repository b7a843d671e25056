"""How a command ends when it cannot finish: one message, an exit code and no traceback."""

import errno
import logging
import os
import shlex
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gphh.cli.terminal import say

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_PATIENCE = 0.8  # Seconds for the main thread to answer a signal.
_IS_STOPPING = threading.Event()
_HINTS: list[Callable[[], str]] = []  # How to resume the work in hand, or nothing.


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
    for number in _SIGNALS:
        signal.signal(number, _stop)
    _guard_against_deafness()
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

    def hint() -> str:
        path = f"./{folder}" if str(folder).startswith("-") else str(folder)
        words = ["gphh", "resume", path, *(["--problem", problem] if problem else [])]
        return f"To go on from the last checkpoint: {shlex.join(words)}" * has_begun()

    _HINTS.append(hint)
    try:
        yield
    except BaseException as error:
        if (isinstance(error, ProblemError) or not isinstance(error, InputError)) and has_begun():
            error.add_note(hint())
        raise
    finally:
        _HINTS.remove(hint)


def _stop(number: int, _frame: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # A second Ctrl-C ends the process at once.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    _IS_STOPPING.set()
    raise _Stopped(number)


def _guard_against_deafness() -> None:
    """End the process from another thread if the main one cannot be stopped.

    Python runs no handler inside the compiler or a user's compiled loop, and drops an exception
    that is raised in a destructor. No file is being written then, and helpers end with us.
    """
    ear, mouth = socket.socketpair()
    mouth.setblocking(False)
    signal.set_wakeup_fd(mouth.detach(), warn_on_full_buffer=False)
    report_unraisable = sys.unraisablehook

    def notice_loss(lost: "sys.UnraisableHookArgs") -> None:
        _IS_STOPPING.clear() if lost.exc_type is _Stopped else report_unraisable(lost)

    def listen() -> None:
        while (number := ear.recv(1)[0]) not in _SIGNALS:
            pass
        time.sleep(_PATIENCE)
        if not _IS_STOPPING.is_set():
            sys.stderr.write(
                "\x1b[?25h\n" * sys.stderr.isatty()
            )  # A progress bar hides the cursor.
            say("\n".join(filter(None, ["Stopped.", *(hint() for hint in _HINTS)])))
            os._exit(128 + number)

    sys.unraisablehook = notice_loss
    threading.Thread(target=listen, name="gphh-signals", daemon=True).start()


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
