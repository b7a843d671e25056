"""Reading TOML as people type it. Every fault in its syntax is worded here."""

import logging
import re
import tomllib
from pathlib import Path
from typing import Any

from dataset_gen.files import decode, log_guess, read_bytes
from gphh._support.errors import InputError
from gphh._support.typography import (
    APOSTROPHES,
    DASHES,
    MAX_TYPED_BYTES,
    QUOTES,
    SPACES,
    plain_signs,
)

# The TOML parser needs memory in the square of a dotted key's length, so find long ones first.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?:^|[{{,\[])(?:[ \t]*+{_KEY_PART}[ \t]*+\.){{100}}", re.MULTILINE)
_DECIMAL_COMMAS = re.compile(r"\[\s*+(-?\d++,\d++,\s++)++-?\d++,\d++\s*+\]")
_STRING = (
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?"
)
_TOML_PIECE = re.compile(
    rf"(?P<comment>#.*)|(?P<string>{_STRING})"
    rf'|[{QUOTES}](?P<quoted>[^{QUOTES}"\n]*+)[{QUOTES}"]?'
    rf"|[{APOSTROPHES}](?P<literal>[^{APOSTROPHES}'\n]*+)[{APOSTROPHES}']?"
    rf"|[{SPACES}{DASHES}]|(?<![\w.-])(?:True|TRUE|False|FALSE)(?![\w.-]|\s*=)"
)
_CURES = {
    r"=\s*[-+]?\d+,\d{3}\s*(#|$)": "write the number without a comma; decimals take a point",
    r"=\s*[-+]?\d+,\d|\d,\d+;": "write a decimal point, not a comma",
    r"=\s*[-+]?\d+[ .']\d{3}\b": "write the number without a thousands separator",
    r"=\s*[-+]?(\.\d|\d+\.(?!\d))": "write a digit on both sides of the point",
    r'"[^"]*\\[^"]*"': "write a Windows path between single quotes",
    rf"[{QUOTES}{APOSTROPHES}]": 'write straight quotation marks (")',
    r"=\s*(?!true|false)([^\W\d]|\d+[-:])": "put text between quotation marks",
    r"^\s*[\w.-]+\s*:": "write '=' between a key and its value",
}


def read_toml(path: Path) -> dict[str, Any]:
    """A file of settings, in which a word processor's spaces, minus and quotes do no harm."""
    written, guessed = decode(read_bytes(path, MAX_TYPED_BYTES), path)
    text = _plain(written)
    data, values = _parse(text, path), _without_comments(text)
    if guessed and not values.isascii():
        log_guess(path)
    if pairs := _DECIMAL_COMMAS.search(values):
        logging.getLogger("gphh").warning(
            "%s, line %d: each comma in this list separates two numbers; decimals take a point.",
            path,
            _line_of(pairs),
        )
    return data


def toml_value(text: str) -> Any:
    """One value, such as an option's. What is not valid TOML stands for itself, as a string."""
    try:
        return _parse(_plain(f"value = {text}"), "")["value"]
    except InputError:
        return text


def _parse(text: str, source: object) -> dict[str, Any]:
    if deep := _DEEP_KEY.search(text):
        line = _line_of(deep)
        raise InputError(f"{source}, line {line}: nested too deeply; a key has at most 100 parts")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{source}: not valid TOML: nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{source}: not valid TOML: {error}{_cure(error, text)}") from None


def _line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def _cure(error: ValueError, text: str) -> str:
    """What would probably mend the line that is not valid."""
    place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1][:300]
    return next((f"; {cure}" for sign, cure in _CURES.items() if re.search(sign, line)), "")


def _plain(text: str) -> str:
    """The text with plain signs and lower-case truth values outside its strings and comments."""
    return _TOML_PIECE.sub(_mended, text)


def _mended(piece: re.Match[str]) -> str:
    if piece["comment"] or piece["string"]:
        return piece[0]
    if piece["quoted"] is not None or piece["literal"] is not None:
        return plain_signs(piece[0][0]) + piece[0][1:-1] + plain_signs(piece[0][1:][-1:])
    return plain_signs(piece[0]).lower()


def _without_comments(toml: str) -> str:
    return _TOML_PIECE.sub(lambda piece: "" if piece["comment"] else piece[0], toml)
