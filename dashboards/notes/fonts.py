"""Whether this machine can print a text. The typesetter draws a box for a letter that no font has, and is silent."""

import re
from functools import cache

import typst

# Not Latin, Greek, Cyrillic, punctuation or mathematics, which the typesetter brings.
_OTHER_SCRIPTS = re.compile(r"[^\x00-\u04ff\u1e00-\u22ff]")


@cache
def _prober() -> typst.Compiler:
    return typst.Compiler(b"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.letter")


@cache
def _has_font(letter: str) -> bool:
    """The archival standard forbids such a box."""
    try:
        _prober().compile(format="pdf", sys_inputs={"letter": letter}, pdf_standards="a-2b")
    except typst.TypstError:
        return False
    return True


def lacks_font(text: str) -> bool:
    return not all(map(_has_font, set(_OTHER_SCRIPTS.findall(text))))
