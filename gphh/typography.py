"""What word processors and foreign keyboards do to text that a program has to read."""

import re

MAX_TYPED_BYTES = 20_000_000  # Of a file of heuristics or settings.

_QUOTES = "\u201c\u201d\u201e\u00ab\u00bb"
_APOSTROPHES = "\u2018\u2019\u201a"
_SPACES = "\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_PLAIN = str.maketrans(
    dict.fromkeys(_SPACES, " ")
    | dict.fromkeys(_DASHES, "-")
    | dict.fromkeys(_QUOTES, '"')
    | dict.fromkeys(_APOSTROPHES, "'")
)

_STRING = (
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?"
)
_TOML_PIECE = re.compile(
    rf"(?P<comment>#.*)|(?P<string>{_STRING})"
    rf'|[{_QUOTES}](?P<quoted>[^{_QUOTES}"\n]*+)[{_QUOTES}"]?'
    rf"|[{_APOSTROPHES}](?P<literal>[^{_APOSTROPHES}'\n]*+)[{_APOSTROPHES}']?"
    rf"|[{_SPACES}{_DASHES}]|(?<![\w.-])(?:True|TRUE|False|FALSE)(?![\w.-]|\s*=)"
)
_CURES = {
    r"=\s*[-+]?\d+,\d{3}\s*(#|$)": "write the number without a comma; decimals take a point",
    r"=\s*[-+]?\d+,\d|\d,\d+;": "write a decimal point, not a comma",
    r"=\s*[-+]?\d+[ .']\d{3}\b": "write the number without a thousands separator",
    r"=\s*[-+]?(\.\d|\d+\.(?!\d))": "write a digit on both sides of the point",
    r'"[^"]*\\[^"]*"': "write a Windows path between single quotes",
    rf"[{_QUOTES}{_APOSTROPHES}]": 'write straight quotation marks (")',
    r"=\s*(?!true|false)([^\W\d]|\d+[-:])": "put text between quotation marks",
    r"^\s*[\w.-]+\s*:": "write '=' between a key and its value",
}


def plain_signs(text: str) -> str:
    """The text with ASCII's spaces, minus and quotation marks, each character in its place."""
    return text if text.isascii() else text.translate(_PLAIN)


def mended_toml(text: str) -> str:
    """The text with plain signs and lower-case truth values outside its strings and comments."""
    return _TOML_PIECE.sub(_mended, text)


def _mended(piece: re.Match[str]) -> str:
    if piece["comment"] or piece["string"]:
        return piece[0]
    if piece["quoted"] is not None or piece["literal"] is not None:
        return plain_signs(piece[0][0]) + piece[0][1:-1] + plain_signs(piece[0][1:][-1:])
    return plain_signs(piece[0]).lower()


def without_comments(toml: str) -> str:
    return _TOML_PIECE.sub(lambda piece: "" if piece["comment"] else piece[0], toml)


def toml_cure(line: str) -> str | None:
    """What would probably mend a line that is not valid TOML."""
    return next((cure for sign, cure in _CURES.items() if re.search(sign, line[:300])), None)
