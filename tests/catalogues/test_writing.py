import csv
import io
import json
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import rispy
from hypothesis import example, given
from hypothesis import strategies as st

from keadaemon import Document, Keyphrase
from keadaemon._catalogues.keywords import Subject
from keadaemon._catalogues.record import FORMATS
from keadaemon._catalogues.values import one_line
from keadaemon._catalogues.work import work_of
from keadaemon._catalogues.writing import write_catalogue
from tests.catalogues.samples import (
    ABSTRACT,
    AUTHORS,
    CSV,
    DESCRIPTION,
    ITEM,
    KEYWORDS,
    SAMPLES,
    TITLE,
    description,
    records,
)

WHOLE = ("bibtex", "ris", "csl-json", "dc")
PHRASES = (
    Keyphrase("merge policy", 1.0, "label"),
    Keyphrase("flash storage", 1.0, "declared"),
    Keyphrase("write load", 0.4, "extracted"),
)
DOCUMENT = Document(
    1, "/a.pdf", TITLE, PHRASES, authors=AUTHORS, year=2019, doi="10.1000/run_7", abstract=ABSTRACT
)
AWKWARD = r"50% of {a} $5 & $6 \input x_1^2 ~ #3 -- <q> @misc{x}, ER  - ]]>"


def work(name=None, text=None, document=DOCUMENT, reviewed=False):
    record = records(name, text or SAMPLES[name])[0] if name else None
    return work_of([document], record, reviewed)


def written(format, *works):
    return "".join(write_catalogue(format, works))


def read_back(format, *works):
    return records("a" + FORMATS[format].extensions[0], written(format, *works))


def table(*works):
    return list(csv.DictReader(io.StringIO(written("dspace-csv", *works))))


@pytest.mark.parametrize("format", WHOLE)
@pytest.mark.parametrize("name", SAMPLES)
def test_an_export_reads_back_with_its_labels_and_without_unreviewed_phrases(name, format):
    before = work(name)
    (after,) = read_back(format, before)
    assert description(after) == (*DESCRIPTION[:-1], (*KEYWORDS, "merge policy"))
    assert after.key == (before.key or "munoz2019sorted")
    assert "write load" in written(format, before).split("compaction")[-1]
    assert "flash storage" not in written(format, work(name, reviewed=True))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_record_keeps_unknown_fields_and_a_second_export_replaces_the_first(name):
    format = work(name).record.format.replace("dspace-csv", "dc")
    first = written(format, work(name))
    assert "B 12" in first.replace("{12}", "12")
    other = replace(DOCUMENT, keyphrases=(Keyphrase("tiering", 0.3, "extracted"),))
    second = written(format, work("a" + FORMATS[format].extensions[0], first, other))
    assert "tiering" in second
    assert "flash storage" not in second


@pytest.mark.parametrize("format", WHOLE)
def test_only_assigned_subjects_read_back(format):
    subjects = {
        "subjects": (Subject("http://example.org/p1", "Logs"),),
        "suggested": (Subject("http://example.org/p2", "Disks"),),
    }
    before = replace(work(), **subjects)
    assert "http://example.org/p2" in written(format, before)
    assert read_back(format, before)[0].subjects == ("http://example.org/p1",)


def test_the_mark_survives_a_reference_manager_that_cuts_keywords_and_wraps_notes():
    note = replace(work(), unreviewed=("Carcinoma, Renal Cell", "write load")).note
    wrapped = note.replace("from ", "from\n").replace("'", "&#39;")
    tags = "".join(f"KW  - {tag}\n" for tag in ("Carcinoma", "logs", "Renal Cell", "Write Load"))
    text = f"TY  - GEN\n{tags}N1  - <p>{wrapped}</p>\nER  - "
    assert records("a.ris", text)[0].keywords == ("logs",)


def test_a_records_own_note_stays_as_it_is():
    before = work("a.bib", "@misc{k, annote = {Read again}, note = {In press}}")
    (after,) = read_back("bibtex", before)
    assert after.fields[:2] == before.record.fields
    assert after.keywords == ("merge policy",)


@pytest.mark.parametrize("format", WHOLE)
def test_every_work_has_a_key_of_its_own(format):
    taken = work("a.bib", "@misc{munoz2019sorted, title = {A}}")
    keys = [record.key for record in read_back(format, work(), taken, work(), taken)]
    assert keys[1] == "munoz2019sorted"
    assert len(set(keys)) == 4


TEXT = st.text(st.sampled_from([*"\\{}$%&#_^~`'\"-,;:<>@|=[] aBé"]), max_size=12).map(
    lambda text: one_line(f"x{text}y")
)


