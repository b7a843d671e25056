"""Starting a helper process, here or over SSH, and ending it."""

import json
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

from gphh._support.errors import ClusterError
from gphh.compute.node import READY

# -P keeps a stray `random.py` in the working folder from hiding the real one.
NODE = ("-P", "-m", "gphh.compute.node")
START_SECONDS = 300


class Helper:
    """A process that says when it is ready with a line holding `ready`, and prints nothing."""

    def __init__(
        self, name: str, command: Sequence[str], orders: object = None, ready: str = READY
    ) -> None:
        self._name, self._ready = name, ready
        self.was_ready = False
        self._last_lines: deque[str] = deque(maxlen=1)
        self._answers: SimpleQueue[str | None] = SimpleQueue()
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
                start_new_session=True,  # Ctrl-C is for the trainer, which ends us in good order.
            )
        except OSError as error:
            raise ClusterError(f"{name}: cannot run {command[0]}: {error.strerror}") from None
        assert self._process.stdin is not None
        self._lifeline = self._process.stdin
        self._takes_orders = orders is not None
        self._reader = threading.Thread(target=self._read, name="gphh-helper", daemon=True)
        self._reader.start()
        if self._takes_orders:
            with suppress(BrokenPipeError):  # It has failed already, and its output says why.
                print(json.dumps(orders), file=self._lifeline, flush=True)

    def answer(self) -> str:
        """Wait until it is ready, and return the rest of that line."""
        try:
            answer = self._answers.get(timeout=START_SECONDS)
        except Empty:
            raise ClusterError(f"{self._name} did not start in {START_SECONDS} s") from None
        if answer is None:
            raise ClusterError(f"{self._name} did not start: {self.last_words()}")
        return answer

    def has_ended(self) -> bool:
        """Whether it has exited, and all its output is read."""
        return self._process.poll() is not None and not self._reader.is_alive()

    def last_words(self) -> str:
        """The last line of its output."""
        return "".join(self._last_lines).rstrip(".") or "it printed nothing"

    def dismiss(self) -> None:
        """Tell it to end."""
        with suppress(BrokenPipeError):
            self._lifeline.close()
        if not self._takes_orders:
            self._process.terminate()

    def close(self) -> None:
        """End it, and wait for that."""
        self.dismiss()
        try:
            self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._reader.join(timeout=5)  # The output ends when its children have gone too.

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for line in map(str.strip, output):
                if line.startswith(self._ready) and not self.was_ready:
                    self.was_ready = True
                    self._answers.put(line.removeprefix(self._ready))
                elif line and "resource_tracker" not in line:  # Python's noise after any exit.
                    self._last_lines.append(line)
        self._answers.put(None)


@contextmanager
def local_node(name: str, orders: Mapping[str, object]) -> Iterator[Helper]:
    """A `gphh.compute.node` on this machine that can import whatever this process can."""
    helper = Helper(name, [sys.executable, *NODE], {**orders, "path": list(map(str, sys.path))})
    try:
        yield helper
    finally:
        helper.close()
