import csv
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._catalogues.reading import BrokenCatalogueError
from keadaemon._catalogues.record import dump_record, load_record, looks_like_catalogue
from keadaemon._errors import UnreadableError
from keadaemon._reading import NotADocumentError
from tests.catalogues.samples import (
    BIBTEX,
    CSL,
    CSV,
    DESCRIPTION,
    RIS,
    SAMPLES,
    catalogue,
    description,
    records,
)

SAVED = {
    "plain": str.encode,
    "bom and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.encode("cp1252"),
    "blank lines around": lambda text: f"\n\n{text}\n\n".encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def bibtex(fields):
    return records("a.bib", f"@misc{{k,\n{fields}\n}}")[0]


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_gives_the_same_description_however_it_is_saved(name, saved):
    (record,) = records(name, SAVED[saved](SAMPLES[name]))
    assert description(record) == DESCRIPTION
    assert record.describes_folder == (name == "dublin_core.xml")
    assert load_record(dump_record(record)) == record


@pytest.mark.parametrize("name", ["library.bib", "library.ris", "library.json", "library.csv"])
@pytest.mark.parametrize("joint", ["\n", "\n\ufeff"])
def test_exports_that_are_joined_give_all_their_records(name, joint):
    assert [*map(description, records(name, joint.join([SAMPLES[name]] * 2)))] == [DESCRIPTION] * 2


@pytest.mark.parametrize(("name", "text"), [("a.bib", BIBTEX), ("a.ris", RIS)])
def test_a_record_may_start_on_the_line_where_the_last_one_ends(name, text):
    assert [*map(description, records(name, f"{text.strip()} {text}"))] == [DESCRIPTION] * 2


@pytest.mark.parametrize("separator", ";\t")
@pytest.mark.parametrize("above", ["", "sep=;\n", "Theses, spring;;\n\n"])
def test_a_spreadsheets_csv_is_read(separator, above):
    saved = io.StringIO()
    rows = [[*row, "", ""] for row in csv.reader(io.StringIO(CSV))]
    csv.writer(saved, delimiter=separator).writerows([*rows, [""] * 14])
    assert [*map(description, records("a.csv", above + saved.getvalue()))] == [DESCRIPTION]


@pytest.mark.parametrize("shape", ["{}", '{{"items": [{}]}}', "{}\n"])
def test_csl_items_need_not_be_in_a_bare_list(shape):
    text = shape.format(json.dumps(json.loads(CSL)[0]))
    assert [*map(description, records("a.json", text))] == [DESCRIPTION]


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (
            r"{\"U}ber Stra\ss e, \c{C}a, {\v S}koda, na\"{\i}ve, {\L}\'od\'z",
            "Über Straße, Ça, Škoda, naïve, Łódź",
        ),
        (r"\emph{In vivo} CO$_2$ and $\alpha$-decay at 5$^\circ$", "In vivo CO2 and α-decay at 5°"),
        (r"a `Sch\''on' day", "a 'Schön' day"),
        ("ask\n@lee (or me)", "ask @lee (or me)"),
        (r"From $5 to $10, 7% of ~20", "From $5 to $10, 7% of ~20"),
        (r"``Quoted'' --- 1--2, Fig.~3", '"Quoted" — 1–2, Fig. 3'),
        (r"a {\textless} b \textbar\ c{\textregistered}", "a < b | c®"),
        (r"set \{\vphantom{\}}x", "set {x"),
        (r"see \url{http://example.org/~a--b}", "see http://example.org/~a--b"),
        (r"mail me@{example} or @home(now)", "mail me@example or @home(now)"),
    ],
)
def test_latex_becomes_text(source, text):
    assert bibtex(f"title = {{{source}}}").title == text


@pytest.mark.parametrize(
    ("source", "authors"),
    [
        (
            "{Food and Water Board} AND Lee, Jr., Kim and others",
            ("Food and Water Board", "Kim Lee Jr."),
        ),
        ("Ana de la Cruz and\n Bo {Li Wang}", ("Ana de la Cruz", "Bo Li Wang")),
        ("family=Berg, given=Jan, prefix=van", ("Jan van Berg",)),
        ("A. Lee, B. Okafor, C. Berg", ("A. Lee", "B. Okafor", "C. Berg")),
        ("Lee, A.; Okafor, B.; and Berg C.D.", ("A. Lee", "B. Okafor", "C.D. Berg")),
        ("王, 小明", ("王小明",)),
    ],
)
def test_bibtex_names_are_printed_given_name_first(source, authors):
    assert bibtex(f"author = {{{source}}}").authors == authors


