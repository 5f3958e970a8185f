import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.reading.clean_copies import BODY, TITLE, read

PHRASES = ("cut elimination", "sequent calculus", "proof search")
LISTED = ", ".join(PHRASES)
RECORD = "J Ex\nJournal of Examples\n1234-567X\nPublisher\n\n\n101\n10.1000/1\nOriginal Paper\n\n\n"


@pytest.mark.parametrize(
    "opening",
    [
        f"{TITLE}.\n",
        f"\n \n{TITLE}\n======\n\nIntroduction\n\n",
        "Cut Elimination and\nEfficient Proof Search\nA. Author\n",
        "Cut Elimination\n\nand Efficient Proof Search\n\n",
        "Cut Elimination and Efficient Proof\nSearch\n\n",
        f"{TITLE}\nDepartment of Logic\n\n",
        f"?\n\n1\n\nTechnical Report 94-33\n\nMarch 1994\n\n{TITLE}\n\n",
        f"To appear in Examples, 1995.\narXiv:0000.00001v2\nhttps://example.org\n{TITLE}\n",
        f"{RECORD}Cut Elimination and \nEfficient\n Proof Search\n\nSurname\nName\n\n\n",
    ],
)
def test_the_title_is_the_first_real_line(opening):
    assert read("paper.txt", opening + BODY[0]).title == TITLE


@pytest.mark.parametrize(
    "title", ["Proof Search", "Is Cut Needed?", "Research Report Writing", "C4.5"]
)
def test_a_short_title_is_left_as_it_is(title):
    assert read("paper.txt", f"{title}\n\n{BODY[0]}").title == title


def test_a_document_on_one_line_is_titled_by_its_first_sentence():
    assert read("paper.txt", " ".join(BODY)).title == BODY[0].partition(".")[0]


@pytest.mark.parametrize("junk", ["Untitled", "Microsoft Word - p3.doc", "paper_v2", "main.dvi"])
def test_junk_metadata_gives_way_to_the_text(junk):
    assert read("paper.html", f"<title>{junk}</title><p>{TITLE}<p>{BODY[0]}").title == TITLE


@pytest.mark.parametrize(
    "block",
    [
        f"Keywords: {LISTED}",
        f"KEY WORDS. {LISTED}.",
        f"Key words and phrases: {'; '.join(PHRASES)}",
        "Index Terms—cut elimination, sequent\ncalculus, and proof search.",
        "Keywords: cut elimination,\n\nsequent calculus, proof search",
        f"Keywords {' · '.join(PHRASES)}",
        f"Keywords - {' - '.join(PHRASES)}",
        f"Keywords: {' – '.join(PHRASES)}",
        f"Keywords: {'. '.join(PHRASES)}.",
        f"Keywords\n{LISTED}",
        f"Keywords\n\n{LISTED}",
        "Keywords:\n" + "\n".join(PHRASES),
        "Keywords\n\n" + "\n\n".join(PHRASES),
        "Keywords:\n- " + "\n- ".join(PHRASES),
        f"Palabras clave: {LISTED}",
        f"Mots-clés : {LISTED}",
        f"Schlüsselwörter: {LISTED}",
        f"Palavras-chave: {LISTED}",
        f"Parole chiave: {LISTED}",
        f"Trefwoorden: {LISTED}",
    ],
)
@pytest.mark.parametrize(
    "after", ["\n\n", "\n1 Introduction\n", "\n\nIntroduction\n\n", "\nMSC: 03F05\n"]
)
def test_a_keyword_block_is_found_with_its_span(block, after):
    content = read("paper.txt", f"{TITLE}\n\n{BODY[0]}\n\n{block}{after}{BODY[1]}")
    assert content.declared == PHRASES
    assert content.text[slice(*content.declared_span)] == block


@pytest.mark.parametrize(
    "text",
    [
        f"{BODY[0]} Keywords: {LISTED}. {BODY[1]}",
        f"{TITLE}\nKeywords: {LISTED}\n{textwrap.fill(BODY[1])}",
        f"{TITLE}\nKeywords: {LISTED}\nThe method works well, even on large proofs.",
        f"{TITLE}\nKeywords: {LISTED} 1 Introduction {BODY[1]}",
    ],
)
def test_a_block_ends_where_prose_begins(text):
    assert read("paper.txt", text).declared == PHRASES


def test_commas_within_a_phrase_do_not_split_it():
    text = "Title\n\nKeywords: 2,4-D, Na,K-ATPase, E. coli, trees (red, black), C++, C#"
    expected = ("2,4-D", "Na,K-ATPase", "E. coli", "trees (red, black)", "C++", "C#")
    assert read("paper.txt", text).declared == expected


@pytest.mark.parametrize(
    "passage",
    [
        "Keywords are useful, cheap, and easy to index.",
        "Keywords, titles, abstracts and authors",
        "Keywords in Context, Revisited",
        "Keyword Search, Ranking, and Retrieval",
        "Keyword-based search, ranking, retrieval",
        "Keyphrases summarise documents, support browsing, and aid search.",
        "The language reserves the following\nkeywords: if, then, else",
        "We add three keywords: spawn, sync, yield.",
        "Keywords: these are the words that an author picks to describe a paper.",
        f"Keywords\n\n{BODY[2]}",
        "Keywords:\n\n1 Introduction",
        "Filler text. " * 1000 + f"\n\nKeywords: {LISTED}",
    ],
    ids=lambda passage: passage[:30],
)
def test_prose_about_keywords_is_not_a_block(passage):
    content = read("paper.txt", f"{TITLE}\n\n{passage}\n\n{BODY[0]}")
    assert (content.declared, content.declared_span) == ((), None)


WORD = st.sampled_from(["proof", "search", "type", "lógica", "cut-free", "C++", "index"])


@given(
    st.lists(
        st.lists(WORD, min_size=1, max_size=3).map(" ".join), min_size=2, max_size=9, unique=True
    ),
    st.sampled_from([", ", "; ", " · "]),
    st.integers(45, 90),
)
def test_any_wrapped_list_is_read_back(phrases, separator, width):
    block = textwrap.fill(f"Keywords: {separator.join(phrases)}", width)
    assert read("paper.txt", f"{TITLE}\n\n{block}\n\n{BODY[0]}").declared == tuple(phrases)
