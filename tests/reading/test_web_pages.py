import json

import pytest

from tests.reading.claims import claimed, record
from tests.reading.clean_copies import BODY, TITLE, paragraphs, read

PROSE = f"<p>{BODY[0]}</p>"
CITED = f"<meta name=citation_title content='{TITLE}'>"
RECORD = ("On Cuts", ("Lee, Ann", "Bo Wu"), "2019-03", "10.1000/cut", "We cut.")


@pytest.mark.parametrize(
    "tags",
    [
        "citation_title citation_author citation_publication_date citation_doi citation_abstract",
        "DC.Title DC.Creator DCTERMS.issued DC.Identifier DCTERMS.abstract",
        "eprints.title eprints.creators_name eprints.date eprints.id_number eprints.abstract",
        "bepress_citation_title bepress_citation_author bepress_citation_date "
        "bepress_citation_doi dc.description",
        "dc.title dc.contributor prism.coverDate prism.doi dc.description",
    ],
)
def test_each_vocabulary_of_meta_tags_gives_the_record(tags):
    title, author, *others = tags.split()
    pairs = [(title, "On &lt;i&gt;Cuts&lt;/i&gt;"), (author, "Lee, Ann"), (author, "Bo Wu")]
    pairs += [("dc.identifier", "urn:x"), *zip(others, RECORD[2:], strict=True)]
    page = "".join(f'<meta name="{name}" content="{value}">' for name, value in pairs)
    assert record("a.html", page + PROSE)[:5] == RECORD


def test_linked_data_gives_the_record():
    work = {
        "@type": "ScholarlyArticle",
        "headline": "On Cuts",
        "author": [{"name": "Lee, Ann"}, {"givenName": "Bo", "familyName": "Wu"}],
        "datePublished": "2019-03",
        "identifier": {"value": "10.1000/cut"},
        "description": "We cut.",
    }
    scripts = ("[" * 5000, json.dumps({"@graph": [{"@type": "WebSite", "name": "Site"}, work]}))
    page = "".join(f'<script type="application/ld+json">{each}</script>' for each in scripts)
    assert record("a.html", page + PROSE)[:5] == RECORD


def test_an_untagged_page_has_printed_and_stored_claims():
    page = "<title>Cuts - Hub</title><meta property=og:site_name content=Hub>"
    page += "<meta name=author content=Admin><h1>Hub</h1><h1>On Cutting<sup>*</sup></h1>"
    page += f"<p class=subtitle>A Note<div class=abstract><h2>Abstract</h2>{PROSE}</div>"
    assert record("a.html", page, "printed")[::4] == ("On Cutting: A Note", BODY[0])
    assert record("a.html", page, "properties")[:2] == ("Cuts", ("Admin",))
    assert claimed("a.html", page, "title") is None


@pytest.mark.parametrize(
    "markup",
    [
        "<h2>Keywords</h2><ul><li><a href=a>{}</a>;<li><a href=b>{}</a></ul>",
        "<ul class=keyword-list><li>{}<li>{}</ul>",
        "<div><span class=kwd>{}</span><span class=kwd>{}</span></div>",
        "<div><b>Mots-clés :</b><a href=a>{}</a><a href=b>{}</a></div>",
        "<dl><dt>Key words<dd>{}<dd>{}</dl>",
        "<table><tr><th>Keywords<td><a href=a>{}</a> | <a href=b>{}</a></table>",
    ],
)
@pytest.mark.parametrize("head", ["", CITED])
def test_a_list_of_keywords_is_found_and_ends_with_its_element(head, markup):
    tools = "<h3>Shelf tools</h3><ul><li>Bookmark<li>Lend</ul>"
    page = f"{head}<h1>{TITLE}</h1>{markup.format('Herbrand', 'normal forms')}{tools}{PROSE}"
    assert read("a.html", page).declared == ("Herbrand", "normal forms")


def test_an_untagged_page_keeps_its_title_and_its_linked_authors():
    source = "<p>Hub<h1>On Cuts</h1><p><a href=a>Ann Lee</a><p><a href=b>Bo Wu</a>"
    source += f"{PROSE}<ul class=keywords><li>cuts<li>proofs</ul>"
    assert paragraphs(read("a.html", source).text)[:3] == ["On Cuts", "Ann Lee", "Bo Wu"]


def test_a_page_with_a_keyword_list_loses_its_boxes_of_links_and_markdown_does_not():
    source = f"<h1>{TITLE}</h1><h2>Keywords</h2><ul><li>cuts<li>proofs</ul><h2>On the shelf</h2>"
    source += f"<ul><li><a href=a>Lend it</a><li><a href=b>Bind it</a></ul>{PROSE}"
    assert paragraphs(read("a.html", source).text) == [TITLE, "Keywords", "cuts; proofs", BODY[0]]
    assert "On the shelf\n\nLend it" in read("a.md", source).text


@pytest.mark.parametrize("tag", ["keywords", "dc.subject"])
@pytest.mark.parametrize(
    ("listed", "count"),
    [
        ("Biology, Law, Proof, Engineering", 0),
        ("cut elimination, proof, Logic Letters", 0),
        ("cut elimination, sequent calculi, Gentzen", 3),
    ],
)
def test_meta_keywords_count_only_if_they_are_the_pages_own(tag, listed, count):
    head = f"<meta name={tag} content='{listed}'><meta name=dc.publisher content='Logic Letters'>"
    assert len(read("a.html", head + PROSE).declared) == count


def test_furniture_is_dropped_from_an_articles_page_only():
    before = ["Our journals", "Logic Letters"]
    after = ["Download PDF", "Please sign in to read on.", "<a href=x>Another paper of ours</a>"]
    kept = [TITLE, "<a href=y>Ann Lee</a>", "Open problems", BODY[0], "© 2019 The authors"]
    body = "".join(f"<div>{line}</div>" for line in (*before, *kept[:2], *after, *kept[2:], "Help"))
    head = CITED + "<meta name=citation_author content='Lee, Ann'>"
    head += "<meta name=citation_journal_title content='Logic Letters'>"
    assert paragraphs(read("a.html", head + body).text) == [TITLE, "Ann Lee", *kept[2:]]
    assert len(paragraphs(read("a.html", body).text)) == 11


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("Ann Lee<sup>a,b</sup>, Bo Wu<sup>2</sup>", "Ann Lee a,b, Bo Wu 2"),
        ("<sup>1</sup>Logic Unit", "1 Logic Unit"),
        (
            "proof<a href='#n3'>3</a> and cut<span style='vertical-align: super'>4",
            "proof 3 and cut 4",
        ),
        ("5 km<sup>2</sup> Ca<sup>2+</sup> <sup>13</sup>C 1<sup>st</sup>", "5 km2 Ca2+ 13C 1st"),
    ],
)
def test_a_mark_is_parted_from_its_word_and_a_power_is_not(markup, text):
    assert read("a.html", markup).text == text