@given(st.sampled_from(WHOLE), TEXT, TEXT, TEXT)
@example("bibtex", one_line(AWKWARD), "a, b", "c; d")
@example("csl-json", "A", "a, b", 'c; "d"')
def test_text_stays_text_and_no_extracted_phrase_becomes_a_label(format, title, label, extracted):
    phrases = (Keyphrase(f"L{label}", 1.0, "label"), Keyphrase(extracted, 0.5, "extracted"))
    document = Document(1, "/a.txt", title, phrases, abstract=f"{ABSTRACT} {title}.")
    (record,) = read_back(format, work(document=document))
    assert (record.title, record.abstract) == (title, document.abstract)
    # The other formats have no way to say that a value is not a list.
    if format in ("bibtex", "csl-json") or (";" not in label and label.count(",") < 2):
        assert record.keywords == (f"L{label}",)
    assert not any(keyword.startswith("x") for keyword in record.keywords)


@pytest.mark.parametrize("format", ["bibtex", "ris", "csl-json"])
def test_paths_read_back(format):
    files = ("/papers/a: b; 50% é_$1.pdf", "b.md")
    assert read_back(format, replace(work(), files=files))[0].files == files


@pytest.mark.parametrize("format", FORMATS)
def test_control_characters_in_a_record_are_not_written(format):
    before = work("a.csv", CSV.replace("compaction", "comp\x1baction"))
    assert "\x1b" not in written(format, before)


def test_dspace_gets_the_id_and_the_subjects_that_were_there_with_the_new_ones():
    suggested = (Subject("http://example.org/p2", "Disks"),)
    assert table(
        replace(work("library.csv"), suggested=suggested), work(), work("library.bib")
    ) == [
        {
            "id": ITEM,
            "dc.subject[en]": "compaction||trees, binary||merge policy",
            "dc.subject[x-kea]": "flash storage||write load",
            "dc.subject.other[x-kea]": "http://example.org/p2",
        }
    ]
    (record,) = read_back("dspace-csv", work("library.csv"))
    assert record.keywords == (*KEYWORDS, "merge policy")


def test_dspace_is_not_sent_a_column_whose_content_is_unknown_for_any_row():
    trimmed = work("a.csv", "id,dc.title\n2,B\n", reviewed=True)
    assert table(work("library.csv", reviewed=True), trimmed) == [
        {"id": ITEM, "dc.subject[x-reviewed]": "merge policy"},
        {"id": "2", "dc.subject[x-reviewed]": "merge policy"},
    ]


def test_dspace_keeps_authorities_and_runs_no_formula():
    text = "id,dc.subject,dc.subject[x-kea]\n1,=1+1||logs::p1::600,old guess\n"
    document = replace(DOCUMENT, keyphrases=(Keyphrase("a||b", 1.0, "label"),))
    assert table(work("a.csv", text, document)) == [
        {"id": "1", "dc.subject": "||=1+1||logs::p1::600||a| |b", "dc.subject[x-kea]": ""}
    ]


def test_dublin_core_is_read_by_another_parser():
    root = ElementTree.fromstring(written("dc", work(document=replace(DOCUMENT, title=AWKWARD))))
    (record,) = root.iter("{http://www.openarchives.org/OAI/2.0/oai_dc/}dc")
    values = [(each.tag.partition("}")[2], each.text, *each.attrib.values()) for each in record]
    assert {("title", AWKWARD), ("creator", "van der Berg, Jan"), ("subject", "merge policy")} < {
        *values
    }
    assert ("subject", "write load", "x-kea") in values


def test_ris_is_read_by_another_parser():
    (item,) = rispy.loads(written("ris", work(document=replace(DOCUMENT, abstract=AWKWARD))))
    assert (item["title"], item["year"], item["abstract"]) == (TITLE, "2019", one_line(AWKWARD))
    assert item["authors"] == ["Muñoz, Inés", "van der Berg, Jan"]
    assert item["keywords"] == [keyphrase.phrase for keyphrase in PHRASES]


@pytest.mark.parametrize("format", ["bibtex", "ris", "csl-json"])
def test_pandoc_reads_the_export(format):
    pandoc = shutil.which("pandoc")
    known = subprocess.check_output([pandoc, "--list-input-formats"], text=True) if pandoc else ""
    if format.replace("-", "") not in known.split():
        pytest.skip(f"needs a pandoc that reads {format}")
    awkward = work(document=replace(DOCUMENT, abstract=AWKWARD))
    text = written(
        format, work("library.bib"), work("library.ris"), replace(awkward, files=("/a",))
    )
    command = [pandoc, "--from", format.replace("-", ""), "--to", "csljson"]
    *items, last = json.loads(subprocess.check_output(command, input=text.encode()))
    assert len(items) == 2
    assert items[0]["issued"]["date-parts"][0][0] == 2019
    for item in items:
        assert (
            item["DOI"].replace("\\", "").removeprefix("https://doi.org/"),
            item["container-title"],
        ) == (
            "10.1000/run_7",
            "Journal of Storage",
        )
        assert item["author"][0] == {"family": "Muñoz", "given": "Inés"}
        assert all(
            phrase in item["keyword"] for phrase in (*KEYWORDS, "merge policy", "write load")
        )
    assert last["abstract"].startswith(r"50% of {a} $5 & $6 \input x_1^2 ~ #3")
