"""The units that a column's title may state, and what they come to in ours."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Literal, NamedTuple

Quantity = Literal["time", "length", "speed", "angle", "load", "other"]

_SPELLINGS: dict[Quantity, dict[str, float]] = {
    "time": {
        "min mins minute minutes hh:mm h:mm hh:mm:ss h:mm:ss local utc": 1,
        "ms millis milliseconds": 1 / 60_000,
        "s sec secs second seconds": 1 / 60,
        "h hr hrs hour hours": 60,
    },
    "length": {
        "km kilometres kilometers": 1,
        "m metres meters": 0.001,
        "mi mile miles": 1.609344,
        "ft feet": 0.0003048,
    },
    "speed": {"km/h kmh kph": 1, "mph": 1.609344, "m/s": 3.6},
    "angle": {"° deg degrees wgs84": 1, "microdegrees e6": 1e-6, "e7": 1e-7},
    "load": {"kg t lb lbs l m3 pallets": 1},
}
FACTORS = {
    quantity: {name: factor for names, factor in units.items() for name in names.split()}
    for quantity, units in _SPELLINGS.items()
}
OURS = {"time": "minutes", "length": "km", "speed": "km/h", "angle": "degrees"}
KNOWN = {name for units in FACTORS.values() for name in units}

_BRACKETED = re.compile(r"(.*)[(\[](?:in )?([^()\[\]]*)[)\]]\W*", re.DOTALL)
_LAST_WORD = re.compile(r"(.+?)[\s_,]+(?:in[\s_])?([^\s_,]+)", re.DOTALL)
_LONGEST_TITLE = 200


class Title(NamedTuple):
    """A column's name, without letter case, spaces or punctuation, and the unit after it."""

    name: str
    unit: str


def parse_title(text: str) -> Title:
    """`Pickup X (km)`, `pickup_x_km` and `pickupX [km]` are all ("pickupx", "km")."""
    text = folded(text)
    parts = _BRACKETED.fullmatch(text)
    if not parts and (last := _LAST_WORD.fullmatch(text)) and last[2] in KNOWN:
        parts = last
    return Title(bare(parts[1]), parts[2].strip()) if parts else Title(bare(text), "")


def stated(given: Mapping[str, str], quantity: Quantity, name: str, title: str) -> str:
    """A column's unit: that `given` for it, or in its title, or `given` for its quantity."""
    own = (unit for key, unit in given.items() if bare(key) in (bare(name), bare(title)))
    return folded(next(own, "") or parse_title(title).unit or given.get(quantity, ""))


def quantity_of(unit: str) -> Quantity | None:
    return next((each for each, known in FACTORS.items() if folded(unit) in known), None)


def without_unit(text: str) -> str:
    """A title as it is written, up to any unit that is its last word."""
    last = _LAST_WORD.fullmatch(text := text[:_LONGEST_TITLE])
    return last[1] if last and folded(last[2]) in KNOWN else text


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:_LONGEST_TITLE]).casefold().strip()


def bare(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))
