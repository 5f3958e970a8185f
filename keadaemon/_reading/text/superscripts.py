"""Which superscripts belong to a word, as in m² and ¹⁸F, and which only mark it."""

import re
import unicodedata

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import word_set

_UNITS = word_set(
    "km dm cm mm µm μm um nm ft yd mi ha kg mg µg μg ng ml mL dl dL µl μl µL μL mol mmol ms sec "
    "min hr yr Hz Pa kpc Mpc pc eV keV MeV GeV TeV sin cos tan log chi sp mc"
)
_ELEMENTS = word_set(
    "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se "
    "Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb "
    "Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Cf"
)
# These open sentences, and so follow a footnote's number more often than a mass number.
_ALSO_WORDS = word_set("As At In Be Am")
_ORDINAL_ENDINGS = word_set("st nd rd th e er re ère ème eme es o a º ª")
_POWER = lazy_pattern(r"[-−–]?\d")
_REFERENCES = lazy_pattern(r"\d[\d,–-]+|.*[*∗†‡§].*")
_CHARGE = lazy_pattern(r"\d?[-−–+]")
_MASS = lazy_pattern(r"\d{1,3}m?")
_LAST_LETTERS = lazy_pattern(r"(?:[^\W\d_]|['’](?=s))*$")
_FIRST_LETTERS = lazy_pattern(r"[^\W\d_]*")
_LONGEST_STEM = 12
# Not the raised letters that phonetic spellings use, such as ʰ and ʷ.
SUPERSCRIPTS = frozenset("⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠ")
_RAISED_RUN = lazy_pattern("[⁰¹²³⁴-⁹⁺⁻ᵃᵇᶜᵈᵉᶠᵐʳˢᵗʰⁿ]++")
_BASE_OF_POWER = lazy_pattern(r"(?<![\w-])\d{1,2}$")


def ends_word(before: str, raised: str) -> bool:
    """Whether people would type the superscript as part of what it follows."""
    before = before[-_LONGEST_STEM:]
    if _CHARGE.fullmatch(raised):
        return True
    if before[-1:].isdigit():
        return raised in _ORDINAL_ENDINGS
    letters = _LAST_LETTERS.search(before)
    stem = letters[0] if letters else ""
    if stem and not stem.strip("IVX") and raised in ("e", "er", "ème"):
        return True
    if len(stem) == 1:  # a variable's power, or a mass number as it was once written
        return not _REFERENCES.fullmatch(raised) or (stem in _ELEMENTS and raised.isdigit())
    return stem in _UNITS and bool(_POWER.fullmatch(raised))


def begins_word(raised: str, after: str) -> bool:
    """Whether the superscript is the mass number of the element that follows."""
    letters = _FIRST_LETTERS.match(after[:_LONGEST_STEM])
    symbol = letters[0] if letters else ""
    if not _MASS.fullmatch(raised) or symbol in _ALSO_WORDS:
        return False
    if len(symbol) > 1 and symbol.isupper():  # a compound: ¹⁸FDG, ¹³CO
        return symbol[0] in _ELEMENTS and len(raised) > 1
    return symbol in _ELEMENTS and (len(raised) > 1 or symbol in ("H", "He", "Li"))


def set_unicode_marks_apart(text: str) -> str:
    """Put a space between a word and the Unicode superscript that marks it."""
    return _RAISED_RUN.sub(_spaced, text)


def _spaced(match: re.Match[str]) -> str:
    text, (start, end) = match.string, match.span()
    raised = unicodedata.normalize("NFKC", match[0])
    before, after = text[max(0, start - _LONGEST_STEM) : start], text[end : end + _LONGEST_STEM]
    if raised.isalpha() and (
        len(raised) > 1 or match[0] not in SUPERSCRIPTS or after[:1].islower()
    ):
        return match[0]
    if before[-1:].isalnum():
        # Inside a word, or after these letters, it is UTF-8 that was once read as Latin-1.
        if after[:1].islower() or before[-1] in "ÂÃ":
            return match[0]
        if ends_word(before, raised) or _BASE_OF_POWER.search(before):
            return match[0]
        return f" {match[0]} " if after[:1].isalnum() else f" {match[0]}"
    return f"{match[0]} " if after[:1].isalpha() and not begins_word(raised, after) else match[0]
