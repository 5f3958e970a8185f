"""Features that a document's own text gives, in any language."""

import numpy as np

from keadaemon._extraction.arrays import (
    Floats,
    Integers,
    Mask,
    among,
    find,
    next_among,
    run_starts,
    spans,
)
from keadaemon._extraction.batch import Batch, tagged
from keadaemon._extraction.candidates import LOW_BYTE, Candidates
from keadaemon._extraction.plus.features import Values
from keadaemon._extraction.plus.flags import (
    ACRONYM,
    ARTICLE,
    CONJUNCTION,
    HYPHEN_AFTER,
    HYPHEN_BEFORE,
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


def _frequency(m: Mentions) -> Values:
    gaps = m.starts.copy()
    gaps[1:] -= m.starts[:-1]
    new_burst = gaps > BURST_GAP
    new_burst[m.offsets] = True
    count = np.log(m.counts)
    return {
        "count": count,
        "count_of_top": count - m.groups.greatest(count),
        "length": np.log(m.batch.words.clip(50, 20_000))[m.documents],
        "bursts": np.log(m.total(new_burst)),
        "whole_bursts": m.log_total(new_burst & m.whole),
    }


def _word_rows(m: Mentions, candidates: Candidates) -> tuple[Integers, Mask]:
    """The row of each of `m.words` as a candidate, and whether it is one."""
    alone = np.flatnonzero(candidates.lengths == 1)
    row_at = np.full(len(m.tokens.flags), -1)
    row_at[candidates.all_starts_of(alone)] = alone.repeat(candidates.counts[alone])
    rows = row_at[m.words]
    found = rows >= 0
    # A word that cannot stand alone in this place may do so in another.
    others = np.nonzero(~found & (m.words > 0))
    keys = tagged(m.tokens.stems[m.words[others]] >> LOW_BYTE, m.documents[others[0]])
    rows[others], found[others] = find(candidates.keys, keys)
    return rows, found


def _own_words(m: Mentions, candidates: Candidates) -> Values:
    """How often and how early the phrase's words occur, in it or elsewhere."""
    rows, found = _word_rows(m, candidates)
    counts = np.log(np.where(found, candidates.counts[rows], m.counts[:, None]))
    firsts = np.where(found, candidates.starts[candidates.offsets[rows]], m.firsts[:, None])
    firsts = np.log(firsts - m.origins[:, None] + 2)
    return {
        "first_word_count": counts[:, 0],
        "last_word_count": counts[np.arange(len(counts)), m.lengths - 1],
        "word_count": (counts * found).sum(axis=1) / np.maximum(found.sum(axis=1), 1),
        "words_first": firsts.min(axis=1),
        "words_last": (firsts * found).max(axis=1),
    }


def _first_run_ends(batch: Batch) -> Integers:
    """The first place after the opening words that ends a sentence, or may well begin one."""
    places = np.arange(TITLE_TOKENS)
    opening = batch.tokens.flags.take(batch.origins[:, None] + places, mode="clip")
    opening *= places < batch.sizes[:, None]
    capital = opening & CAPITAL != 0
    ends = opening & (SENTENCE_END | PARAGRAPH) != 0
    ends[:, 1:] |= capital[:, 1:] & ~capital[:, :-1] & (opening[:, :-1] & ALONE != 0)
    ends[:, :3] = False
    return np.asarray(ends.argmax(axis=1))


def _position(m: Mentions, breaks: Integers) -> Values:
    lasts = m.places[m.offsets + m.counts - 1]
    paragraphs = next_among(breaks, len(m.tokens.flags)).take(m.starts)
    opened = breaks[paragraphs - 1]
    sentences = m.sentences[m.offsets] - m.stops.searchsorted(m.batch.origins)[m.documents]
    sizes = m.sizes[m.owners]
    first_run_ends = (m.batch.origins + _first_run_ends(m.batch))[m.documents]
    return {
        "first": np.log(m.first_places + 2),
        "first_sentence": np.log(np.minimum(sentences, 100)),
        "first_whole": np.log(
            np.minimum.reduceat(np.where(m.whole, m.places, sizes), m.offsets) + 2
        ),
        "first_share": m.first_places / m.sizes,
        "last": lasts / m.sizes,
        "spread": (lasts - m.first_places) / m.sizes,
        "decay": np.log(m.total(1 / (m.places + 30))),
        "in_title": m.log_total(m.places <= 20),
        "in_first_run": m.log_total(m.ends <= first_run_ends[m.owners]),
        "in_opening": m.log_total(m.places <= 300),
        "in_end": m.log_total(m.places > 0.88 * sizes),
        "headings": m.log_total(breaks[paragraphs] - opened < 12),
        "paragraph_starts": m.log_total(m.starts - opened < 8),
    }


def _abstracts(batch: Batch, breaks: Integers) -> tuple[Integers, Integers]:
    """The tokens before and after each document's first long paragraph, if it opens with one."""
    documents = batch.origins.searchsorted(breaks, side="right") - 1
    limits = batch.origins[documents] + OPENING_TOKENS
    nexts = np.minimum(np.append(breaks[1:], len(batch.tokens.flags)), limits)
    long = np.flatnonzero(nexts - breaks > TITLE_TOKENS)
    first = long[run_starts(documents[long])]
    starts, ends = batch.origins.copy(), batch.origins.copy()
    starts[documents[first]], ends[documents[first]] = breaks[first], nexts[first]
    return starts, np.minimum(ends, starts + ABSTRACT_TOKENS)


def _are_in_title(m: Mentions, title_ends: Integers) -> Mask:
    """For each token, whether its document's title has its stem."""
    batch, stems = m.batch, m.tokens.stems
    places = spans(batch.origins, title_ends + 1)
    titles = np.sort(
        tagged(stems[places] >> LOW_BYTE, np.arange(len(batch)).repeat(title_ends + 1))
    )
    is_wanted = np.zeros(len(stems), bool)
    is_wanted[m.words] = True
    wanted = np.flatnonzero(is_wanted)
    documents = next_among(batch.origins + batch.sizes - 1, len(stems))[wanted]
    is_wanted[wanted] = among(titles, tagged(stems[wanted] >> LOW_BYTE, documents))
    return is_wanted


def _title_and_abstract(m: Mentions, breaks: Integers) -> Values:
    """The title is a short first paragraph, and the abstract the first long one after it."""
    batch, mentioned_in = m.batch, m.documents[m.owners]
    title_ends = breaks[breaks.searchsorted(batch.origins) + 1] - batch.origins
    title_ends *= title_ends <= TITLE_TOKENS
    is_in_title = m.ends <= (batch.origins + title_ends)[mentioned_in]
    in_title = m.total(is_in_title)
    starts, ends = _abstracts(batch, breaks)
    in_abstract = (m.starts > starts[mentioned_in]) & (m.starts < ends[mentioned_in])
    first_sentences = m.stops.searchsorted(starts + 1)[mentioned_in]
    content = m.word_flags & (ALONE | SYMBOL) != 0
    shared = (_are_in_title(m, title_ends)[m.words] & content).sum(axis=1)
    return {
        "has_title": (title_ends > 0)[m.documents],
        "title_count": in_title > 0,
        "title_share": (in_title > 0) * m.lengths / np.maximum(title_ends - 1, 1)[m.documents],
        "title_words": shared / np.maximum(content.sum(axis=1), 1),
        "title_edge": m.total(is_in_title & m.whole) > 0,
        "abstract_count": m.log_total(in_abstract),
        "abstract_first_sentence": m.total(in_abstract & (m.sentences == first_sentences)) > 0,
        "body_count": np.log1p(m.counts - in_title),
    }


def _variety(m: Mentions, places: Integers) -> Floats:
    """How many different words stand at these places. A fragment has few neighbours."""
    owners = m.owners.astype(np.uint64)
    return np.log(m.total(run_starts(np.sort(owners << 48 | m.tokens.stems[places] >> 16))))


def _wholeness(m: Mentions, count_at: Integers) -> Values:
    left, right = m.before & ALONE == 0, m.after & ALONE == 0
    # Where the phrases one token longer start, in `count_at`.
    size = len(m.tokens.flags)
    longer = (m.spans + 1) * size + m.starts
    prefixes = count_at[(m.lengths - 1) * size + m.firsts]
    suffixes = count_at[(m.lengths - 1) * size + m.firsts + 1]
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
    flags = m.word_flags
    anywhere = np.bitwise_or.reduce(flags, axis=1)
    content = m.lengths - m.links
    letters = m.tokens.spellings.lengths()[m.tokens.forms[m.words]].astype(np.int64)
    several = m.spans > 1
    hyphen_last = several & (m.last & HYPHEN_BEFORE != 0)
    mid_sentence = several | (m.before & (SENTENCE_END | PARAGRAPH) == 0)
    return {
        "one_word": content == 1,
        "two_words": content == 2,
        "three_words": content == 3,
        "link_count": m.links,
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
    later = np.minimum(m.starts + 10, (m.origins + m.sizes - 1)[m.owners])
    nearby = symbols[later] - symbols[m.starts - np.minimum(m.places, 10)]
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
    documents = m.documents[m.owners[bracketed]]
    is_early = np.arange(len(documents)) - documents.searchsorted(documents) < MAX_DEFINITIONS
    defining = [mention for mention in bracketed[is_early].tolist() if _spells_out(m, mention)]
    if defining:
        # Of a phrase's definitions, the last counts.
        rows, places = m.owners[defining], m.ends[defining] + 1
        last = run_starts(rows[::-1])[::-1]
        abbreviated[rows] = 1
        shorts = count_at[len(m.tokens.flags) + places[last]]
        count[rows[last]] = np.log1p(shorts / m.counts[rows[last]])
        keys = np.sort(tagged(m.tokens.stems[places] >> LOW_BYTE, m.documents[rows]))
        abbreviation[among(keys, m.tagged_keys)] = 1
    return {"abbreviated": abbreviated, "abbreviation_count": count, "abbreviation": abbreviation}


def text_features(candidates: Candidates, m: Mentions) -> Values:
    # At length × size + start: the count of the candidate of that length that starts there.
    size = len(m.tokens.flags)
    count_at = np.zeros((m.batch.longest + 2) * size, np.int32)
    places = (candidates.lengths * size).repeat(candidates.counts) + candidates.starts
    count_at[places] = candidates.counts.repeat(candidates.counts)
    breaks = np.flatnonzero(m.tokens.flags & PARAGRAPH != 0)
    return (
        _frequency(m)
        | _own_words(m, candidates)
        | _position(m, breaks)
        | _title_and_abstract(m, breaks)
        | {"unspaced": float(m.batch.language in ("chinese", "japanese"))}
        | _wholeness(m, count_at)
        | _form(m)
        | _context(m)
        | _abbreviations(m, count_at)
    )
