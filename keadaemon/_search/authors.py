"""Finds documents by an author's name, in whichever order and spelling it is printed."""

from keadaemon._language.terms import normaliser
from keadaemon._language.variants import variants
from keadaemon._store import fts, metadata_index
from keadaemon._store.connection import Connection


def documents_by(db: Connection, name: str) -> set[int]:
    """Those with one author who has every word of `name`. An initial stands for any word that
    starts with it, and so does a last word that ends in a star."""
    words = normaliser(metadata_index.NAME_LANGUAGE)
    spelt = words.spellings(metadata_index.with_initials_apart(name))
    # For each word, how a word of the name may start. A whole word ends in a space.
    starts = []
    for number, (term, word) in enumerate(spelt, 1):
        is_initial = len(spelt) > 1 and len(term) == 1 and term.isascii()
        if is_initial or (number == len(spelt) and name.endswith("*")):
            starts.append([term])
        else:
            others = map(words.term, variants(word, words.language))
            starts.append([f"{each} " for each in dict.fromkeys([term, *others])])
    if not starts:
        return set()
    expression = fts.all_of(
        fts.any_of(fts.quoted(each) if each[-1] == " " else fts.starting(each) for each in choices)
        for choices in [choices for choices in starts if len(choices[0]) > 1] or starts
    )
    # Whole words choose first, so that the S of "S. Smith" does not take Smith.
    starts.sort(key=lambda choices: -len(choices[0]))
    return {
        id_
        for id_, names in metadata_index.authors_matching(db, expression)
        if any(_has_each(f" {terms} ", starts) for terms in names)
    }


def _has_each(terms: str, starts: list[list[str]]) -> bool:
    for choices in starts:
        start = next((each for each in choices if f" {each}" in terms), None)
        if start is None:
            return False
        terms = terms.replace(f" {start}", " | " if start[-1] == " " else " |", 1)
    return True
