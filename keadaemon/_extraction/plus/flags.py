"""The flags that kea-plus gives a token, beyond those of every method."""

from keadaemon._extraction.tokens import FIRST_FREE_BIT

(
    HYPHEN_BEFORE,
    HYPHEN_AFTER,
    ARTICLE,
    PREPOSITION,
    VERBAL,
    SENTENCE_END,
    OPENING_BRACKET,
    SYMBOL,  # a number, a lone letter, or a word with a digit in it
    ACRONYM,
    CONJUNCTION,
    PLURAL,
) = (1 << bit for bit in range(FIRST_FREE_BIT, FIRST_FREE_BIT + 11))
# The top bits of the flags are a hash of the word's last three letters.
ENDING_SHIFT = FIRST_FREE_BIT + 11
ENDINGS = 1 << (32 - ENDING_SHIFT)

LINK = ARTICLE | PREPOSITION | CONJUNCTION

# These last only until `context_rules` has seen the whole text, so they borrow bits that such a
# token has no use for. The first two mark a stopword in capitals, and the third a function word of
# another language.
MAYBE_LETTER, MAYBE_ACRONYM = 1 << ENDING_SHIFT, 2 << ENDING_SHIFT
FOREIGN = OPENING_BRACKET
