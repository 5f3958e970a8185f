"""The paper's method in plain, slow Python, for the vectorised one to be compared with."""

import math
import re
from collections import Counter, defaultdict

from keadaemon._extraction.kea.lovins import iterated_lovins
from keadaemon._extraction.stopwords import stop_list

STOPWORDS = stop_list()


def lines(text):
    """Runs of words between phrase boundaries."""
    text = re.sub(r"\n\s*\n", ",", re.sub(r"(?<=\w)-(?=\w)", " ", text))
    found = [[]]
    for token in re.findall(r"\w+(?:[.']\w+)*|[^\s'+]", text):
        if any(character.isalpha() for character in token):
            found[-1].append(token)
        else:
            found.append([])
    return found


def fold(word):
    return word.lower().replace("'", "")


def stem(words):
    return tuple(iterated_lovins(fold(word)) for word in words)


def candidates(text):
    """Each stemmed phrase's occurrences as (words before it, spelling), and the number of words."""
    found, preceding = defaultdict(list), 0
    for line in lines(text):
        for start in range(len(line)):
            for end in range(start + 1, min(start + 3, len(line)) + 1):
                words = line[start:end]
                if fold(words[0]) not in STOPWORDS and fold(words[-1]) not in STOPWORDS:
                    found[stem(words)].append((preceding + start, " ".join(words)))
        preceding += len(line)
    for phrase, mentions in list(found.items()):
        if len(phrase) == 1 and all(w[0].isupper() and w[1:].islower() for _, w in mentions):
            del found[phrase]
    return found, preceding


def features(text, corpus, counted):
    """Each phrase's TF×IDF, distance and occurrences."""
    found, size = candidates(text)
    frequency = Counter(phrase for other in corpus for phrase in candidates(other)[0])
    extra = 0 if counted else 1
    return {
        phrase: (
            len(mentions) / size * math.log2((len(corpus) + extra) / (frequency[phrase] + extra)),
            mentions[0][0] / size,
            mentions,
        )
        for phrase, mentions in found.items()
    }


def entropy(rows):
    counts = Counter(label for _, label in rows).values()
    return -sum(n / len(rows) * math.log2(n / len(rows)) for n in counts)


def cut_points(rows):
    """Fayyad and Irani's method, over sorted (value, class) pairs."""
    splits = [n for n in range(1, len(rows)) if rows[n - 1][0] < rows[n][0]]
    if not splits:
        return []

    def remaining(n):
        return n * entropy(rows[:n]) + (len(rows) - n) * entropy(rows[n:])

    def weighted(part):
        return len({label for _, label in part}) * entropy(part)

    n = min(splits, key=lambda n: round(remaining(n), 8))
    left, right = rows[:n], rows[n:]
    classes = len({label for _, label in rows})
    delta = math.log2(3**classes - 2) - (weighted(rows) - weighted(left) - weighted(right))
    if entropy(rows) - remaining(n) / len(rows) <= (math.log2(len(rows) - 1) + delta) / len(rows):
        return []
    return [*cut_points(left), (left[-1][0] + right[0][0]) / 2, *cut_points(right)]


def train(texts, labels):
    """A function from TF×IDF and distance to the probability of being a keyphrase."""
    rows = [
        (tfidf, distance, phrase in {stem(label.split()) for label in own})
        for text, own in zip(texts, labels, strict=True)
        for phrase, (tfidf, distance, mentions) in features(text, texts, counted=True).items()
        if len(mentions) > 1
    ]
    cuts = [cut_points(sorted((row[n], row[2]) for row in rows)) for n in (0, 1)]

    def level(n, value):
        return sum(value >= cut for cut in cuts[n])

    def joint(label, values):
        alike = [row for row in rows if row[2] == label]
        result = (len(alike) + 1) / (len(rows) + 2)
        for n, value in enumerate(values):
            same = sum(level(n, row[n]) == level(n, value) for row in alike)
            result *= (same + 1) / (len(alike) + len(cuts[n]) + 1)
        return result

    return lambda *values: joint(True, values) / (joint(True, values) + joint(False, values))


def extract(text, corpus, counted, probability):
    scored = [
        (
            probability(tfidf, distance),
            tfidf,
            len(mentions),
            len(phrase),
            -distance,
            phrase,
            mentions,
        )
        for phrase, (tfidf, distance, mentions) in features(text, corpus, counted).items()
    ]
    result, higher = [], []
    for score, *_, phrase, mentions in sorted(scored, reverse=True):
        padded = f" {' '.join(phrase)} "
        if not any(padded in other for other in higher):
            result.append((Counter(w for _, w in mentions).most_common(1)[0][0], score))
        higher.append(padded)
    return result
