"""Numbers and users' text as every report writes them."""

import re
from math import floor, isfinite, log10

REVIEW = "A qualified engineer must review these results."
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# Where Excel would start a formula in a CSV: at the start of a cell or, in lands of the decimal comma, after a ";".
FORMULA_STARTS = (r"^()(\s*[=+@-]|[\t\r])", r"(;)([=+@-])")
PLAIN_NUMBER = r"^[+-]?[0-9.]*$"


def inert(text: str) -> str:
    """Text for a CSV, with an apostrophe before whatever Excel would run as a formula.

    >>> inert("=1+1"), inert("-5"), inert("a;@b")
    ("'=1+1", '-5', "a;'@b")
    """
    for start in () if re.fullmatch(PLAIN_NUMBER, text) else FORMULA_STARTS:
        text = re.sub(start, r"\1'\2", text)
    return text


def printable(text: str) -> str:
    """Users' text, with nothing left in it that a terminal would obey.

    >>> printable("a\\x1b[2Jb\\nc")
    'a\\\\x1b[2Jb c'
    """
    return _CONTROL.sub(lambda match: " " if match[0] in "\t\r\n" else ascii(match[0])[1:-1], text)


def figure(value: float, digits: int = 4) -> str:
    """
    >>> figure(27787.47), figure(0.68123), figure(14.0), figure(0.000454)
    ('27,787', '0.6812', '14', '0.000454')
    """
    if abs(value) < 1e-12 or not isfinite(value):
        return "0" if isfinite(value) else str(value)
    decimals = max(0, digits - 1 - floor(log10(abs(value))))
    # A half rounds up, as on the dashboard, on whichever side of it the nearest float lies.
    text = f"{value * (1 + 1e-14):,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
