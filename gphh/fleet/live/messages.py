"""The JSON Lines that `gphh dispatch` reads and writes."""

import json
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

from dataset_gen import Order, Stop
from dataset_gen.formats.document import Members, exact_members, members, parse
from dataset_gen.model import limits
from dataset_gen.model.limits import shown
from dataset_gen.model.scenario import checked_order
from gphh._support.errors import InputError
from gphh.fleet.live.updates import Update, VehicleId

VERSION = 1
MAX_LINE_BYTES = 64 * 1024

# For each type, the keys that it must have and may have, beside `type`.
_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "order": (("time", "pickup", "delivery"), ("id", "load")),
    "cancel": (("time", "order"), ()),
    "position": (("time", "vehicle", "x", "y"), ()),
    "done": (("time", "order", "stop"), ("vehicle",)),
    "tick": (("time",), ()),
    "snapshot": ((), ()),
}


class Message(NamedTuple):
    """An input line. Its keys are checked, and its values by whoever uses them."""

    type: str
    fields: Members


def read_lines(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """The lines that are not blank, with their numbers. An overlong one comes cut short."""
    number = 0
    while line := stream.readline(MAX_LINE_BYTES + 1):
        number, rest = number + 1, line
        while len(rest) > MAX_LINE_BYTES and not rest.endswith(b"\n"):
            rest = stream.readline(MAX_LINE_BYTES + 1)
        if len(line) > MAX_LINE_BYTES or line.strip():
            yield number, line


def parse_message(line: bytes) -> Message:
    if len(line) > MAX_LINE_BYTES:
        raise InputError(f"a line has at most {MAX_LINE_BYTES:,} bytes")
    try:
        text = line.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("not UTF-8 text; send JSON in UTF-8")
    try:
        value = parse(text.strip())
    except InputError as error:  # Its own line number is that in a file.
        cause = str(error).removeprefix("line 1, ").removeprefix("line 1: ")
        raise InputError(f"{cause}; send one JSON object a line") from None
    kind = members(value, "the message", "type")["type"]
    if not isinstance(kind, str) or kind not in _KEYS:
        raise InputError(f"unknown type {shown(kind)}; the types are {', '.join(_KEYS)}")
    required, optional = _KEYS[kind]
    fields = dict(exact_members(value, f"the {kind} message", ("type", *required), optional))
    del fields["type"]
    for key in {"id", "order", "vehicle"}.intersection(fields):
        label = fields[key]
        if type(label) is int or (type(label) is float and label.is_integer()):
            fields[key] = int(label) if key == "vehicle" else str(int(label))
    return Message(kind, fields)


def order_of(message: Message) -> Order:
    """The checked order in a message of that type."""
    fields = message.fields
    pickup, delivery = (
        Stop(**exact_members(fields[key], key, Stop._fields)) for key in ("pickup", "delivery")
    )
    announce, load, name = (
        limits.time(fields["time"], "time"),
        fields.get("load", 0),
        fields.get("id", ""),
    )
    return checked_order(Order(announce, pickup, delivery, load, name), "order")


def update_lines(
    update: Update, line: int, waiting_place: Callable[[VehicleId], tuple[float, float] | None]
) -> str:
    """The answer to a good line. Its last line is the `ok`."""
    time = update.time
    lines = [
        output_line("assignment", time=time, order=order, vehicle=vehicle)
        for order, vehicle in update.assignments.items()
    ]
    for vehicle, leave, visits in update.routes:
        stops = [visit._asdict() for visit in visits]
        lines.append(output_line("route", time=time, vehicle=vehicle, leave=leave, stops=stops))
        if not stops and (place := waiting_place(vehicle)):
            lines.append(output_line("wait", time=time, vehicle=vehicle, x=place[0], y=place[1]))
    return "".join([*lines, output_line("ok", line=line, time=time, wake=update.wake)])


def output_line(kind: str, **fields: Any) -> str:
    return json.dumps({"type": kind, **fields}) + "\n"
