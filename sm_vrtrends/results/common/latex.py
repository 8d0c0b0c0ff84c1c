"""Text as LaTeX that compiles with any engine, and with no package."""

import re
import unicodedata

_GREEK = {
    "SMALL": "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
    "sigma tau upsilon phi chi psi omega",
    "CAPITAL": "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
}
_ESCAPES = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\N{DAGGER}": r"\dag{}",
    "\N{MINUS SIGN}": "$-$",
    "\N{GREATER-THAN OR EQUAL TO}": r"$\geq$",
    "\N{LESS-THAN OR EQUAL TO}": r"$\leq$",
    **{
        unicodedata.lookup(f"GREEK {case} LETTER {name.replace('ambda', 'amda')}"): f"$\\{name}$"
        for case, names in _GREEK.items()
        for name in names.split()
    },
    # After a row's end, LaTeX would read these as the options of the line break.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
# What pdfLaTeX's default fonts have beyond ASCII: some symbols, and letters with these accents.
_KNOWN = "ßøØæÆœŒłŁ€£¥°§½¼¾²³µ\u00d7±\u2013\u2014\u2018\u2019“”…"
_ACCENTED = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")


def _character(char: str) -> str:
    if char.isascii() or char in _ESCAPES or char in _KNOWN:
        return _ESCAPES.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if char < "\u0180" and _ACCENTED.fullmatch(parts):
        return char
    # XeLaTeX and LuaLaTeX take any character; pdfLaTeX would stop, so it gets a stand-in.
    stand_in = parts[0] if parts[0].isascii() else f"(U+{ord(char):04X})"
    return rf"\ifdefined\Umathchar {char}\else {stand_in}\fi{{}}"


def escape(text: str) -> str:
    """``text`` as it should be printed."""
    return "".join(map(_character, unicodedata.normalize("NFC", text))).replace("--", "-{}-")
