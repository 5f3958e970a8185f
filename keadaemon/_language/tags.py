"""What a page needs to mark a text's language: the values of `lang` and `dir`."""

from keadaemon._settings import LANGUAGE_TAGS

_RIGHT_TO_LEFT = frozenset({"arabic", "hebrew", "persian", "urdu", "yiddish"})


def language_tag(language: str | None) -> str:
    """The BCP 47 tag, which is "und" for a language that has no name here."""
    return LANGUAGE_TAGS.get(language or "other", "und")


def direction(language: str | None) -> str:
    """The writing direction: "ltr", "rtl", or "auto" where only the text itself can tell."""
    if language_tag(language) == "und":
        return "auto"
    return "rtl" if language in _RIGHT_TO_LEFT else "ltr"