@pytest.mark.parametrize(
    ("source", "files"),
    [
        (
            "Full Text:files/12/Lee - 2019.pdf:application/pdf;Page:files/13/a.html:text/html",
            ("files/12/Lee - 2019.pdf", "files/13/a.html"),
        ),
        (r"PDF:C\:\\Users\\ana\\a\;b.pdf:application/pdf", ("C:/Users/ana/a;b.pdf",)),
        (
            r":C$\backslash$:/Users/ana/M{\"{u}}ller{\_}2019.pdf:pdf",
            ("C:/Users/ana/Müller_2019.pdf",),
        ),
        (r":papers/a_1.pdf:PDF:https\://example.org/a.pdf", ("papers/a_1.pdf",)),
        ("/home/ana/50% done.pdf;/home/ana/b.pdf", ("/home/ana/50% done.pdf", "/home/ana/b.pdf")),
        (r"C:\papers\_new\a.pdf", ("C:/papers/_new/a.pdf",)),
        (r"Runs: a study:D:\papers\a.pdf:PDF", ("D:/papers/a.pdf",)),
        (r":https\://example.org/a.pdf:PDF", ()),
        ("file:///C:/My%20papers/a.pdf", ("C:/My papers/a.pdf",)),
    ],
)
def test_file_fields_give_paths(source, files):
    assert bibtex(f"file = {{{source}}}").files == files


def test_ris_links_give_paths():
    links = (
        "L1  - internal-pdf://123/a b.pdf\nfile:///tmp/c%C3%A9.pdf\nL2  - https://example.org/a\n"
    )
    assert records("a.ris", f"TY  - GEN\n{links}ER  - \n")[0].files == (
        "123/a b.pdf",
        "/tmp/cé.pdf",
    )


@pytest.mark.parametrize(
    "fields",
    [
        "keywords = {logs,Liver.}",
        "keywords = {{logs; *Liver/drug effects}}",
        "keywords = {logs} % first\n, keywords = {Liver}",
        'keywords = "logs,\n  Liver", % checked\n % keywords = {old},\n',
        "KEYWORDS = {logs, http://example.org/p1, Liver, Logs},",
    ],
)
def test_keyword_lists_are_split(fields):
    assert bibtex(fields).keywords == ("logs", "Liver")


def test_uris_and_authorities_name_subjects():
    text = "id,dc.subject\n1,logs::http://example.org/p1::600||http://example.org/p2||std::vector\n"
    (record,) = records("a.csv", text)
    assert record.subjects == ("http://example.org/p1", "http://example.org/p2")
    assert record.keywords == ("logs", "std::vector")


def test_a_list_in_one_value_is_split_but_a_controlled_heading_is_not():
    text = 'id,dc.subject,dc.subject.mesh\n1,"logs, disks, runs.","Leukemia, Myeloid, Acute"\n'
    assert records("a.csv", text)[0].keywords == (
        "logs",
        "disks",
        "runs",
        "Leukemia, Myeloid, Acute",
    )


def test_a_library_that_was_emptied_is_still_a_catalogue():
    assert records("a.json", "[]\n") == records("a.bib", "% Encoding: UTF-8\n") == []


def test_ris_whose_tags_cannot_be_made_out_is_not_taken_for_empty():
    with pytest.raises(BrokenCatalogueError, match="line 3: the record has no tags"):
        records("a.ris", "TY- JOUR\nTI- A\nER-")


def test_comments_are_not_records():
    text = "% @book{old, title = {A}}\n@Comment{jabref-meta: x;}\n@preamble{{\\x}}\nNotes.\n"
    text += "@comment{\n@book{a, title = {A}}\n@book{b, title = {B}}\n}\n"
    assert [r.key for r in records("a.bib", text + '@book(new, title = "B (2)")')] == ["new"]


def test_a_paper_takes_its_year_from_its_volume_but_not_its_keywords():
    text = (
        "@inproceedings{a, title={A}, crossref={V}}\n@book{v, title={B}, year=2001, keywords={x}}"
    )
    paper, _ = records("a.bib", text)
    assert (paper.title, paper.year, paper.keywords) == ("A", 2001, ())
    assert dict(paper.fields)["booktitle"] == "{B}"


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [("{One}", "{Uno}", ["a"]), ("2001", "2002", ["b", "v"]), ("@string", "\n\n@string", [])],
)
def test_only_the_records_that_an_edit_affects_are_converted_again(old, new, changed):
    text = (
        "@string{t = {One}}\n@misc{a, title = t}\n@misc{b, crossref = {v}}\n@book{v, year = 2001}"
    )
    known = {entry.digest for entry in catalogue("a.bib", text).entries}
    entries = catalogue("a.bib", text.replace(old, new), known).entries
    assert [entry.record.key for entry in entries if entry.record] == changed


