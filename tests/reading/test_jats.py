import pytest

from keadaemon._errors import UnreadableError
from keadaemon._reading import NotADocumentError
from tests.reading.claims import record
from tests.reading.clean_copies import BODY, HEADING, TITLE, assert_like_clean_copy, read
from tests.reading.packages import jats

META = """<article-id pub-id-type="pmid">1</article-id>
<article-id pub-id-type="doi">10.1000/cut</article-id>
<title-group><article-title>On <italic>Cuts</italic><xref>*</xref></article-title>
<subtitle>A Note</subtitle></title-group><contrib-group>
<contrib><name><surname>Lee</surname><given-names>Ann</given-names></name><xref>1</xref></contrib>
<contrib contrib-type="author"><collab>The Cut Group</collab></contrib>
<contrib contrib-type="editor"><name><surname>Wu</surname></name></contrib></contrib-group>
<pub-date pub-type="pmc-release"><year>2021</year></pub-date>
<pub-date pub-type="epub"><year>2018</year></pub-date>
<pub-date date-type="pub" publication-format="print"><year>2019</year></pub-date>
<abstract abstract-type="graphical"><p>A picture.</p></abstract>
<abstract><title>Abstract</title><p>We cut.</p></abstract>
<kwd-group kwd-group-type="abbreviations"><kwd>LK</kwd></kwd-group>
<kwd-group><kwd>cuts</kwd><kwd>proofs</kwd></kwd-group>"""
DOCTYPE = '<!DOCTYPE article PUBLIC "-//NLM//DTD JATS//EN" "absent.dtd" [{}]>'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["a.nxml", "a.xml"])
def test_an_article_reads_like_its_clean_twin(name, encoding):
    meta = f"<title-group><article-title>{TITLE}</article-title></title-group>"
    meta += f"<abstract><p>{BODY[0].replace('ö', '&ouml;')}</p></abstract>"
    body = f"<sec><title>{HEADING}</title><p>{BODY[1]}</p><p>{BODY[2]}</p></sec>"
    source = jats(meta, body, DOCTYPE.format("")).decode()
    assert_like_clean_copy(read(name, source.encode(encoding)))


@pytest.mark.parametrize("wrapper", ["{}", "<!-- <a> --><pmc-articleset>{}</pmc-articleset>"])
def test_the_front_matter_gives_the_record(wrapper):
    source = wrapper.format(jats(META).decode().partition("?>")[2])
    assert record("a.xml", source) == (
        *("On Cuts: A Note", ("Ann Lee", "The Cut Group"), "2019"),
        *("10.1000/cut", "We cut.", ("cuts", "proofs")),
    )


def test_figures_and_citations_split_no_sentence_and_join_no_word():
    body = "<p>cut<fig><caption>A figure.</caption></fig> rule<xref>3</xref></p>"
    assert read("a.nxml", jats(body=body)).text == "cut rule 3\n\nA figure."


def test_an_external_entity_is_not_fetched(tmp_path):
    (tmp_path / "other.txt").write_text("unseen")
    doctype = DOCTYPE.format(f'<!ENTITY other SYSTEM "{(tmp_path / "other.txt").as_uri()}">')
    assert read("a.nxml", jats(body="<p>cut &other;</p>", doctype=doctype)).text == "cut"


@pytest.mark.parametrize(
    "data", [b"", b"<project><front/></project>", b"<article><para/></article>", b"PK\x03\x04"]
)
def test_other_xml_is_skipped(data):
    with pytest.raises(NotADocumentError):
        read("a.xml", data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (jats()[:-9], "cut short"),
        (jats(body="<p>" * 2000), "nested"),
        (jats(doctype=DOCTYPE.format('<!ENTITY a "b">')), "entities"),
        (jats(doctype=DOCTYPE.format('<!ATTLIST p a CDATA "b">')), "attributes"),
    ],
    ids=range(4),
)
def test_a_bad_article_is_an_error_that_says_why(data, cause):
    with pytest.raises(UnreadableError, match=cause) as refusal:
        read("a.xml", data)
    assert not isinstance(refusal.value, NotADocumentError)
