"""Finds the first results of a query that has very many, without listing them all.

`ranking` scores only the latest few hundred documents of a tier, so the latest of each list put
the first results in the same order as the whole lists would. The total is then an estimate.
"""

from collections.abc import Sequence

from keadaemon._search.atoms import Atom
from keadaemon._search.languages import Languages, Scope
from keadaemon._search.matching import Matches, with_keyphrase
from keadaemon._search.query import Group, Query, required
from keadaemon._search.ranking import DESCRIBED
from keadaemon._store import former_indexes, fts
from keadaemon._store.connection import Connection

# Up to about so many matches are always listed and counted.
MOST_COUNTED = 20_000
# A page that ends after this result needs the whole lists.
DEEPEST = 200
LATEST = 1_000


def is_large(db: Connection) -> bool:
    """Whether any word can be that common. During a rebuild, `text_index` cannot tell."""
    return fts.last_id(db) > MOST_COUNTED and not former_indexes.ids(db)


def _needed_words(query: Query) -> Sequence[Atom]:
    """The words that the query needs, or none if it has a field, an operator or an acronym."""
    tree = query.tree
    parts = required(tree) if isinstance(tree, Group) and tree.needs == "every" else (tree,)
    atoms = [part for part in parts if isinstance(part, Atom) and not part.acronyms]
    return atoms if len(atoms) == len(parts) else ()


def sampled(
    db: Connection, languages: Languages, expression: str, scope: Scope
) -> tuple[set[int], int] | None:
    """Some matches from all over the index and about how many there are, if that is very many."""
    if fts.estimated_counts(db, [expression])[0] < MOST_COUNTED / 4:
        return None
    weights = fts.weighted_sample(db, expression)
    if sum(weights.values()) <= MOST_COUNTED:
        return None
    ids = languages.within(scope, set(weights))
    return ids, round(sum(map(weights.__getitem__, ids)))


def find(db: Connection, languages: Languages, query: Query, scope: Scope) -> Matches | None:
    """None unless the query is plain words with very many matches."""
    if not (atoms := _needed_words(query)):
        return None
    words = fts.all_of(dict.fromkeys(atom.expression for atom in atoms))
    if (sample := sampled(db, languages, words, scope)) is None:
        return None
    everything, estimate = sample
    everything |= fts.latest(db, "text_index", words, LATEST)
    everything |= fts.latest(db, "metadata_index", fts.in_column("unseen", words), LATEST)
    listed = fts.latest(db, "keyphrase_index", words, LATEST)
    if query.phrases and not query.is_all_stopwords:
        phrases = fts.any_of(phrase.expression for phrase in query.phrases)
        if query.can_be_apart:
            everything |= fts.latest(db, "text_index", phrases, LATEST)
        in_description = fts.in_column("{title authors unseen}", phrases)
        described = fts.latest(db, "metadata_index", in_description, DESCRIBED)
        everything |= described
        listed |= fts.matches(db, "keyphrase_index", words, described - listed)
    keyphrase = with_keyphrase(db, query, LATEST)
    everything = languages.within(scope, everything.union(listed, keyphrase))
    found = Matches(query, scope, everything, keyphrase, listed.difference(keyphrase), set(), {})
    return found.within(everything)._replace(
        is_cut=True, unlisted=max(estimate - len(everything), 0)
    )