@pytest.mark.parametrize("name", SAMPLES)
def test_a_known_record_is_not_converted(name):
    (entry,) = catalogue(name, SAMPLES[name]).entries
    assert catalogue(name, SAMPLES[name], {entry.digest}).entries == (entry._replace(record=None),)
    edited = SAMPLES[name].replace("compaction", "merging")
    assert "merging" in catalogue(name, edited, {entry.digest}).entries[0].record.keywords


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_that_is_cut_anywhere_never_gives_half_a_record(name):
    text = SAMPLES[name].strip()
    # A cut within the last cell of a table leaves no sign.
    for length in range(len(text) - 5 * name.endswith(".csv")):
        try:
            found = records(name, text[:length])
        except BrokenCatalogueError as error:
            assert str(error).startswith("line ")  # noqa: PT017
            found = [entry.record for entry in error.sound.entries]
        except NotADocumentError:
            continue
        assert [*map(description, found)] in ([], [DESCRIPTION]), text[:length]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.bib",
            "@misc{a, title={A}}\n@misc{b, title={B}\n\n@misc{c, title={C}}",
            "line 2: the entry 'b' has a brace",
        ),
        (
            "a.bib",
            "@misc{a, title={A}}\n@misc{b,\n title={B}\n year=1}\n@misc{c, title={C}}",
            "line 3: the field 'title'",
        ),
        (
            "a.bib",
            "@misc{a, title={A}}\n@misc{b, title={B}},\n year=1}\n@misc{c, title={C}}",
            "line 2: the entry 'b' has a closing brace too many",
        ),
        ("a.bib", "@misc{a, title={A}}\n@misc b, title={B}}\n@misc{c, title={C}}", "line 2: "),
        (
            "a.ris",
            "TY  - GEN\nTI  - A\nER  -\nTY  - GEN\nTI  - B\nTY  - GEN\nTI  - C\nER  -",
            "line 4: .* no ER",
        ),
        (
            "a.bib",
            "@misc{a, title={A}}\n@misc{b, see p. 3\n title={B}}\n@misc{c, title={C}}",
            "line 3: 'see p. 3' stands outside",
        ),
        ("a.csv", "id,dc.title\n1,A\n2,B, and more\n3,C\n", "line 3: the row has 3 cells"),
    ],
)
def test_one_broken_record_costs_only_itself(name, text, message):
    with pytest.raises(BrokenCatalogueError, match=message) as raised:
        catalogue(name, text)
    assert [entry.record.title for entry in raised.value.sound.entries] == ["A", "C"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("results.csv", "id,title,dc.voltage\n1,A,5\n"),
        ("package.json", '{"name": "a", "type": "module", "author": "A"}'),
        ("posts.json", '[{"id": 1, "type": "post", "title": "A"}]'),
        ("paper.xml", '<article xmlns:dc="http://purl.org/dc/elements/1.1/"><dc >A</dc></article>'),
        (
            "feed.xml",
            '<rss xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>A</dc:title></rss>',
        ),
        ("metadata_local.xml", '<dublin_core schema="local"/>'),
    ],
)
def test_other_files_are_told_by_their_start(name, text):
    assert not looks_like_catalogue(name, text.encode())
    with pytest.raises(NotADocumentError):
        catalogue(name, text)


def test_macros_and_entities_cannot_blow_a_record_up():
    doubling = "".join(f"@string{{m{n + 1} = m{n} # m{n}}}\n" for n in range(60))
    with pytest.raises(BrokenCatalogueError, match=r"line 1.: .* too long"):
        catalogue("a.bib", "@string{m0 = {xx}}\n" + doubling)
    entity = '<!DOCTYPE dublin_core [<!ENTITY a "b">]><dublin_core>&a;</dublin_core>'
    with pytest.raises(UnreadableError):
        catalogue("dublin_core.xml", entity)


@given(st.sampled_from(sorted(SAMPLES)), st.data())
def test_a_damaged_file_gives_records_or_a_cause(name, data):
    text = SAMPLES[name]
    for _ in range(3):
        at = data.draw(st.integers(0, len(text)))
        text = text[:at] + data.draw(st.text('{}"\\,#=@<>[]\n :', max_size=2)) + text[at + 1 :]
    try:
        found = records(name, text)
    except UnreadableError as error:
        found = [] if str(error).startswith(("line ", "not a catalogue")) else None
    assert [load_record(dump_record(record)) for record in found] == found


@pytest.mark.parametrize(("written", "year"), [("1987.0", 1987), ("NaN", None), ("1e999", None)])
def test_a_year_in_json_may_have_a_decimal_point(written, year):
    item = f'[{{"id": 7.0, "title": "Tides", "issued": {{"date-parts": [[{written}, 3.0]]}}}}]'
    (record,) = records("a.json", item.encode())
    assert (record.key, record.year) == ("7", year)
