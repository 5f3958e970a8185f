"""The Lovins (1968) stemmer, and the iterated form of it that the paper uses."""

import re
from functools import cache
from pathlib import Path

# Each condition is the fewest letters that must remain, and a pattern for how they must end.
CONDITIONS = {
    "A": (2, ""),
    "B": (3, ""),
    "C": (4, ""),
    "D": (5, ""),
    "E": (2, "[^e]"),
    "F": (3, "[^e]"),
    "G": (3, "f"),
    "H": (2, "t|ll"),
    "I": (2, "[^oe]"),
    "J": (2, "[^ae]"),
    "K": (3, "[li]|u.e"),
    "L": (2, "[^uxs]|os"),
    "M": (2, "[^acem]"),
    "N": (3, "[^s]..|.s.."),
    "O": (2, "[li]"),
    "P": (2, "[^c]"),
    "Q": (3, "[^ln]"),
    "R": (2, "[nr]"),
    "S": (2, "dr|[^t]t"),
    "T": (2, "s|[^o]t"),
    "U": (2, "[lmnr]"),
    "V": (2, "c"),
    "W": (2, "[^su]"),
    "X": (2, "[li]|u.e"),
    "Y": (2, "in"),
    "Z": (2, "[^f]"),
    "AA": (2, "[dflt]|ph|th|er|or|es"),
    "BB": (3, "(?<!met)(?<!ryst)"),
    "CC": (2, "l"),
}
LONGEST_ENDING = 11
DOUBLES = tuple(letter * 2 for letter in "bdglmnprst")
RESPELLINGS = {
    "iev": "ief", "uct": "uc", "umpt": "um", "rpt": "rb", "urs": "ur", "istr": "ister",
    "metr": "meter", "olv": "olut", "ul": "l", "bex": "bic", "dex": "dic", "pex": "pic",
    "tex": "tic", "ax": "ac", "ex": "ec", "ix": "ic", "lux": "luc", "uad": "uas", "vad": "vas",
    "cid": "cis", "lid": "lis", "erid": "eris", "pand": "pans", "end": "ens", "ond": "ons",
    "lud": "lus", "rud": "rus", "her": "hes", "mit": "mis", "ent": "ens", "ert": "ers",
    "et": "es", "yt": "ys", "yz": "ys",
}  # fmt: skip
NOT_AFTER = {"ul": ("a", "i", "o"), "end": ("s",), "her": ("p", "t"), "ent": ("m",), "et": ("n",)}


@cache
def _endings() -> dict[str, tuple[int, re.Pattern[str]]]:
    endings = {}
    for line in Path(__file__).with_name("endings.txt").read_text("utf-8").splitlines()[1:]:
        code, *names = line.split()
        shortest, tail = CONDITIONS[code]
        endings.update(dict.fromkeys(names, (shortest, re.compile(f"(?:{tail})$"))))
    return endings


def _remove_ending(word: str) -> str:
    endings = _endings()
    for cut in range(max(2, len(word) - LONGEST_ENDING), len(word)):
        rule = endings.get(word[cut:])
        if rule and cut >= rule[0] and rule[1].search(word, max(cut - 4, 0), cut):
            return word[:cut]
    return word


def _respell(stem: str) -> str:
    for length in (4, 3, 2):
        tail = stem[-length:]
        if tail in RESPELLINGS:
            head = stem[: -len(tail)]
            return stem if head.endswith(NOT_AFTER.get(tail, ())) else head + RESPELLINGS[tail]
    return stem


def lovins(word: str) -> str:
    """One pass over a lower-case word: remove an ending, undouble, respell."""
    stem = _remove_ending(word)
    return _respell(stem[:-1] if stem.endswith(DOUBLES) else stem)


def iterated_lovins(word: str) -> str:
    """Stem until nothing changes. Respelling can lengthen a stem, so a cycle also ends it."""
    seen = set()
    while word not in seen:
        seen.add(word)
        word = lovins(word)
    return word
