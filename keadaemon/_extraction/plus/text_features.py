"""Features that a document's own text gives, in any language."""

import numpy as np

from keadaemon._extraction.analysis import Analysis
from keadaemon._extraction.arrays import Floats, Integers, among, find, run_starts
from keadaemon._extraction.candidates import SPARE_BITS, Candidates
from keadaemon._extraction.plus.features import Values
from keadaemon._extraction.plus.flags import (
    ACRONYM,
    ARTICLE,
    CONJUNCTION,
    HYPHEN_AFTER,
    HYPHEN_BEFORE,
    LINK,
    OPENING_BRACKET,
    PREPOSITION,
    SENTENCE_END,
    SYMBOL,
    VERBAL,
)
from keadaemon._extraction.plus.mentions import Mentions
from keadaemon._extraction.tokens import ALONE, CAPITAL, PARAGRAPH, WORD

# Mentions further apart than this many tokens belong to separate bursts.
BURST_GAP = 100
TITLE_TOKENS = 40
ABSTRACT_TOKENS = 400
OPENING_TOKENS = 1500
MAX_DEFINITIONS = 200


def _frequency(m: Mentions, words: int) -> Values:
    gaps = m.starts.copy()
    gaps[1:] -= m.starts[:-1]
    new_burst = gaps > BURST_GAP
    new_burst[m.offsets] = True
    count = np.log(m.counts)
    return {
        "count": count,
        "count_of_top": count - count.max(),
        "length": np.log(min(max(words, 50), 20_000)),
        "bursts": np.log(m.total(new_burst)),
        "whole_bursts": m.log_total(new_burst & m.whole),
    }


def _own_words(m: Mentions, candidates: Candidates) -> Values:
    """How often and how early the phrase's words occur, in it or elsewhere."""
    rows, found = find(candidates.keys, m.tokens.stems[m.words] >> SPARE_BITS)
    counts = np.log(np.where(found, candidates.counts[rows], m.counts[:, None]))
    firsts = np.log(
        np.where(found, candidates.starts[candidates.offsets[rows]], m.firsts[:, None]) + 2
    )
    return {
        "first_word_count": counts[:, 0],
        "last_word_count": counts[np.arange(len(counts)), m.lengths - 1],
        "word_count": (counts * found).sum(axis=1) / np.maximum(found.sum(axis=1), 1),
        "words_first": firsts.min(axis=1),
        "words_last": (firsts * found).max(axis=1),
    }


def _title_end(m: Mentions) -> int:
    """The first token after the opening words that ends a sentence, or may well begin one."""
    opening = m.tokens.flags[:TITLE_TOKENS]
    capital = opening & CAPITAL != 0
    ends = opening & (SENTENCE_END | PARAGRAPH) != 0
    ends[1:] |= capital[1:] & ~capital[:-1] & (opening[:-1] & ALONE != 0)
    ends[:3] = False
    return int(ends.argmax())


def _position(m: Mentions) -> Values:
    lasts = m.starts[m.offsets + m.counts - 1]
    breaks = np.flatnonzero(m.tokens.flags & PARAGRAPH != 0)
    paragraphs = breaks.searchsorted(m.starts)
    opened = breaks[paragraphs - 1]
    return {
        "first": np.log(m.firsts + 2),
        "first_sentence": np.log(np.minimum(m.sentences[m.offsets], 100)),
        "first_whole": np.log(
            np.minimum.reduceat(np.where(m.whole, m.starts, m.size), m.offsets) + 2
        ),
        "first_share": m.firsts / m.size,
        "last": lasts / m.size,
        "spread": (lasts - m.firsts) / m.size,
        "decay": np.log(m.total(1 / (m.starts + 30))),
        "in_title": m.log_total(m.starts <= 20),
        "in_first_run": m.log_total(m.ends <= _title_end(m)),
        "in_opening": m.log_total(m.starts <= 300),
        "in_end": m.log_total(m.starts > 0.88 * m.size),
        "headings": m.log_total(breaks[paragraphs] - opened < 12),
        "paragraph_starts": m.log_total(m.starts - opened < 8),
    }


