"""The words of a batch of texts, from the tokens that the phrase pipeline found."""

from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, Keys, spans, with_places
from keadaemon._extraction.batch import Batch, documents_of, tagged
from keadaemon._extraction.candidates import LOW_BYTE
from keadaemon._extraction.tokens import ALONE, ENDS, PARAGRAPH
from keadaemon._subjects.label_index import LabelIndex
from keadaemon._subjects.spellings import FUNCTION_WORD, LETTER, READ, table_for

# About a title, and about an abstract, in tokens.
TITLE, OPENING = 25, 300
# Words count as close together if they are in one of this many parts of a text.
WINDOWS, SMALLEST_WINDOW = 256, 12


@dataclass(frozen=True, eq=False)
class TokenSequence:
    """The tokens that can be part of a label, in order."""

    forms: np.ndarray  # of FORM
    first_words: Integers  # the vocabulary's number for each one's first word, or -1
    tokens: Integers  # its place among all the batch's tokens
    texts: Integers
    places: Integers  # in its own text
    runs: Integers  # the same for tokens with no punctuation between them


@dataclass(frozen=True, eq=False)
class Bag:
    """Each text's distinct words, in order of text and then of key."""

    starts: Integers  # where each text's words begin, and where the last one's end
    texts: Integers
    words: Integers  # the vocabulary's number for each, or -1
    term_rows: Integers  # places in `terms`
    terms: list[str]
    counts: Floats
    early_counts: Floats  # in which a mention counts for less the later it is
    firsts: Integers
    windows: Keys  # a row of bits for each word, and a last row of zeros
    # What the phrase pipeline counts each under; 0 for a word that is never a phrase by itself.
    frequency_keys: Keys


def earliness(places: Integers) -> Floats:
    """What a mention counts for at each place."""
    return np.asarray(4 / np.sqrt(1 + places / TITLE))


def read_words(batch: Batch, index: LabelIndex, language: str) -> tuple[TokenSequence, Bag]:
    """`language` is that of the labels, which is not always the texts'."""
    flags, is_word = batch.tokens.flags, batch.tokens.forms != 0
    table = table_for(batch.tokens.spellings, language, batch.language)
    (tokens,) = is_word.nonzero()
    forms = table.forms(batch.tokens.forms[tokens].astype(np.intp))
    # The pipeline has told the letter of "vitamin A" from the article that opens a sentence.
    is_link = (forms["kind"] == READ | LETTER | FUNCTION_WORD) & (flags[tokens] & ENDS == 0)
    (kept,) = ((forms["size"] > 0) & ~is_link).nonzero()
    forms, tokens, runs = forms.take(kept), tokens[kept], tokens[kept] - kept
    texts = np.arange(len(batch)).repeat(batch.sizes)[tokens]
    places, sizes = tokens - batch.origins[texts], forms["size"].astype(np.intp)

    # From here on there is a row for each word of each token, and `rows` has its row in the bag.
    mentions, owners = spans(forms["start"], sizes), np.arange(len(tokens)).repeat(sizes)
    keys, rows = with_places(tagged(table.keys[mentions] >> LOW_BYTE, texts[owners]))
    size, at = len(keys), places[owners]
    term_rows, firsts = np.empty(size, np.intp), np.full(size, len(flags))
    term_rows[rows] = mentions
    np.minimum.at(firsts, rows, at)
    frequency_keys = np.zeros(size, np.uint64)
    own_keys = (batch.tokens.stems[tokens] >> LOW_BYTE) * (flags[tokens] & ALONE != 0)
    np.maximum.at(frequency_keys, rows, own_keys[owners])
    widths = np.maximum(batch.sizes // WINDOWS + 1, SMALLEST_WINDOW)
    windows = np.zeros((size + 1) * WINDOWS, bool)
    windows[rows * WINDOWS + (places // widths[texts])[owners]] = True
    bag = Bag(
        batch.bounds(keys),
        documents_of(keys),
        index.words.find(table.keys[term_rows]),
        term_rows,
        table.terms,
        np.bincount(rows, minlength=size).astype(np.float32),
        np.bincount(rows, earliness(at), size).astype(np.float32),
        firsts,
        np.packbits(windows).view(np.uint64).reshape(size + 1, -1),
        frequency_keys,
    )
    first_words = bag.words[rows[sizes.cumsum() - sizes]]
    return TokenSequence(forms, first_words, tokens, texts, places, runs), bag


def title_lengths(batch: Batch) -> Integers:
    """Each text's first paragraph's, in tokens, if it is short enough to be a title."""
    (breaks,) = (batch.tokens.flags & PARAGRAPH != 0).nonzero()
    ends = breaks.take(breaks.searchsorted(batch.origins + 2), mode="clip") - batch.origins
    return np.where((ends >= 2) & (ends < np.minimum(batch.sizes, 2 * TITLE)), ends, TITLE)
