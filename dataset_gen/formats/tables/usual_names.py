"""What a column holds, going by the words that logs usually have in their titles."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

# For each of our names, patterns from the surest to the least sure. In a pattern, each meaning
# before the bar must be in the title, those after it may be, and `*` allows any unknown word.
Patterns = Mapping[str, Sequence[str]]

_WORDS = {
    "from": "pickup pick pu collection start started starting origin orig from source src sender "
    "restaurant merchant store shop departure",
    "to": "delivery deliver dropoff drop do end ended ending destination dest dst to target "
    "recipient receiver consignee customer",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "x": "x easting",
    "y": "y northing",
    "made": "announce announced announcement request requested rq req create created creation "
    "placed placement ordered orderd booked booking received release released",
    "order": "order trip ride job shipment task parcel",
    "time": "time datetime timestamp ts at on local",
    "date": "date dt ds",
    "day": "day",
    "opens": "open opens earliest ready",
    "closes": "close closes latest due deadline promised committed by",
    "window": "window tw completion",
    "id": "id no nr num number index idx code key",
    "name": "name label",
    "place": "place location loc station node point site stop factory address centroid pos "
    "position zone gps geo coord",
    "loading": "load loading",
    "unloading": "unload unloading",
    "amount": "demand weight quantity qty passenger passengers pax pallets volume size",
    "count": "count total",
    "vehicle": "vehicle car truck van courier driver rider",
    "drive": "duration travel driving drive",
    "": "up off of the in month",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
# Short words are left out, or they would be found in any title.
_GLUED = re.compile("|".join(sorted((w for w in _MEANINGS if len(w) > 2), key=len, reverse=True)))
_PHRASES = {
    re.compile(r"\b(window|tw) (start|from|begin)\b"): "opens",
    re.compile(r"\b(window|tw) (end|to|until)\b"): "closes",
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W_]+")
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")


def _place(prefix: str, side: str) -> dict[str, Sequence[str]]:
    axes = {
        f"{prefix}_{axis}": (f"{side} {axis}|place order", f"{side} {axis}|place order *")
        for axis in ("lat", "lon", "x", "y")
    }
    return axes | {prefix: (f"{side} id|place", f"{side}|place name")}


ORDERS: Patterns = {
    **_place("pickup", "from"),
    **_place("delivery", "to"),
    "pickup_open": ("from opens|time date window made", "opens|time date order"),
    "pickup_close": ("from closes|time date window",),
    "delivery_open": ("to opens|time date window",),
    "delivery_close": ("to closes|time date window", "closes|time date window order"),
    "announce": (
        "made time|date order",
        "made|order",
        "order time|date",
        "made time|date order *",
        "order time|date *",
        "time|date",
        "from time|date order made",
        "from time|date order made *",
        "made date|order",
        "order date|",
        "from date|order",
    ),
    "date": ("date|order made", "day|order made"),
    "id": ("order id|made", "made id|"),
    "pickup_service": ("loading time|",),
    "delivery_service": ("unloading|time",),
    "load": ("amount|count order id",),
}
VEHICLES: Patterns = {
    "vehicle": ("vehicle id|", "vehicle|name"),
}
DRIVES: Patterns = {
    **_place("from", "from"),
    **_place("to", "to"),
    "minutes": ("drive|time",),
}
PLACES: Patterns = {
    **{axis: (f"{axis}|place", f"{axis}|place *") for axis in ("lat", "lon", "x", "y")},
    "place": ("id|place", "place|", "name|place", "id|place *", "name|place *"),
}


@lru_cache(maxsize=4096)
def meanings(title: str) -> frozenset[str]:
    """Those of a title's words, with `*` for the unknown ones. Brackets are passed over."""
    title = _BRACKETS.sub(" ", unicodedata.normalize("NFKC", title))
    text = " ".join(_WORD.findall(title)).lower()
    for phrase, word in _PHRASES.items():
        text = phrase.sub(word, text)
    words = [part for word in text.split() for part in _parts(word)]
    return frozenset(_MEANINGS.get(word, "*") for word in words) - {""}


def fits(pattern: str, title: frozenset[str]) -> bool:
    needed, allowed = (set(part.split()) for part in pattern.split("|"))
    return needed <= title <= needed | allowed


def _parts(word: str) -> list[str]:
    """`starttime` is two words."""
    parts = _GLUED.findall(word)
    if (rest := word.removeprefix("".join(parts))) == "" or (parts and rest in ("id", "x", "y")):
        return [*parts, rest] if rest else parts
    return [word]