def _title_and_abstract(m: Mentions) -> Values:
    """The title is a short first paragraph, and the abstract the first long one after it."""
    opening = m.tokens.flags[:OPENING_TOKENS]
    breaks = np.append(np.flatnonzero(opening & PARAGRAPH != 0), len(opening))
    title_end = int(breaks[1]) if breaks[1] <= TITLE_TOKENS else 0
    long = np.flatnonzero(np.diff(breaks) > TITLE_TOKENS)
    start, end = breaks[long[0] : long[0] + 2] if len(long) else (0, 0)
    in_title = m.total(m.ends <= title_end)
    in_abstract = (m.starts > start) & (m.starts < min(end, start + ABSTRACT_TOKENS))
    first_sentence = m.stops.searchsorted(start + 1)
    title = np.sort(m.tokens.stems[: title_end + 1])
    content = m.tokens.flags[m.words] & (ALONE | SYMBOL) != 0
    shared = (among(title, m.tokens.stems[m.words]) & content).sum(axis=1)
    return {
        "has_title": float(title_end > 0),
        "title_count": in_title > 0,
        "title_share": (in_title > 0) * m.lengths / max(title_end - 1, 1),
        "title_words": shared / np.maximum(content.sum(axis=1), 1),
        "title_edge": m.total((m.ends <= title_end) & m.whole) > 0,
        "abstract_count": m.log_total(in_abstract),
        "abstract_first_sentence": m.total(in_abstract & (m.sentences == first_sentence)) > 0,
        "body_count": np.log1p(m.counts - in_title),
    }


def _variety(m: Mentions, places: Integers) -> Floats:
    """How many different words stand at these places. A fragment has few neighbours."""
    owners = np.arange(len(m.counts), dtype=np.uint64).repeat(m.counts)
    return np.log(m.total(run_starts(np.sort(owners << 48 | m.tokens.stems[places] >> 16))))


def _wholeness(m: Mentions, count_at: Integers) -> Values:
    left, right = m.before & ALONE == 0, m.after & ALONE == 0
    # Where the phrases one token longer start, in `count_at`.
    longer = (m.spans + 1) * m.size + m.starts
    prefixes = count_at[(m.lengths - 1) * m.size + m.firsts]
    suffixes = count_at[(m.lengths - 1) * m.size + m.firsts + 1]
    return {
        "of_suffix": np.log(np.maximum(suffixes / m.counts, 1)),
        "left": m.share(left),
        "right": m.share(right),
        "whole": m.share(m.whole),
        "first_right": right[m.offsets],
        "cut_right": m.share(m.after & HYPHEN_BEFORE != 0),
        "whole_count": m.log_total(m.whole),
        "first_left": left[m.offsets],
        "cut_left": m.share(m.before & HYPHEN_AFTER != 0),
        "mark_before": m.share(m.before & WORD == 0),
        "mark_after": m.share(m.after & WORD == 0),
        "left_variety": _variety(m, m.starts - 1),
        "right_variety": _variety(m, m.ends),
        "left_extension": np.minimum(
            np.maximum.reduceat(count_at[longer - 1], m.offsets) / m.counts, 1
        ),
        "right_extension": np.minimum(
            np.maximum.reduceat(count_at[longer], m.offsets) / m.counts, 1
        ),
        "of_prefix": np.log(np.maximum(prefixes / m.counts, 1)),
    }


def _form(m: Mentions) -> Values:
    flags = m.tokens.flags[m.words]
    anywhere = np.bitwise_or.reduce(flags, axis=1)
    content = m.lengths - (flags & LINK != 0).sum(axis=1)
    spellings = map(m.tokens.spellings.__getitem__, m.tokens.forms[m.words].ravel().tolist())
    letters = np.fromiter(map(len, spellings), np.int64, m.words.size).reshape(m.words.shape)
    several = m.spans > 1
    hyphen_last = several & (m.last & HYPHEN_BEFORE != 0)
    mid_sentence = several | (m.before & (SENTENCE_END | PARAGRAPH) == 0)
    return {
        "one_word": content == 1,
        "two_words": content == 2,
        "three_words": content == 3,
        "link_count": m.lengths - content,
        "letters": np.log(letters.sum(axis=1)),
        "first_letters": np.log(letters[:, 0]),
        "last_letters": np.log(letters[np.arange(len(letters)), m.lengths - 1]),
        "capital": m.share(m.first & m.last & CAPITAL != 0),
        "capital_count": m.log_total(mid_sentence & (m.last & CAPITAL != 0)),
        "acronym_first": m.share(m.first & ACRONYM != 0),
        "acronym_last": m.share(m.last & ACRONYM != 0),
        "hyphenated": m.share(hyphen_last | (several & (m.first & HYPHEN_AFTER != 0))),
        "hyphen_last": m.share(hyphen_last),
        "symbol": anywhere & SYMBOL != 0,
        "lone_symbol": (flags & (SYMBOL | ALONE | HYPHEN_AFTER | HYPHEN_BEFORE) == SYMBOL).any(
            axis=1
        ),
        "inner_article": anywhere & ARTICLE != 0,
        "inner_conjunction": anywhere & CONJUNCTION != 0,
    }


