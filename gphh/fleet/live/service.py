"""Answer a stream of JSON Lines with a dispatcher."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import IO

from dataset_gen.formats.instances.folders import is_folder
from gphh._support.errors import InputError
from gphh._support.stored import file_stamp
from gphh.evolve.champion_file import CHAMPION_FILE
from gphh.fleet.live import messages
from gphh.fleet.live.dispatcher import Dispatcher
from gphh.fleet.live.messages import Message, output_line
from gphh.fleet.live.updates import Update
from gphh.fleet.policy import Policy, formulas, heuristic_of

_LOG = logging.getLogger("gphh")


class PolicyWatch:
    """A policy that is read again whenever its file, if it has one, is replaced."""

    def __init__(self, source: str, read: Callable[[], Policy]) -> None:
        self._path = Path(source, CHAMPION_FILE) if is_folder(Path(source)) else Path(source)
        self._read = read
        self._stamp = file_stamp(self._path)  # First, so that a change meanwhile is not missed.
        self.policy = read()

    def has_changed(self) -> bool:
        """Whether `policy` is a new one. A file that cannot be used leaves it as it is."""
        stamp, old = file_stamp(self._path), self.policy
        if stamp is None or stamp == self._stamp:
            return False
        self._stamp = stamp
        try:
            heuristic_of(new := self._read())
        except InputError as error:
            _LOG.warning("%s; the policy stays as it is.", error)
            return False
        self.policy = new
        return new != old


def serve(dispatcher: Dispatcher, watch: PolicyWatch, source: IO[bytes], sink: IO[str]) -> None:
    """Until the input ends. Each line's answer ends in an `ok` or an `error`, and is flushed."""

    def send(text: str) -> None:
        sink.write(text)
        sink.flush()

    send(output_line("ready", version=messages.VERSION, policy=formulas(watch.policy)))
    for number, line in messages.read_lines(source):
        if watch.has_changed():
            dispatcher.set_policy(watch.policy)
            send(output_line("policy", policy=formulas(watch.policy)))
        send(answer(dispatcher, line, number))


def answer(dispatcher: Dispatcher, line: bytes, number: int) -> str:
    try:
        before = set(dispatcher.declined())
        update = _apply(dispatcher, messages.parse_message(line))
        declined = (order for order in dispatcher.declined() if order not in before)
        first = "".join(output_line("declined", time=update.time, order=each) for each in declined)
        return first + messages.update_lines(update, number, dispatcher.waiting_place)
    except InputError as error:
        return output_line("error", line=number, message=str(error))


def _apply(dispatcher: Dispatcher, message: Message) -> Update:
    if message.type == "order":
        return dispatcher.add(messages.order_of(message))
    if message.type == "snapshot":
        return dispatcher.snapshot()
    calls: dict[str, Callable[..., Update]] = {
        "cancel": dispatcher.cancel,
        "position": dispatcher.locate,
        "done": dispatcher.finish,
        "tick": dispatcher.tick,
    }
    return calls[message.type](**message.fields)
