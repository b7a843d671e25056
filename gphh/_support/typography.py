"""What word processors and foreign keyboards do to text that a program has to read."""

MAX_TYPED_BYTES = 20_000_000  # Of a file of heuristics or settings.

QUOTES = "\u201c\u201d\u201e\u00ab\u00bb"
APOSTROPHES = "\u2018\u2019\u201a"
SPACES = "\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_PLAIN = str.maketrans(
    dict.fromkeys(SPACES, " ")
    | dict.fromkeys(DASHES, "-")
    | dict.fromkeys(QUOTES, '"')
    | dict.fromkeys(APOSTROPHES, "'")
)


def plain_signs(text: str) -> str:
    """The text with ASCII's spaces, minus and quotation marks, each character in its place."""
    return text if text.isascii() else text.translate(_PLAIN)
