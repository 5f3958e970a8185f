"""The LaTeX in BibTeX's fields, to text and back.

Real fields are seldom valid LaTeX: a bare % or $ is meant as itself. A full parser would drop what
follows them, and take milliseconds for each abstract.
"""

import re
import unicodedata
from functools import lru_cache

from keadaemon._reading.formats.latex.tables import ACCENTS, SYMBOLS

_MARKUP = re.compile(r"[\\{}$~`]|--|''")
_LETTER = r"\\[ij](?![A-Za-z]) ?|[^\W\d_]"
_TOKEN = re.compile(
    rf"\\(?P<accent>''|[`'^~=.\"]|[urHvdck](?![A-Za-z])) ?(?:\{{+ ?(?P<braced>{_LETTER})\}}+"
    rf"|(?P<bare>{_LETTER})|\{{\}})"
    r"|\\(?:url|path)\{(?P<url>[^{}]*+)\}|(?P<address>https?://[^\s{}\\]++)"
    r"|\\vphantom\{\\[{}]\}"  # with which Zotero balances a brace
    r"|\\(?:href|noopsort|cite[a-z]*|label|[hv]space|textcolor|foreignlanguage)\{[^{}]*+\}"
    r"|\\(?P<word>[A-Za-z]++)(?P<space>\s?)|\\(?P<sign>.)"
    r"|\$(?P<formula>(?!\s)(?:[^$\\]|\\.){1,500}+)(?<!\s)\$(?!\d(?![A-Za-z]))"
    r"|[{}]|(?<=[^\s(])~|---?|``?|''",
    re.DOTALL,
)
_PLAIN = {"~": " ", "--": "–", "---": "—", "`": "'", "``": '"', "''": '"'}
_SYMBOLS = SYMBOLS | {
    "i": "ı",
    "\\": " ",
    "textasciitilde": "~",
    "textasciicircum": "^",
    "textasciigrave": "`",
    "textbraceleft": "{",
    "textbraceright": "}",
    "textbar": "|",
    "textless": "<",
    "textgreater": ">",
    "textquotedbl": '"',
    "textdollar": "$",
    "circ": "°",
}
_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
}


def to_text(source: str) -> str:
    return _TOKEN.sub(_text_of, source) if _MARKUP.search(source) else source


def _text_of(token: re.Match[str]) -> str:
    if accent := token["accent"]:
        accent = accent.replace("''", '"')  # as people type it who were told to avoid "
        letter = (token["braced"] or token["bare"] or "").strip("\\ ")
        return unicodedata.normalize("NFC", letter + ACCENTS[accent]) if letter else accent
    if word := token["word"]:
        symbol = _symbol(word)
        # TeX drops the space after a command. Only after a letter, as in "Stra\ss e", is it meant.
        is_letter = len(word) <= 2 and word not in ("mu", "nu", "pi", "xi")
        return symbol if is_letter or not symbol else symbol + token["space"]
    if sign := token["sign"]:
        return _SYMBOLS.get(sign, "")
    if formula := token["formula"]:
        return to_text(re.sub(r"(?<!\\)[_^]", "", formula))
    return token["url"] or token["address"] or _PLAIN.get(token[0], "")


@lru_cache(maxsize=2000)
def _symbol(command: str) -> str:
    """Nothing for a command that is no symbol, so that its arguments stay as text."""
    if command in _SYMBOLS:
        return _SYMBOLS[command]
    from pylatexenc.latex2text import get_default_latex_context_db

    spec = get_default_latex_context_db().get_macro_spec(command)
    symbol = getattr(spec, "simplify_repl", None)
    return symbol if isinstance(symbol, str) and "%" not in symbol and command != "today" else ""


def from_text(text: str) -> str:
    escapes = _ESCAPES
    # BibTeX counts braces even after a backslash.
    if re.search("[{}]", re.sub(r"\{[^{}]*\}", "", text)):
        escapes = escapes | {"{": r"\textbraceleft{}", "}": r"\textbraceright{}"}
    escaped = re.sub(r"[&%$#_{}\\~^`]", lambda match: escapes[match[0]], text)
    # These pairs are ligatures, and a line that starts with @ would start an entry.
    return re.sub(r"-(?=-)|'(?=')|\n(?=\s*@)", r"\g<0>{}", escaped)
