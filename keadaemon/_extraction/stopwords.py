"""The words that cannot begin or end a candidate."""

import os

from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._language.function_words import function_words, word_classes

# Papers in other languages have English abstracts and references.
_EVERYWHERE = "the of and for with from by to this that which is we"


# The languages that a second abstract is usually in.
_WIDELY_USED = ("english", "french", "german", "spanish", "portuguese", "italian", "dutch")


def foreign_function_words(language: str) -> frozenset[str]:
    words = frozenset().union(*map(function_words, _WIDELY_USED)) - function_words(language)
    return frozenset(word for word in words if len(word) > 1)


def stop_list() -> frozenset[str]:
    """The paper's, for English."""
    with open(
        os.path.join(os.path.dirname(__file__), "kea", "stoplist.txt"), encoding="utf-8"
    ) as lines:
        return frozenset(word for line in lines if line[0] not in "#[" for word in line.split())


def stopword_classes(settings: AnalyserSettings) -> dict[str, str]:
    """Each stopword and its class. The paper's method makes no use of classes."""
    extra = {word for entry in settings.stopwords for word in entry.lower().split()}
    if not settings.rules.uses_stop_list:
        borrowed = {word: word_classes("english")[word] for word in _EVERYWHERE.split()}
        return borrowed | word_classes(settings.language) | dict.fromkeys(extra, "other")
    words = stop_list() if settings.language == "english" else function_words(settings.language)
    return dict.fromkeys(words | {word.replace("'", "") for word in extra}, "other")
