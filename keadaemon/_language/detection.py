"""Which language a text is evidently in, judged by its function words."""

from collections import Counter
from functools import cache

from keadaemon._language.function_words import function_words
from keadaemon._settings import LANGUAGES

# Several windows, so that an abstract in a second language does not speak for the whole paper.
WINDOWS = 4
WINDOW_CHARACTERS = 600
MIN_DISTINCT_WORDS = 6
MIN_SHARE = 0.15


@cache
def _languages_by_word() -> dict[str, list[str]]:
    languages: dict[str, list[str]] = {}
    for language in LANGUAGES:
        for word in function_words(language):
            # Lone letters are as likely to be variables or initials.
            if len(word) > 1:
                languages.setdefault(word, []).append(language)
    return languages


def _sample(text: str) -> list[str]:
    step = max(len(text) // WINDOWS, WINDOW_CHARACTERS)
    windows = (text[n * step : n * step + WINDOW_CHARACTERS] for n in range(WINDOWS))
    return " ".join(windows).lower().split()


def evident_language(text: str) -> str | None:
    """The text's language, or None if it is too short, mixed or in none of LANGUAGES."""
    words = _sample(text)
    known = _languages_by_word()
    found = Counter(filter(known.__contains__, words))
    votes = dict.fromkeys(LANGUAGES, 0)
    for word, count in found.items():
        for language in known[word]:
            votes[language] += count
    best, second = sorted(votes, key=votes.__getitem__, reverse=True)[:2]
    distinct = len(function_words(best).intersection(found))
    if distinct < MIN_DISTINCT_WORDS or votes[best] < MIN_SHARE * len(words):
        return None
    # Related languages share many words, so only those that tell the two apart count.
    shared = sum(n for word, n in found.items() if best in known[word] and second in known[word])
    return best if votes[best] - shared >= 3 * (votes[second] - shared + 1) else None