def _context(m: Mentions) -> Values:
    symbols = (m.tokens.flags & SYMBOL != 0).cumsum(dtype=np.int32)
    nearby = symbols.take(m.starts + 10, mode="clip") - symbols.take(m.starts - 10, mode="clip")
    return {
        "after_article": m.share(m.before & ARTICLE != 0),
        "after_preposition": m.share(m.before & PREPOSITION != 0),
        "after_verbal": m.share(m.before & VERBAL != 0),
        "before_article": m.share(m.after & ARTICLE != 0),
        "before_preposition": m.share(m.after & PREPOSITION != 0),
        "before_verbal": m.share(m.after & VERBAL != 0),
        "before_symbol": m.share(m.after & SYMBOL != 0),
        # A title or heading with no blank line after it ends where the next capital comes.
        "before_capital": m.share(m.after & ~m.last & CAPITAL != 0),
        "case_change": m.share(m.last & ~m.first & CAPITAL != 0),
        "listed": m.share((m.before | m.after) & CONJUNCTION != 0),
        "among_symbols": m.share(np.log1p(nearby)),
    }


def _spells_out(m: Mentions, mention: int) -> bool:
    """Whether a mention's initials are, in order, among the letters in the brackets after it."""
    start, end = m.starts[mention], m.ends[mention]
    *words, _, short = (
        m.tokens.spellings[n].lower() for n in m.tokens.forms[start : end + 2].tolist()
    )
    flags = m.tokens.flags[start:end].tolist()
    letters = iter(short)
    initials = (word[0] for word, flag in zip(words, flags, strict=True) if flag & ALONE)
    return short[0] == words[0][0] and all(initial in letters for initial in initials)


def _abbreviations(m: Mentions, count_at: Integers) -> Values:
    """After `support vector machine (SVM)`, each SVM counts towards the long form."""
    abbreviated, count, abbreviation = np.zeros((3, len(m.counts)))
    bracketed = np.flatnonzero((m.after & OPENING_BRACKET != 0) & (m.spans > 1))
    bracketed = bracketed[m.tokens.flags[m.ends[bracketed] + 1] & ACRONYM != 0]
    for mention in bracketed[:MAX_DEFINITIONS].tolist():
        if _spells_out(m, mention):
            row, place = m.offsets.searchsorted(mention, side="right") - 1, m.ends[mention] + 1
            abbreviated[row] = 1
            count[row] = np.log1p(count_at[m.size + place] / m.counts[row])
            abbreviation[m.keys == m.tokens.stems[place] >> SPARE_BITS] = 1
    return {"abbreviated": abbreviated, "abbreviation_count": count, "abbreviation": abbreviation}


def text_features(analysis: Analysis, candidates: Candidates, m: Mentions) -> Values:
    # At length × size + start: the count of the candidate of that length that starts there.
    count_at = np.zeros((analysis.longest + 2) * m.size, np.int32)
    places = (candidates.lengths * m.size).repeat(candidates.counts) + candidates.starts
    count_at[places] = candidates.counts.repeat(candidates.counts)
    return (
        _frequency(m, analysis.words)
        | _own_words(m, candidates)
        | _position(m)
        | _title_and_abstract(m)
        | {"unspaced": float(analysis.language in ("chinese", "japanese"))}
        | _wholeness(m, count_at)
        | _form(m)
        | _context(m)
        | _abbreviations(m, count_at)
    )
