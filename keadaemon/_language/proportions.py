"""How much of a text is in each of a few given languages."""

import re
from collections import Counter
from collections.abc import Sequence

from keadaemon._language.detection import evident_language
from keadaemon._language.function_words import function_words

# Sentences are joined into passages of at least this many characters, and so many are looked at.
_PASSAGE = 150
_MOST_PASSAGES = 100
_LONGEST_SENTENCE = 1000


def proportions(text: str, candidates: Sequence[str]) -> dict[str | None, float]:
    """Shares that add up to 1. That of None is for other languages, and what cannot be told."""
    passages = _passages(text)
    sizes: Counter[str | None] = Counter()
    for passage in passages[:: len(passages) // _MOST_PASSAGES + 1]:
        found = _languages_of(passage, candidates)
        for language in found:
            sizes[language] += len(passage) // len(found)
    total = sizes.total()
    shares = {name: sizes[name] / total if total else 0.0 for name in (*candidates, None)}
    return shares if total else shares | {None: 1.0}


def _passages(text: str) -> list[str]:
    passages = [""]
    for sentence in re.findall(rf"[^.!?。\n]{{1,{_LONGEST_SENTENCE}}}[.!?。]*", text):
        if len(passages[-1]) >= _PASSAGE:
            passages.append("")
        passages[-1] += f" {sentence.strip()}"
    return [passage for passage in passages if passage.strip()]


def _languages_of(passage: str, candidates: Sequence[str]) -> Sequence[str | None]:
    """Where the detector is not sure, it is enough that one candidate fits best."""
    if evident := evident_language(passage):
        return [evident if evident in candidates else None]
    words = re.findall(r"\w+", passage.lower())
    hits = {name: sum(word in function_words(name) for word in words) for name in candidates}
    most = max(hits.values(), default=0)
    return [name for name in hits if hits[name] == most] if most else [None]
